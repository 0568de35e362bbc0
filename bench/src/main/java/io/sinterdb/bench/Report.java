package io.sinterdb.bench;

import io.sinterdb.cli.command.Grid;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** A benchmark's figures, each beside what it is compared with and its target. */
public final class Report {
    private final Grid grid = new Grid("MEASURE", ">FIGURE", "AGAINST", ">", ">RATIO", "TARGET", "");
    private boolean empty = true;
    private boolean missed;

    /** A bound on a figure or a ratio. */
    public record Target(double bound, boolean isFloor) {
        /** For a figure that is only shown. */
        public static final Target NONE = atMost(Double.POSITIVE_INFINITY);

        public static Target atLeast(double bound) {
            return new Target(bound, true);
        }

        public static Target atMost(double bound) {
            return new Target(bound, false);
        }

        boolean isMetBy(double value) {
            return isFloor ? value >= bound : value <= bound;
        }
    }

    /** Adds a row whose target bounds the ratio of the medians. */
    public void compare(String measure, Samples figure, String against, Samples other, Target target) {
        double ratio = figure.median() / other.median();
        add(List.of(measure, figure, against, other, show(ratio)), ratio, target);
    }

    /** Adds a row for figures that were measured once. */
    public void compare(String measure, double figure, String against, double other, Target target) {
        compare(measure, Samples.of(figure), against, Samples.of(other), target);
    }

    /** Adds a row whose target bounds the median itself. */
    public void bound(String measure, Samples figure, Target target) {
        add(List.of(measure, figure, "", "", ""), figure.median(), target);
    }

    boolean metEveryTarget() {
        return !missed;
    }

    void print(PrintWriter out) {
        if (!empty) {
            grid.print(out);
            out.flush();
        }
    }

    static String show(double value) {
        return String.format(Locale.ROOT, Math.abs(value) < 100 ? "%.2f" : "%,.0f", value);
    }

    private void add(List<Object> figures, double value, Target target) {
        List<Object> row = new ArrayList<>(figures);
        if (target.equals(Target.NONE)) {
            row.addAll(List.of("", ""));
        } else {
            boolean met = target.isMetBy(value);
            row.addAll(List.of((target.isFloor() ? ">= " : "<= ") + show(target.bound()), met ? "met" : "MISSED"));
            missed |= !met;
        }
        grid.add(row.toArray());
        empty = false;
    }
}
