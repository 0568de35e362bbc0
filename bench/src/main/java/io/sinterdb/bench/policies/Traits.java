package io.sinterdb.bench.policies;

import com.google.protobuf.ByteString;
import io.sinterdb.bench.Report;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.planner.model.Load;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.PolicyState;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Range;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** What particular policies promise beyond their amplification, each shown by a trial of its own. */
record Traits(Path scratch, int flushes, Report report) {
    private static final Report.Target NONE = Report.Target.atMost(0);

    void checkAll() throws IOException {
        adaptive();
        incremental();
        universal();
        ratioAndExploring();
        unified();
        guarded();
        timeWindow();
        dateTiered();
    }

    private void adaptive() throws IOException {
        try (Trial trial = new Trial(scratch, "adaptive")) {
            Writes writes = new Writes(Load.UNIFORM, flushes);
            Set<Long> choices = new HashSet<>();
            int[] upperRuns = new int[2];
            for (int flush = 0; flush < flushes; flush++) {
                boolean scanning = flush >= flushes / 2;
                trial.flush(writes, Duration.ofMinutes(1));
                for (int scan = 0; scanning && scan < Writes.ENTRIES_PER_FLUSH; scan++) {
                    trial.region().scan(StartScan.newBuilder().setLimit(1).build());
                }
                choices.add(trial.state().getShape().getChosenTime());
                upperRuns[scanning ? 1 : 0] = trial.state().getShape().getUpperRuns();
            }
            report.compare(
                    "adaptive: runs a level under scans",
                    upperRuns[1],
                    "under writes",
                    upperRuns[0],
                    Report.Target.atMost(0.5));
            choices.remove(0L);
            report.compare("adaptive: changes of shape", choices.size(), "workloads", 2, Report.Target.atMost(2));
        }
    }

    private void incremental() throws IOException {
        double[] files = new double[2];
        for (int i = 0; i < 2; i++) {
            try (Trial trial = new Trial(scratch, i == 0 ? "incremental" : "size-tiered")) {
                trial.run(new Writes(Load.UNIFORM, flushes));
                files[i] = (double) trial.extraDuring(
                                true, () -> trial.region().compact().join())
                        / Writes.FLUSH_BYTES;
            }
        }
        report.compare(
                "incremental: extra files in a full compaction",
                files[0],
                "size-tiered",
                files[1],
                Report.Target.atMost(0.15));
    }

    private void universal() throws IOException {
        try (Trial trial = new Trial(scratch, "universal", "universal.max-extra-space", "25")) {
            report.compare(
                    "universal: most space, capped at 25%",
                    trial.run(new Writes(Load.UNIFORM, flushes)).maxSpace(), "the cap", 1.25, Report.Target.atMost(1));
        }
    }

    /** Runs of 4, 4, 4, 4 and 40 flushes, oldest first: only exploring sees that the newest is too large. */
    private void ratioAndExploring() throws IOException {
        double[] merged = new double[2];
        for (int i = 0; i < 2; i++) {
            try (Trial trial = new Trial(
                    scratch, i == 0 ? "exploring" : "ratio", "compaction.auto", "false", "memtable.size", "1GiB")) {
                Writes writes = new Writes(Load.UNIFORM, 100 * flushes);
                for (int size : List.of(4, 4, 4, 4, 40)) {
                    List<Mutation> puts = new ArrayList<>();
                    IntStream.range(0, size)
                            .forEach(part -> writes.nextFlush((key, value) -> puts.add(Mutation.newBuilder()
                                    .setKey(ByteString.copyFrom(key))
                                    .setPut(Mutation.Put.newBuilder().setValue(ByteString.copyFrom(value)))
                                    .build())));
                    trial.region().write(puts);
                    trial.region().flush();
                }
                trial.region().alter(Map.of("compaction.auto", "true", "memtable.size", Writes.FLUSH_BYTES + "B"));
                trial.region().settle();
                merged[i] = (double) trial.manifest().getCompactedBytes() / Writes.FLUSH_BYTES;
            }
        }
        report.compare(
                "exploring: flushes merged of 4 4 4 4 40", merged[0], "ratio", merged[1], Report.Target.atMost(0.5));
    }

    private void unified() throws IOException {
        try (Trial trial = new Trial(scratch, "unified")) {
            trial.run(new Writes(Load.UNIFORM, flushes));
            report.compare(
                    "unified: jobs side by side", (double) trial.mostJobs.get(), "shards", 4, Report.Target.atLeast(1));
        }
    }

    private void guarded() throws IOException {
        try (Trial trial = new Trial(scratch, "guarded")) {
            trial.run(new Writes(Load.UNIFORM, flushes / 3));
            List<PolicyState.Guard> before = trial.state().getGuardsList();
            trial.restart();
            double kept = (double) trial.state().getGuardsList().stream()
                    .filter(before::contains)
                    .count();
            report.compare("guarded: guards after a restart", kept, "before", before.size(), Report.Target.atLeast(1));
        }
    }

    private void timeWindow() throws IOException {
        try (Trial trial = new Trial(scratch, "time-window")) {
            Writes writes = new Writes(Load.TIME_SERIES, flushes);
            trial.run(writes);
            Manifest before = trial.manifest();
            trial.nowMillis.addAndGet(writes.ttlMillis());
            trial.region().settle();
            Manifest after = trial.manifest();
            double cost = (double) after.getCompactedBytes()
                    - before.getCompactedBytes()
                    + FileRefs.bytes(after.getFilesList());
            report.compare(
                    "time-window: bytes merged or left on expiry",
                    cost,
                    "expired",
                    (double) FileRefs.bytes(before.getFilesList()),
                    NONE);
        }
        try (Trial trial = new Trial(scratch, "time-window")) {
            Writes writes = new Writes(Load.KEY_ORDERED, flushes);
            IntStream.range(0, 100).forEach(flush -> trial.flush(writes, Writes.TIME_SERIES_STEP));
            long openWindow = trial.nowMillis.get()
                    - trial.nowMillis.get() % Duration.ofDays(1).toMillis();
            List<String> old = trial.manifest().getFilesList().stream()
                    .filter(file -> file.getStats().getMaxWriteTime() < openWindow)
                    .map(FileRef::getName)
                    .toList();
            trial.restart();
            trial.opened.clear();
            Range recent = Range.newBuilder()
                    .setStart(ByteString.copyFrom(Writes.key(97L * Writes.ENTRIES_PER_FLUSH)))
                    .build();
            trial.region().scan(StartScan.newBuilder().setRange(recent).build());
            report.compare(
                    "time-window: old files in a scan of recent keys",
                    (double) old.stream().filter(trial.opened::contains).count(),
                    "opened",
                    trial.opened.size(),
                    NONE);
        }
    }

    /** Each fourfold of age may add three windows, and the open window has up to three runs of its own. */
    private void dateTiered() throws IOException {
        try (Trial trial = new Trial(scratch, "date-tiered", "window.size", "1h")) {
            Writes writes = new Writes(Load.UNIFORM, flushes);
            int most = 0;
            for (int flush = 0; flush < flushes; flush++) {
                trial.flush(writes, Writes.TIME_SERIES_STEP);
                most = Math.max(most, trial.region().inspect().getReport().getRunsCount());
            }
            report.compare(
                    "date-tiered: most runs in " + flushes + " windows",
                    most,
                    "3 log4(age) + 3",
                    3 * Math.log(flushes) / Math.log(4) + 3,
                    Report.Target.atMost(1));
        }
    }
}
