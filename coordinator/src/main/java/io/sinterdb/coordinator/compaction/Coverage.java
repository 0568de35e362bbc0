package io.sinterdb.coordinator.compaction;

import static java.util.Objects.requireNonNullElseGet;

import com.google.common.collect.Maps;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.manifest.Pieces;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Piece;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * A job's key range in three disjoint parts: finished pieces, what attempts have yet to merge, and the open rest.
 * Slices are not stored. The next one is the first open range, up to the next cut.
 */
final class Coverage {
    /** Stands in for the target size where a job sets none. */
    private static final long DEFAULT_FILE_BYTES = 64 << 20;
    /** Each slice ends in a short file, so slices hold several; but a long one keeps others from its slot. */
    private static final int MAX_FILES_PER_SLICE = 4;

    private static final int MAX_UNCOMMITTED = 4;
    private static final int MAX_SLICES = 16_384;

    private final List<Attempt> attempts = new ArrayList<>();
    private final NavigableSet<byte[]> cuts = new TreeSet<>(Keys.ORDER);
    private Job job;
    private List<Piece> pieces = List.of();
    private List<KeyRange> gaps = List.of();
    private List<KeyRange> open = List.of();
    /** Kept from one piece to the next, since a piece changes one gap and an estimate reads every input. */
    private Map<KeyRange, Long> bytesByGap = Map.of();

    private long gapBytes;
    private long cutIntoSlices = 1;

    Coverage(Job job) {
        this.job = job;
        piecesChanged();
    }

    Job job() {
        return job;
    }

    List<Piece> pieces() {
        return pieces;
    }

    List<Attempt> attempts() {
        return List.copyOf(attempts);
    }

    boolean isComplete() {
        return gaps.isEmpty();
    }

    /** An incremental job runs one slice at a time: output ahead of its committed prefix would free no input. */
    boolean wantsServer() {
        return !open.isEmpty() && (attempts.isEmpty() || !job.getIncremental()) && !awaitsCommit();
    }

    /** Whether an incremental job is too far ahead of its owner. Only pieces before the first gap can be committed. */
    boolean awaitsCommit() {
        return job.getIncremental()
                && !isComplete()
                && pieces.size() >= MAX_UNCOMMITTED
                && KeyRange.BY_START.compare(Pieces.range(pieces.get(MAX_UNCOMMITTED - 1)), gaps.get(0)) < 0;
    }

    /** Estimates the input bytes yet to merge. */
    long bytesLeft() {
        return Math.max(
                0, gapBytes - attempts.stream().mapToLong(a -> a.bytesRead).sum());
    }

    /** Estimates how many servers' slots the job could keep busy. */
    long parallelism() {
        long slices = job.getIncremental() ? 1 : Math.max(1, gapBytes / fileBytes());
        return wantsServer() ? Math.max(slices, attempts.size() + 1) : attempts.size();
    }

    long bytesWithin(KeyRange range) {
        return job.getInputsList().stream()
                .mapToLong(input -> FileRefs.bytesWithin(input, range))
                .sum();
    }

    /** Takes the owner's view of the job. Its pieces displace any that overlap them. */
    void learn(Job offered, List<Piece> ownersPieces) {
        KeyRange offeredRange = KeyRange.of(offered.getRange());
        // The range only shrinks, so a wider one comes from a message that was overtaken.
        boolean shrunk = !offeredRange.equals(range()) && range().encloses(offeredRange);
        if (!shrunk && Set.copyOf(pieces).containsAll(ownersPieces)) {
            return;
        }
        if (shrunk) {
            job = offered;
            bytesByGap = Map.of();
        }
        List<Piece> all = Stream.concat(ownersPieces.stream(), pieces.stream()).toList();
        pieces = List.of();
        all.forEach(this::insert);
        piecesChanged();
    }

    /** Takes those of an attempt's pieces that overlap none known. Returns whether there was one. */
    boolean add(List<Piece> finished) {
        int before = pieces.size();
        finished.forEach(this::insert);
        if (pieces.size() == before) {
            return false;
        }
        piecesChanged();
        return true;
    }

    /** Whether nothing in the range is finished. */
    boolean needs(KeyRange range) {
        return oneEncloses(gaps, range);
    }

    boolean lacksAnyOf(KeyRange range) {
        return gaps.stream().anyMatch(range::overlaps);
    }

    boolean isOpen(KeyRange range) {
        return oneEncloses(open, range);
    }

    /** Returns the next slice, sized so that the job can spread over a pool with this many slots. */
    KeyRange nextSlice(int poolSlots) {
        long files = FileRefs.bytes(job.getInputsList()) / fileBytes();
        long slices = Math.min(MAX_SLICES, Math.max(files / MAX_FILES_PER_SLICE, Math.min(files, poolSlots)));
        if (slices > cutIntoSlices) {
            cutIntoSlices = slices;
            cuts.clear();
            cuts.addAll(FileRefs.cutKeys(job.getInputsList(), range(), (int) slices));
        }
        KeyRange first = open.get(0);
        byte[] cut = cuts.higher(first.start());
        return cut != null && first.endsAfter(cut) ? first.withEnd(cut) : first;
    }

    void attach(Attempt attempt) {
        attempts.add(attempt);
        attemptsChanged();
    }

    void advance(Attempt attempt, KeyRange remaining) {
        if (!remaining.equals(attempt.remaining)) {
            attempt.remaining = remaining;
            attemptsChanged();
        }
    }

    void detach(Attempt attempt) {
        attempts.remove(attempt);
        attemptsChanged();
    }

    private KeyRange range() {
        return KeyRange.of(job.getRange());
    }

    private long fileBytes() {
        long target = job.getOutput().getTargetFileBytes();
        return target > 0 ? target : DEFAULT_FILE_BYTES;
    }

    private void insert(Piece piece) {
        if (range().encloses(Pieces.range(piece))) {
            pieces = Pieces.add(pieces, piece);
        }
    }

    private void piecesChanged() {
        gaps = Pieces.gaps(range(), pieces);
        Map<KeyRange, Long> known = bytesByGap;
        bytesByGap = Maps.toMap(gaps, gap -> requireNonNullElseGet(known.get(gap), () -> bytesWithin(gap)));
        gapBytes = bytesByGap.values().stream().mapToLong(Long::longValue).sum();
        attemptsChanged();
    }

    private void attemptsChanged() {
        attempts.sort((a, b) -> KeyRange.BY_START.compare(a.remaining, b.remaining));
        List<KeyRange> taken = new ArrayList<>(Pieces.uncovered(range(), gaps));
        attempts.forEach(attempt -> taken.add(attempt.remaining));
        taken.sort(KeyRange.BY_START);
        open = Pieces.uncovered(range(), taken);
    }

    /** The parts must be disjoint and in key order. */
    private static boolean oneEncloses(List<KeyRange> parts, KeyRange range) {
        int found = Collections.binarySearch(parts, range, KeyRange.BY_START);
        int candidate = found >= 0 ? found : -found - 2;
        return candidate >= 0 && parts.get(candidate).encloses(range);
    }
}
