package io.sinterdb.planner.model;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.planner.Plan;
import io.sinterdb.planner.Planner;
import io.sinterdb.planner.PlanningInput;
import io.sinterdb.planner.Proposal;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FileStats;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A region whose files are sorted arrays of stand-in entries, each worth many real ones. It carries out plans at
 * once, so it shows a policy's shape and cost, but not its timing.
 */
public final class ModelRegion {
    private static final int MAX_ROUNDS = 10_000;
    private static final int SAMPLES = 16;

    /** One stand-in entry. Zero is no expiry. */
    public record Entry(long key, long sequence, long writeTime, long expiry) {}

    private final Planner planner;
    private final long entryBytes;
    private final Map<Long, FileRef> files = new TreeMap<>();
    private final Map<Long, List<Entry>> contents = new HashMap<>();
    private ByteString state = ByteString.EMPTY;
    private long nextId = 1;
    private long flushedBytes;
    private long writtenBytes;
    private double peakExtra;

    public ModelRegion(Planner planner, long entryBytes) {
        this.planner = planner;
        this.entryBytes = entryBytes;
    }

    public void flush(List<Entry> entries, long nowMillis) {
        List<Entry> newest = newestOf(entries.stream());
        flushedBytes += newest.size() * entryBytes;
        add(newest, 0, nextId++, nowMillis);
    }

    /** Carries out plans until there are none. Throws if they never end. */
    public void settle(long nowMillis, PlanningInput.Workload workload) {
        for (int round = 0; round < MAX_ROUNDS; round++) {
            Plan plan = planner.plan(new PlanningInput(
                    1, KeyRange.ALL, files(), List.of(), nowMillis, state, workload, Long.MAX_VALUE, Map.of()));
            state = plan.state();
            if (plan.proposals().isEmpty()) {
                return;
            }
            plan.proposals().forEach(proposal -> carryOut(proposal, nowMillis));
        }
        throw new IllegalStateException("the planner never settles");
    }

    /** Returns a region with the same files under another planner. */
    public ModelRegion under(Planner other) {
        ModelRegion copy = new ModelRegion(other, entryBytes);
        copy.files.putAll(files);
        copy.contents.putAll(contents);
        copy.state = state;
        copy.nextId = nextId;
        return copy;
    }

    public List<FileRef> files() {
        return List.copyOf(files.values());
    }

    public double writeAmplification() {
        return (double) writtenBytes / flushedBytes;
    }

    public double spaceAmplification(long nowMillis) {
        long live = newestOf(contents.values().stream().flatMap(List::stream)).stream()
                .filter(entry -> !hasExpired(entry, nowMillis))
                .count();
        return (double) FileRefs.bytes(files.values()) / Math.max(1, live * entryBytes);
    }

    /** The most that one job has added to the region before its inputs went, as a share of the region then. */
    public double peakExtraSpace() {
        return peakExtra;
    }

    /** Starts {@link #peakExtraSpace} afresh, since every job is large while a region is small. */
    void forgetPeak() {
        peakExtra = 0;
    }

    private void carryOut(Proposal proposal, long nowMillis) {
        long regionBytes = FileRefs.bytes(files.values());
        proposal.files().forEach(file -> files.remove(file.getId()));
        if (proposal instanceof Proposal.Move move) {
            long run = runOf(move.run());
            move.files()
                    .forEach(file -> files.put(
                            file.getId(),
                            file.toBuilder().setLevel(move.level()).setRun(run).build()));
            return;
        }
        List<Entry> entries = newestOf(
                proposal.files().stream().flatMap(file -> requireNonNull(contents.remove(file.getId())).stream()));
        if (proposal instanceof Proposal.Merge merge) {
            List<Entry> live = entries.stream()
                    .filter(entry -> !hasExpired(entry, nowMillis))
                    .toList();
            write(live, merge, nowMillis);
            long extra = live.size() * entryBytes;
            peakExtra = Math.max(
                    peakExtra,
                    (double)
                                    (merge.incremental()
                                            ? Math.min(extra, 4 * merge.output().getTargetFileBytes())
                                            : extra)
                            / regionBytes);
        }
    }

