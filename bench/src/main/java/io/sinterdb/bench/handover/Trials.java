package io.sinterdb.bench.handover;

import static java.util.Objects.requireNonNull;

import io.sinterdb.bench.Report;
import io.sinterdb.bench.Report.Target;
import io.sinterdb.bench.Samples;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.HdrHistogram.Histogram;

/** The timelines of some modes, measured in turn over several rounds, and what a report says of them. */
final class Trials {
    private static final Duration SETTLING = Duration.ofSeconds(1);

    private final String title;
    private final Popularity popularity;
    private final int quietSeconds;
    private final Map<Mode, Subject> subjects = new EnumMap<>(Mode.class);
    private final Map<Mode, Double> rates = new EnumMap<>(Mode.class);
    private final Map<Mode, List<Timeline>> timelines = new EnumMap<>(Mode.class);

    Trials(String title, Popularity popularity, int quietSeconds) {
        this.title = title;
        this.popularity = popularity;
        this.quietSeconds = quietSeconds;
    }

    /** Has the store compile its code, by reading flat out and then rehearsing, and finds half of its top rate. */
    void enter(Subject subject, List<Mode> modes, Duration warmUp)
            throws IOException, InterruptedException, ExecutionException {
        double firstGuess = subject.topRate(popularity, warmUp) / 2;
        subject.age(popularity);
        for (Mode mode : modes) {
            subject.observe(mode, popularity, firstGuess, 1);
        }
        double rate = subject.topRate(popularity, SETTLING) / 2;
        modes.forEach(mode -> {
            subjects.put(mode, subject);
            rates.put(mode, rate);
        });
    }

    void runRound() throws IOException, InterruptedException, ExecutionException {
        for (Map.Entry<Mode, Subject> entrant : subjects.entrySet()) {
            Mode mode = entrant.getKey();
            double rate = requireNonNull(rates.get(mode));
            Timeline timeline = entrant.getValue().observe(mode, popularity, rate, quietSeconds);
            timelines.computeIfAbsent(mode, unseen -> new ArrayList<>()).add(timeline);
            System.err.printf(
                    "%s, %s: %,.0f reads/s; the compaction took %.1f s; gets' p99 was %.2f ms before, and %.2f ms through it%n",
                    title,
                    mode,
                    rate,
                    (double) (timeline.ended() - timeline.began()) / Timeline.SLICES_PER_SECOND,
                    p99(Timeline.sum(timeline.quiet(), Timeline.Slice::gets)),
                    p99(Timeline.sum(timeline.through(), Timeline.Slice::gets)));
        }
    }

    String title() {
        return title;
    }

    /** For each mode, the round in which the gets' p99 rose by the median amount. */
    Map<Mode, Timeline> typical() {
        Map<Mode, Timeline> typical = new EnumMap<>(Mode.class);
        Comparator<Timeline> byRise =
                Comparator.comparingDouble(round -> p99(Timeline.sum(round.through(), Timeline.Slice::gets))
                        / p99(Timeline.sum(round.quiet(), Timeline.Slice::gets)));
        timelines.forEach((mode, rounds) ->
                typical.put(mode, rounds.stream().sorted(byRise).toList().get(rounds.size() / 2)));
        return typical;
    }

    void reportLatency(Report report) {
        rates.forEach((mode, rate) -> {
            report.bound(name(mode, "reads/s"), Samples.of(rate), Target.NONE);
            compareLatency(report, mode, "gets", Timeline.Slice::gets);
            compareLatency(report, mode, "scans", Timeline.Slice::scans);
        });
        // The merge shares the client's core, which a compaction server's own machine would spare it.
        report.compare(
                name(Mode.HANDOVER, "gets' mean ms, after the merge"),
                samples(Mode.HANDOVER, round -> mean(round.fromHandover(), Timeline.Slice::gets)),
                "quiet",
                quiet(Mode.HANDOVER, slices -> mean(slices, Timeline.Slice::gets)),
                Target.NONE);
    }

    /** For a cache that holds part of the data. */
    void reportMisses(Report report) {
        for (Mode mode : timelines.keySet()) {
            compareWithQuiet(report, mode, "misses per 1,000 reads, worst second", Timeline::worstMisses, 1.1);
        }
        report.bound(
                name(Mode.HANDOVER, "fetched per cached byte"),
                samples(Mode.HANDOVER, Timeline::fetchedPerCachedByte),
                Target.atMost(1.3));
    }

    /** For a cache that holds all of it. */
    void reportFullCache(Report report, double dataBytes) {
        for (Mode mode : timelines.keySet()) {
            report.bound(
                    name(mode, "misses"),
                    samples(mode, round -> Timeline.misses(round.fromCompaction())),
                    targetOf(mode, 0));
            report.bound(
                    name(mode, "peak cache use per byte of data"),
                    samples(
                            mode,
                            round -> round.slices()
                                            .get(round.slices().size() - 1)
                                            .cache()
                                            .peakBytes()
                                    / dataBytes),
                    targetOf(mode, 1.1));
        }
    }

    private void compareLatency(Report report, Mode mode, String reads, Function<Timeline.Slice, Histogram> kind) {
        compareWithQuiet(report, mode, reads + "' p99 ms", slices -> p99(Timeline.sum(slices, kind)), 1.2);
        compareWithQuiet(report, mode, reads + "' mean ms", slices -> mean(slices, kind), 1.05);
    }

    private void compareWithQuiet(
            Report report, Mode mode, String measure, ToDoubleFunction<List<Timeline.Slice>> figure, double bound) {
        report.compare(
                name(mode, measure),
                samples(mode, round -> figure.applyAsDouble(round.through())),
                "quiet",
                quiet(mode, figure),
                targetOf(mode, bound));
    }

    /** Quiet is the same in every mode. Taking all of a store's spells keeps one noisy spell from passing a target. */
    private Samples quiet(Mode mode, ToDoubleFunction<List<Timeline.Slice>> figure) {
        Samples quiet = new Samples();
        timelines.forEach((other, rounds) -> {
            if (Objects.equals(subjects.get(other), subjects.get(mode))) {
                rounds.forEach(round -> quiet.add(figure.applyAsDouble(round.quiet())));
            }
        });
        return quiet;
    }

    private Samples samples(Mode mode, ToDoubleFunction<Timeline> figure) {
        Samples samples = new Samples();
        requireNonNull(timelines.get(mode)).forEach(round -> samples.add(figure.applyAsDouble(round)));
        return samples;
    }

    private String name(Mode mode, String measure) {
        return title + ", " + mode + ": " + measure;
    }

    /** The other modes are there for comparison. */
    private static Target targetOf(Mode mode, double bound) {
        return mode == Mode.HANDOVER ? Target.atMost(bound) : Target.NONE;
    }

    private static double mean(List<Timeline.Slice> slices, Function<Timeline.Slice, Histogram> kind) {
        return Timeline.sum(slices, kind).getMean() / 1e3;
    }

    private static double p99(Histogram micros) {
        return micros.getValueAtPercentile(99) / 1e3;
    }
}
