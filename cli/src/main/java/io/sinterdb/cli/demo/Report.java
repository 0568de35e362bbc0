package io.sinterdb.cli.demo;

import com.google.common.base.Strings;
import com.google.common.math.LongMath;
import io.sinterdb.cli.command.Show;
import java.io.PrintWriter;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** Prints trials as timelines on one scale, and then their figures side by side, in 80 columns. */
final class Report {
    private static final String BARS = "▁▂▃▄▅▆▇█";
    private static final int COLUMNS = 56;
    private static final int LABEL_WIDTH = 34;
    private static final int FIGURE_WIDTH = 14;

    private final PrintWriter out;
    private final Style style;
    private final List<Trial> trials;
    private final long columnMillis;

    Report(PrintWriter out, Style style, List<Trial> trials) {
        this.out = out;
        this.style = style;
        this.trials = trials;
        long longest = trials.stream().mapToLong(Trial::lengthMillis).max().orElseThrow();
        columnMillis = LongMath.divide(longest, COLUMNS, RoundingMode.CEILING);
    }

    void print() {
        timelines();
        figures();
    }

    private void timelines() {
        double mostMisses = peak(this::misses);
        double slowest = peak(this::tail);
        for (Trial trial : trials) {
            out.println();
            out.println("  " + style.bold(trial.way().title()));
            out.println("    misses    " + style.of(trial.way(), bars(misses(trial), mostMisses)));
            out.println("    read p90  " + style.of(trial.way(), bars(tail(trial), slowest)));
            out.println("              " + style.faint(span(trial)));
        }
        out.println();
        out.println(style.faint("  Column: " + columnMillis + " ms. Full bar: "
                + Show.number(Math.round(mostMisses * 1000 / columnMillis)) + " misses a second, or " + millis(slowest)
                + ". Dot: none."));
    }

    private void figures() {
        out.println();
        heading(Way::merge);
        heading(Way::change);
        row("cache misses", true, trial -> Show.number(trial.gain().misses()));
        row(
                "blocks warmed ahead of reads",
                false,
                trial -> Show.number(trial.gain().warmedBlocks()));
        row(
                "merged by the region server",
                false,
                trial -> Show.size(trial.gain().mergedBytes()));
        row(
                "compaction and switch took",
                false,
                trial -> String.format(Locale.ROOT, "%.1f s", (trial.endMillis() - trial.startMillis()) / 1e3));
        out.println();
        row("read median, before", false, trial -> millis(trial.latency(0.5, 0, trial.startMillis())));
        row("read p99, before", false, trial -> millis(trial.latency(0.99, 0, trial.startMillis())));
        row("read median, during", false, trial -> millis(trial.latency(0.5, trial.startMillis(), trial.endMillis())));
        row("read p99, during", false, trial -> millis(trial.latency(0.99, trial.startMillis(), trial.endMillis())));
        row(
                "read median, the second after",
                true,
                trial -> millis(trial.latency(0.5, trial.endMillis(), trial.endMillis() + 1000)));
        row(
                "read p99, the second after",
                true,
                trial -> millis(trial.latency(0.99, trial.endMillis(), trial.endMillis() + 1000)));
    }

    private void heading(Function<Way, String> part) {
        StringBuilder line = new StringBuilder(" ".repeat(LABEL_WIDTH + 2));
        trials.forEach(trial ->
                line.append(style.of(trial.way(), Strings.padStart(part.apply(trial.way()), FIGURE_WIDTH, ' '))));
        out.println(line);
    }

    private void row(String label, boolean headline, Function<Trial, String> figure) {
        StringBuilder line = new StringBuilder("  " + Strings.padEnd(label, LABEL_WIDTH, ' '));
        trials.forEach(trial -> line.append(Strings.padStart(figure.apply(trial), FIGURE_WIDTH, ' ')));
        out.println(headline ? style.bold(line.toString()) : line);
    }

    private DoubleStream misses(Trial trial) {
        return columns(trial).mapToDouble(from -> trial.missesBetween(from, from + columnMillis));
    }

    private DoubleStream tail(Trial trial) {
        return columns(trial).mapToDouble(from -> trial.latency(0.9, from, from + columnMillis));
    }

    /** Returns the time at which each of a trial's whole columns starts. */
    private LongStream columns(Trial trial) {
        return LongStream.range(0, trial.lengthMillis() / columnMillis).map(column -> column * columnMillis);
    }

    private double peak(Function<Trial, DoubleStream> series) {
        return trials.stream().flatMapToDouble(series).max().orElse(0);
    }

    private static String bars(DoubleStream values, double peak) {
        return values.mapToObj(value -> value == 0
                        ? "·"
                        : String.valueOf(BARS.charAt((int) Math.ceil(value / peak * BARS.length()) - 1)))
                .collect(Collectors.joining());
    }

    private String span(Trial trial) {
        int from = (int) (trial.startMillis() / columnMillis);
        int to = (int) (trial.endMillis() / columnMillis);
        return " ".repeat(from) + (to == from ? "╵" : "└" + "─".repeat(to - from - 1) + "┘") + " compaction";
    }

    private static String millis(double micros) {
        return String.format(Locale.ROOT, micros < 10_000 ? "%.2f ms" : "%.1f ms", micros / 1e3);
    }
}
