package io.sinterdb.common.sorted;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.Keys;
import io.sinterdb.proto.internal.FileStats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Gathers what planners need to know of a file, in constant memory. */
final class StatsBuilder {
    private static final int PARTS = 16;
    private static final int MAX_CANDIDATES = 8 * PARTS;
    private static final int MAX_SAMPLE_BYTES = 64;

    /** A key's prefix, and the raw bytes before it. */
    private record Candidate(byte[] key, long position) {}

    private final Extent sequences = new Extent();
    private final Extent writeTimes = new Extent();
    private final Extent tombstoneTimes = new Extent();
    private final Extent expiries = new Extent();
    private final List<Candidate> candidates = new ArrayList<>();
    private long entries;
    private long tombstones;
    private long rangeTombstones;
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

    void add(RangeTombstone tombstone) {
        rangeTombstones++;
        sequences.add(tombstone.sequence());
        writeTimes.add(tombstone.writeTime());
        tombstoneTimes.add(tombstone.writeTime());
    }

    FileStats build(long createdTime) {
        return FileStats.newBuilder()
                .setEntries(entries)
                .setTombstones(tombstones)
                .setRangeTombstones(rangeTombstones)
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
