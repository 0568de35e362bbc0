package io.sinterdb.bench;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** One figure, measured once in each round. */
public final class Samples {
    private final List<Double> sorted = new ArrayList<>();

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
        return Report.show(median()) + " (" + Report.show(sorted.get(0)) + " to "
                + Report.show(sorted.get(sorted.size() - 1)) + ")";
    }
}
