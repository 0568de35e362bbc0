package io.sinterdb.bench;

import io.sinterdb.cli.command.Grid;
import java.io.PrintWriter;
import java.util.Locale;

/** A benchmark's figures, each beside what it is compared with and the target for their ratio. */
public final class Report {
    private final Grid grid = new Grid("MEASURE", ">SINTER", "AGAINST", ">", ">RATIO", "TARGET", "");
    private boolean empty = true;
    private boolean missed;

    /** A bound on a ratio. */
    public record Target(double bound, boolean isFloor) {
        public static Target atLeast(double bound) {
            return new Target(bound, true);
        }

        public static Target atMost(double bound) {
            return new Target(bound, false);
        }

        boolean isMetBy(double ratio) {
            return isFloor ? ratio >= bound : ratio <= bound;
        }
    }

    /** Adds a row whose target bounds the ratio of the medians. */
    public void compare(String measure, Samples sinter, String against, Samples other, Target target) {
        add(measure, sinter.toString(), against, other.toString(), sinter.median() / other.median(), target);
    }

    /** Adds a row for figures that do not vary between runs. */
    public void compare(String measure, double sinter, String against, double other, Target target) {
        add(measure, show(sinter), against, show(other), sinter / other, target);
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

    private void add(String measure, String sinter, String against, String other, double ratio, Target target) {
        boolean met = target.isMetBy(ratio);
        String bound = (target.isFloor() ? ">= " : "<= ") + show(target.bound());
        grid.add(measure, sinter, against, other, show(ratio), bound, met ? "met" : "MISSED");
        empty = false;
        missed |= !met;
    }
}
