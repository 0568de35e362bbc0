package io.sinterdb.common.sorted;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.proto.internal.FileStats;
import io.sinterdb.proto.v1.Range;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Gathers what planners need to know of a file. */
final class StatsBuilder {
    private static final int PARTS = 16;
    private static final int MAX_CANDIDATES = 8 * PARTS;
    private static final int MAX_SAMPLE_BYTES = 64;
    private static final int MAX_DELETED_SPANS = 8;

    /** A key's prefix, and the raw bytes before it. */
    private record Candidate(byte[] key, long position) {}

    private final Extent sequences = new Extent();
    private final Extent writeTimes = new Extent();
    private final Extent tombstoneTimes = new Extent();
    private final Extent expiries = new Extent();
    private final List<Candidate> candidates = new ArrayList<>();
    private final List<KeyRange> deleted = new ArrayList<>();
    private long entries;
    private long tombstones;
    private long rawBytes;
    private long stride = 1;
    private long nextCandidate;

    /** A negative {@code valueLength} stands for a tombstone. */
    void add(byte[] key, int keyLength, long sequence, long writeTime, long expiry, int valueLength) {
        if (rawBytes >= nextCandidate) {
            addCandidate(Arrays.copyOf(key, Math.min(keyLength, MAX_SAMPLE_BYTES)));
        }
        entries++;
        rawBytes += keyLength + Math.max(valueLength, 0);
        sequences.add(sequence);
        writeTimes.add(writeTime);
        if (valueLength < 0) {
            tombstones++;
            tombstoneTimes.add(writeTime);
        } else if (expiry != 0) {
            expiries.add(expiry);
        }
    }

    void add(RangeTombstones tombstones) {
        for (RangeTombstone fragment : tombstones.fragments()) {
            deleted.add(fragment.range());
            sequences.add(fragment.sequence());
            writeTimes.add(fragment.writeTime());
            tombstoneTimes.add(fragment.writeTime());
        }
    }

    FileStats build(long createdTime) {
        return FileStats.newBuilder()
                .setEntries(entries)
                .setTombstones(tombstones)
                .setRangeTombstones(deleted.size())
                .setRawBytes(rawBytes)
                .setMinSequence(sequences.least())
                .setMaxSequence(sequences.greatest())
                .setMinWriteTime(writeTimes.least())
                .setMaxWriteTime(writeTimes.greatest())
                .setOldestTombstoneTime(tombstoneTimes.least())
                .setExpiringEntries(expiries.count)
                .setEarliestExpiry(expiries.least())
                .setLatestExpiry(expiries.greatest())
                .setCreatedTime(createdTime)
                .addAllSampleKeys(samples())
                .addAllDeletedRanges(deletedSpans())
                .build();
    }

    /** The file's final size is unknown, so the candidates are thinned out whenever there are too many. */
    private void addCandidate(byte[] key) {
        if (candidates.size() == MAX_CANDIDATES) {
            stride = Math.max(1, rawBytes / (MAX_CANDIDATES / 2 - 1));
            int kept = 1;
            for (int i = 1; i < MAX_CANDIDATES; i++) {
                if (candidates.get(i).position() / stride
                        > candidates.get(kept - 1).position() / stride) {
                    candidates.set(kept++, candidates.get(i));
                }
            }
            candidates.subList(kept, MAX_CANDIDATES).clear();
        }
        candidates.add(new Candidate(key, rawBytes));
        nextCandidate = rawBytes + stride;
    }

    private List<ByteString> samples() {
        List<ByteString> samples = new ArrayList<>();
        Candidate last = null;
        for (Candidate candidate : candidates) {
            if (last == null) {
                last = candidate;
            } else if (partOf(candidate) > partOf(last) && Keys.compare(candidate.key(), last.key()) > 0) {
                samples.add(ByteString.copyFrom(candidate.key()));
                last = candidate;
            }
        }
        return samples;
    }

    /** Encloses the range tombstones in a few spans, each over an equal number of them. */
    private List<Range> deletedSpans() {
        List<Range> spans = new ArrayList<>();
        int count = Math.min(deleted.size(), MAX_DELETED_SPANS);
        for (int i = 0; i < count; i++) {
            byte[] start = deleted.get(i * deleted.size() / count).start();
            byte[] end = deleted.get((i + 1) * deleted.size() / count - 1).end();
            spans.add(new KeyRange(Arrays.copyOf(start, Math.min(start.length, MAX_SAMPLE_BYTES)), roundUp(end))
                    .toProto());
        }
        return spans;
    }

    /** Returns a short end bound that is not below {@code end}. */
    private static byte[] roundUp(byte[] end) {
        if (end.length <= MAX_SAMPLE_BYTES) {
            return end;
        }
        for (int length = MAX_SAMPLE_BYTES; length > 0; length--) {
            if (end[length - 1] != (byte) 0xff) {
                byte[] above = Arrays.copyOf(end, length);
                above[length - 1]++;
                return above;
            }
        }
        return KeyRange.ALL.end();
    }

    private long partOf(Candidate candidate) {
        return candidate.position() * PARTS / rawBytes;
    }

    /** The least and the greatest of some numbers, or zeros if there are none. */
    private static final class Extent {
        private long least = Long.MAX_VALUE;
        private long greatest = Long.MIN_VALUE;
        private long count;

        void add(long value) {
            least = Math.min(least, value);
            greatest = Math.max(greatest, value);
            count++;
        }

        long least() {
            return count == 0 ? 0 : least;
        }

        long greatest() {
            return count == 0 ? 0 : greatest;
        }
    }
}
