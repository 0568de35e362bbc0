package io.sinterdb.bench.policies;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import io.sinterdb.bench.Benchmark;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.runtime.ManualWallClock;
import io.sinterdb.common.runtime.SystemEnvironment;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.Storage;
import io.sinterdb.planner.Planners;
import io.sinterdb.planner.model.Load;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.PolicyState;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.regionserver.embedded.EmbeddedRegion;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAccumulator;
import org.jspecify.annotations.Nullable;

/** One region under one policy. It settles after every flush, so that its figures do not depend on the machine. */
final class Trial implements AutoCloseable {
    /**
     * What a load cost. All but {@code writes} are taken over the last third of it.
     *
     * @param writes file bytes written over bytes flushed
     * @param runs the most files that hold any one key, on average
     * @param space file bytes over those left by a full compaction, on average
     * @param temporary the most that merges added before their inputs went, over the bytes left by a full compaction
     */
    record Costs(double writes, double runs, double space, double maxSpace, double temporary) {}

    /** Just above what a memtable adds to an entry. Any more, and the planner expects larger flushes than it gets. */
    private static final long MEMTABLE_BYTES_PER_ENTRY = 77;

    final AtomicLong nowMillis = new AtomicLong(Duration.ofDays(20_480).toMillis());
    final Set<String> opened = ConcurrentHashMap.newKeySet();
    final LongAccumulator mostJobs = new LongAccumulator(Math::max, 0);

    private final Path directory;
    private final Settings settings;
    private final LongAccumulator peakBytes = new LongAccumulator(Math::max, 0);
    private final Map<String, Long> stored = new ConcurrentHashMap<>();
    private volatile boolean watching;
    private @Nullable Running running;

    private record Running(Storage storage, SystemEnvironment environment, EmbeddedRegion region) {}

    Trial(Path scratch, String policy, String... namesAndValues) throws IOException {
        // A memtable never quite fills, so every flush is one that the trial asks for.
        Map<String, String> given = new HashMap<>(Map.of(
                "compaction.policy",
                policy,
                "memtable.size",
                (Writes.FLUSH_BYTES + MEMTABLE_BYTES_PER_ENTRY * Writes.ENTRIES_PER_FLUSH) + "B",
                "file.target-size",
                Writes.FLUSH_BYTES + "B",
                "block.size",
                "4KiB",
                "compression",
                "none",
                "durability",
                "flush"));
        for (int i = 0; i < namesAndValues.length; i += 2) {
            given.put(namesAndValues[i], namesAndValues[i + 1]);
        }
        settings = Settings.of(given);
        directory = Files.createTempDirectory(scratch, policy);
        restart();
    }

    EmbeddedRegion region() {
        return requireNonNull(running).region();
    }

    Manifest manifest() {
        return region().manifest();
    }

    PolicyState state() throws IOException {
        return PolicyState.parseFrom(manifest().getPolicyState());
    }

    void restart() throws IOException {
        stop();
        Storage real = Storage.open(directory.toString());
        Storage watched = new Storage(new WatchedObjects(real.objects(), this::onFinished, opened::add), real.logs());
        SystemEnvironment environment = new SystemEnvironment();
        running = new Running(
                real, environment, new EmbeddedRegion(watched, settings, new ManualWallClock(environment, nowMillis)));
    }

    /** Writes and flushes the load's next part, {@code step} after the last, and waits for the merges. */
    void flush(Writes writes, Duration step) {
        nowMillis.addAndGet(step.toMillis());
        List<Mutation> puts = new ArrayList<>();
        writes.nextFlush((key, value) -> puts.add(Mutation.newBuilder()
                .setKey(ByteString.copyFrom(key))
                .setPut(Mutation.Put.newBuilder()
                        .setValue(ByteString.copyFrom(value))
                        .setTtlMillis(writes.ttlMillis()))
                .build()));
        region().write(puts);
        region().settle();
    }

    /** Runs the whole load, and leaves the region as its policy has it. */
    Costs run(Writes writes) throws IOException {
        DoubleSummaryStatistics runs = new DoubleSummaryStatistics();
        DoubleSummaryStatistics bytesPerLiveEntry = new DoubleSummaryStatistics();
        double extraPerLiveEntry = 0;
        for (int flush = 0; flush < writes.flushes(); flush++) {
            boolean measured = flush >= writes.flushes() * 2 / 3;
            long extra = extraDuring(
                    measured,
                    () -> flush(
                            writes,
                            writes.load() == Load.TIME_SERIES ? Writes.TIME_SERIES_STEP : Duration.ofSeconds(1)));
            if (flush % 50 == 0) {
                region().collect();
            }
            if (measured) {
                List<FileRef> files = manifest().getFilesList();
                runs.accept(Planners.depthOf(files));
                bytesPerLiveEntry.accept((double) FileRefs.bytes(files) / writes.liveEntries());
                extraPerLiveEntry = Math.max(extraPerLiveEntry, (double) extra / writes.liveEntries());
            }
        }
        // Entries are all of one size, so a full compaction would leave as much for each as the files hold now.
        Manifest manifest = manifest();
        double entryBytes =
                manifest.getFilesList().stream().mapToDouble(FileRef::getLength).sum()
                        / manifest.getFilesList().stream()
                                .mapToLong(file -> file.getStats().getEntries())
                                .sum();
        return new Costs(
                1 + (double) manifest.getCompactedBytes() / manifest.getFlushedBytes(),
                runs.getAverage(),
                bytesPerLiveEntry.getAverage() / entryBytes,
                bytesPerLiveEntry.getMax() / entryBytes,
                extraPerLiveEntry / entryBytes);
    }

    /** Returns how far the files in storage rose, at most, above their size before the work. */
    long extraDuring(boolean watched, Runnable work) {
        long before = neededBytes();
        peakBytes.reset();
        watching = watched;
        work.run();
        watching = false;
        return Math.max(0, peakBytes.get() - before);
    }

    @Override
    public void close() throws IOException {
        stop();
        Benchmark.delete(directory);
    }

    /** Storage is at its fullest just as a file is finished. */
    private void onFinished(String name, long length) {
        stored.put(name, length);
        if (watching) {
            peakBytes.accumulate(neededBytes());
            mostJobs.accumulate(manifest().getJobsCount());
        }
    }

    /** The bytes that a prompt collector would leave. */
    private long neededBytes() {
        List<String> names = List.copyOf(stored.keySet());
        Manifest manifest = manifest();
        Set<String> named = new HashSet<>(manifest.getRetiredList());
        manifest.getFilesList().forEach(file -> named.add(file.getName()));
        names.stream()
                .filter(name -> !named.contains(name) && !FileNames.mayBePublished(name, manifest))
                .forEach(stored::remove);
        return stored.values().stream().mapToLong(Long::longValue).sum();
    }

    private void stop() throws IOException {
        if (running != null) {
            running.region().close();
            running.environment().close();
            running.storage().close();
        }
    }
}
