package io.sinterdb.bench;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** One figure, measured once in each round. */
public final class Samples {
    private final List<Double> sorted = new ArrayList<>();

    public static Samples of(double value) {
        Samples samples = new Samples();
        samples.add(value);
        return samples;
    }

    public void add(double value) {
        sorted.add(value);
        Collections.sort(sorted);
    }

    public double median() {
        return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
    }

    /** Shows the median, and the least and greatest values. */
    @Override
    public String toString() {
        if (sorted.size() == 1) {
            return Report.show(median());
        }
        return Report.show(median()) + " (" + Report.show(sorted.get(0)) + " to "
                + Report.show(sorted.get(sorted.size() - 1)) + ")";
    }
}
