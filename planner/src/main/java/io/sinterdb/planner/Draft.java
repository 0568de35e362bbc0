package io.sinterdb.planner;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.PolicyState;
import io.sinterdb.proto.internal.Urgency;
import io.sinterdb.proto.v1.Range;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A plan in the making. It sees that no file is in two jobs, and that no two jobs write the same part of a run. */
final class Draft {
    /** With no write and no flush for this long, a region counts as quiet. */
    private static final long QUIET_MILLIS = 5_000;

    /** About what a memtable spends on an entry beyond its key and value. */
    private static final double ENTRY_OVERHEAD = 72;

    private record Claim(int level, long run, Range range) {}

    final PlanningInput input;
    final PolicyState.Builder state;

    private final Options options;
    private final Set<Long> taken = new HashSet<>();
    private final List<Claim> claims = new ArrayList<>();
    private final List<Proposal> proposals = new ArrayList<>();
    private final long flushBytes;
    private long waitingBytes;
    private String note = "";

    /** The table's settings that every policy obeys. */
    record Options(Outputs outputs, long memtableBytes, long maxJobBytes, boolean incremental) {}

    Draft(PlanningInput input, Options options) {
        this.input = input;
        this.options = options;
        this.state = parse(input.state());
        this.flushBytes = estimateFlushBytes();
        for (Job job : input.jobs()) {
            job.getInputsList().forEach(file -> taken.add(file.getId()));
            claims.add(new Claim(job.getOutputLevel(), job.getOutputRun(), job.getRange()));
        }
    }

    List<FileRef> files() {
        return input.files();
    }

    List<FileRef> filesAt(int level) {
        return files().stream().filter(file -> file.getLevel() == level).toList();
    }

    boolean isFree(FileRef file) {
        return !taken.contains(file.getId());
    }

    boolean areFree(Collection<FileRef> files) {
        return files.stream().allMatch(this::isFree);
    }

    List<FileRef> free(Collection<FileRef> files) {
        return files.stream().filter(this::isFree).toList();
    }

    boolean isQuiet() {
        return input.idleMillis() >= QUIET_MILLIS
                && filesAt(0).stream()
                        .allMatch(file -> input.nowMillis() - file.getStats().getCreatedTime() >= QUIET_MILLIS);
    }

    long flushBytes() {
        return flushBytes;
    }

    /** A flush's file is smaller than its memtable, by a factor that only the files can tell. */
    private long estimateFlushBytes() {
        double stored = files().stream().mapToDouble(FileRef::getLength).sum();
        double inMemory = files().stream()
                .mapToDouble(file -> file.getStats().getRawBytes()
                        + ENTRY_OVERHEAD * file.getStats().getEntries())
                .sum();
        return Math.max(1, (long) (options.memtableBytes() * (inMemory == 0 ? 1 : Math.min(1, stored / inMemory))));
    }

    long maxJobBytes() {
        return options.maxJobBytes();
    }

    /** Keeps the first runs that fit in a job, but no fewer than {@code least}. */
    List<Run> fitting(List<Run> runs, int least) {
        int count = runs.size();
        while (count > least && Run.bytesOf(runs.subList(0, count)) > options.maxJobBytes()) {
            count--;
        }
        return runs.subList(0, count);
    }

    OutputOptions outputAt(int depth) {
        return options.outputs().at(depth);
    }

    /** For policies without levels: a tier is four times the one before it. */
    OutputOptions outputFor(Collection<FileRef> inputs) {
        double flushes = Math.max(1.0, (double) FileRefs.bytes(inputs) / flushBytes());
        return outputAt(Math.max(1, (int) Math.round(Math.log(flushes) / Math.log(4))));
    }

    /** Proposes a merge, unless it would clash with other work. Returns whether it did. */
    boolean merge(List<FileRef> files, int level, long run, OutputOptions output, Urgency urgency, String reason) {
        boolean pressing = urgency == Urgency.URGENCY_NORMAL
                && files.stream().filter(file -> file.getLevel() == 0).count() >= 8;
        return propose(
                new Proposal.Merge(
                        files,
                        level,
                        run,
                        output,
                        options.incremental(),
                        pressing ? Urgency.URGENCY_URGENT : urgency,
                        reason),
                level,
                run);
    }

    /** As {@link #merge}, but only relabels files that overlap nothing and are too large to be worth joining. */
    boolean combine(List<FileRef> files, int level, long run, OutputOptions output, String reason) {
        boolean tiny = files.size() > 1
                && FileRefs.bytes(files) / files.size() < Math.min(flushBytes(), output.getTargetFileBytes()) / 8;
        return (tiny || Overlaps.depth(files) > 1)
                ? merge(files, level, run, output, Urgency.URGENCY_NORMAL, reason)
                : move(files, level, run, reason);
    }

    boolean move(List<FileRef> files, int level, long run, String reason) {
        return propose(new Proposal.Move(files, level, run, reason), level, run);
    }

    void drop(List<FileRef> files, String reason) {
        if (!files.isEmpty()) {
            reserve(files);
            proposals.add(new Proposal.Drop(files, reason));
        }
    }

    /** Keeps later proposals off files that more important work is waiting for. */
    void reserve(Collection<FileRef> files) {
        files.forEach(file -> taken.add(file.getId()));
    }

    /** Says why nothing more is proposed. */
    void note(String why) {
        note = why;
    }

    List<Proposal> proposals() {
        return List.copyOf(proposals);
    }

    boolean isIdle() {
        return proposals.isEmpty() && input.jobs().isEmpty();
    }

    Plan finish(double pressure, String pressureNote) {
        long pending = waitingBytes
                + proposals.stream()
                        .filter(Proposal.Merge.class::isInstance)
                        .mapToLong(merge -> FileRefs.bytes(merge.files()))
                        .sum()
                + input.jobs().stream()
                        .mapToLong(job -> FileRefs.bytes(job.getInputsList()))
                        .sum();
        return new Plan(
                proposals(), state.build().toByteString(), pressure, pending, pressure > 0 ? pressureNote : note);
    }

    private boolean propose(Proposal proposal, int level, long run) {
        Range range = FileRefs.span(proposal.files()).toProto();
        boolean clashes = run != Proposal.NEW_RUN
                && claims.stream()
                        .anyMatch(claim ->
                                claim.level() == level && claim.run() == run && Overlaps.overlap(claim.range(), range));
        if (clashes || !areFree(proposal.files())) {
            waitingBytes += FileRefs.bytes(free(proposal.files()));
            return false;
        }
        reserve(proposal.files());
        claims.add(new Claim(level, run, range));
        proposals.add(proposal);
        return true;
    }

    private static PolicyState.Builder parse(ByteString state) {
        try {
            return PolicyState.parseFrom(state).toBuilder();
        } catch (InvalidProtocolBufferException e) {
            return PolicyState.newBuilder();
        }
    }
}