    private void write(List<Entry> entries, Proposal.Merge merge, long nowMillis) {
        long run = runOf(merge.run());
        Queue<Long> cuts = merge.output().getCutKeysList().stream()
                .map(key -> ByteBuffer.wrap(Arrays.copyOf(key.toByteArray(), Long.BYTES))
                        .getLong())
                .collect(Collectors.toCollection(ArrayDeque::new));
        int from = 0;
        for (int next = 0; next < entries.size(); next++) {
            boolean cut = (next - from) * entryBytes >= merge.output().getTargetFileBytes();
            while (!cuts.isEmpty() && cuts.element() <= entries.get(next).key()) {
                cuts.remove();
                cut = true;
            }
            if (cut) {
                add(entries.subList(from, next), merge.level(), run, nowMillis);
                from = next;
            }
        }
        add(entries.subList(from, entries.size()), merge.level(), run, nowMillis);
    }

    private void add(List<Entry> entries, int level, long run, long nowMillis) {
        if (entries.isEmpty()) {
            return;
        }
        long bytes = entries.size() * entryBytes;
        LongSummaryStatistics sequences =
                entries.stream().mapToLong(Entry::sequence).summaryStatistics();
        LongSummaryStatistics times =
                entries.stream().mapToLong(Entry::writeTime).summaryStatistics();
        LongSummaryStatistics expiries = entries.stream()
                .mapToLong(Entry::expiry)
                .filter(expiry -> expiry != 0)
                .summaryStatistics();
        FileRef.Builder file = FileRef.newBuilder()
                .setId(nextId++)
                .setLevel(level)
                .setRun(run)
                .setLength(bytes)
                .setBytes(bytes);
        file.getRangeBuilder()
                .setStart(bytesOf(entries.get(0).key()))
                .setEnd(bytesOf(entries.get(entries.size() - 1).key() + 1));
        FileStats.Builder stats = file.getStatsBuilder()
                .setEntries(entries.size())
                .setRawBytes(bytes)
                .setMinSequence(sequences.getMin())
                .setMaxSequence(sequences.getMax())
                .setMinWriteTime(times.getMin())
                .setMaxWriteTime(times.getMax())
                .setCreatedTime(nowMillis);
        if (expiries.getCount() > 0) {
            stats.setExpiringEntries(expiries.getCount())
                    .setEarliestExpiry(expiries.getMin())
                    .setLatestExpiry(expiries.getMax());
        }
        IntStream.range(1, SAMPLES)
                .map(part -> part * entries.size() / SAMPLES)
                .filter(index -> index > 0)
                .distinct()
                .forEach(index -> stats.addSampleKeys(bytesOf(entries.get(index).key())));
        files.put(file.getId(), file.build());
        contents.put(file.getId(), List.copyOf(entries));
        writtenBytes += bytes;
    }

    private long runOf(long asked) {
        return asked == Proposal.NEW_RUN ? nextId++ : asked;
    }

    private static boolean hasExpired(Entry entry, long nowMillis) {
        return entry.expiry() != 0 && entry.expiry() <= nowMillis;
    }

    private static List<Entry> newestOf(Stream<Entry> entries) {
        List<Entry> newest = new ArrayList<>();
        entries.sorted((a, b) ->
                        a.key() != b.key() ? Long.compare(a.key(), b.key()) : Long.compare(b.sequence(), a.sequence()))
                .forEachOrdered(entry -> {
                    if (newest.isEmpty() || newest.get(newest.size() - 1).key() != entry.key()) {
                        newest.add(entry);
                    }
                });
        return newest;
    }

    private static ByteString bytesOf(long key) {
        return ByteString.copyFrom(ByteBuffer.allocate(Long.BYTES).putLong(key).array());
    }
}
