package io.sinterdb.bench.handover;

import com.google.errorprone.annotations.FormatMethod;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Draws timelines as SVG: a column for each mode, and for each set of trials a row of latency and a row of misses. */
final class Plot {
    private static final int LEFT = 56;
    private static final int WIDTH = 168;
    private static final int HEIGHT = 84;
    private static final int GAP = 14;
    private static final int BAND = 2 * HEIGHT + 92;
    private static final String GETS = "#1f5fbf";
    private static final String SCANS = "#d9822b";
    private static final String MISSES = "#b3261e";

    /** A logarithmic axis, between two powers of ten. */
    private record Axis(int top, int lowest, int highest) {
        double y(double value) {
            double power = Math.max(lowest, Math.min(highest, Math.log10(value)));
            return top + HEIGHT * (highest - power) / (highest - lowest);
        }
    }

    private final StringBuilder svg = new StringBuilder();

    private Plot() {}

    static String of(List<Trials> all) {
        Plot plot = new Plot();
        int width = LEFT + Mode.values().length * (WIDTH + GAP);
        int height = 28 + all.size() * BAND;
        plot.add(
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='11'>",
                width, height);
        plot.add("<rect width='%d' height='%d' fill='white'/>", width, height);
        plot.add(
                "<text x='%d' y='16'>Above: p99 in ms, of <tspan fill='%s'>gets</tspan> and <tspan fill='%s'>scans</tspan>."
                        + " Below: <tspan fill='%s'>misses</tspan> per 1,000 reads. Grey: from the request to compact until reads use the result.</text>",
                LEFT, GETS, SCANS, MISSES);
        for (int i = 0; i < all.size(); i++) {
            plot.band(all.get(i), 28 + i * BAND);
        }
        plot.add("</svg>");
        return plot.svg.toString();
    }

    private void band(Trials trials, int top) {
        Axis latency = new Axis(top + 40, -1, 3);
        Axis misses = new Axis(top + 56 + HEIGHT, 1, 3);
        add("<text x='%d' y='%d' font-size='13' font-weight='bold'>%s</text>", LEFT, top + 16, trials.title());
        label(latency);
        label(misses);
        trials.typical().forEach((mode, timeline) -> {
            int left = LEFT + List.of(Mode.values()).indexOf(mode) * (WIDTH + GAP);
            add("<text x='%d' y='%d'>%s</text>", left, top + 34, mode);
            frame(left, latency, timeline);
            line(left, latency, timeline, SCANS, slice -> slice.scans().getValueAtPercentile(99) / 1e3);
            line(left, latency, timeline, GETS, slice -> slice.gets().getValueAtPercentile(99) / 1e3);
            frame(left, misses, timeline);
            line(left, misses, timeline, MISSES, slice -> Timeline.missesPerThousandReads(List.of(slice)));
            add(
                    "<text x='%d' y='%d' text-anchor='end' fill='#555'>%d s</text>",
                    left + WIDTH, misses.top() + HEIGHT + 13, timeline.slices().size() / Timeline.SLICES_PER_SECOND);
        });
    }

    private void label(Axis axis) {
        for (int power = axis.lowest(); power <= axis.highest(); power++) {
            double value = Math.pow(10, power);
            add(
                    "<text x='%d' y='%.1f' text-anchor='end' fill='#555'>%s</text>",
                    LEFT - 6, axis.y(value) + 4, power < 0 ? Double.toString(value) : Long.toString(Math.round(value)));
        }
    }

    private void frame(int left, Axis axis, Timeline timeline) {
        double step = (double) WIDTH / timeline.slices().size();
        add(
                "<rect x='%.1f' y='%d' width='%.1f' height='%d' fill='#eee'/>",
                left + step * timeline.began(), axis.top(), step * (timeline.ended() - timeline.began()), HEIGHT);
        for (int power = axis.lowest(); power <= axis.highest(); power++) {
            add("<path d='M%d %.1fh%d' stroke='#ccc' stroke-width='0.5'/>", left, axis.y(Math.pow(10, power)), WIDTH);
        }
    }

    private void line(int left, Axis axis, Timeline timeline, String colour, ToDoubleFunction<Timeline.Slice> figure) {
        List<Timeline.Slice> slices = timeline.slices();
        // A slice in which no read ended has no figure.
        String points = IntStream.range(0, slices.size())
                .filter(i -> slices.get(i).reads() > 0)
                .mapToObj(i -> String.format(
                        Locale.ROOT,
                        "%.1f,%.1f",
                        left + (i + 0.5) * WIDTH / slices.size(),
                        axis.y(figure.applyAsDouble(slices.get(i)))))
                .collect(Collectors.joining(" "));
        add("<polyline points='%s' fill='none' stroke='%s' stroke-width='1.3'/>", points, colour);
    }

    @FormatMethod
    private void add(String element, Object... values) {
        svg.append(String.format(Locale.ROOT, element, values)).append('\n');
    }
}
