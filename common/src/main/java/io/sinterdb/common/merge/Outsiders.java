package io.sinterdb.common.merge;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.RangeTombstone;
import io.sinterdb.proto.internal.Job;
import java.util.Arrays;
import java.util.List;
import java.util.TreeSet;

/** Where files outside a job may hold versions that the job's tombstones must go on hiding. */
final class Outsiders {
    /** From each of these keys up to the next, no outsider has a sequence number below the one in {@link #oldest}. */
    private final byte[][] starts;

    private final long[] oldest;

    Outsiders(List<Job.Outsider> outsiders) {
        TreeSet<byte[]> bounds = new TreeSet<>(Keys.ORDER);
        bounds.add(KeyRange.ALL.start());
        for (Job.Outsider outsider : outsiders) {
            bounds.add(outsider.getRange().getStart().toByteArray());
            bounds.add(outsider.getRange().getEnd().toByteArray());
        }
        starts = bounds.toArray(byte[][]::new);
        oldest = new long[starts.length];
        Arrays.fill(oldest, Long.MAX_VALUE);
        for (Job.Outsider outsider : outsiders) {
            KeyRange range = KeyRange.of(outsider.getRange());
            for (int i = stretchOf(range.start()); i < starts.length && range.endsAfter(starts[i]); i++) {
                oldest[i] = Math.min(oldest[i], outsider.getMinSequence());
            }
        }
    }

    boolean mayLieUnder(BlockCursor entry) {
        int low = 0;
        int high = starts.length - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (entry.compareKey(starts[middle]) >= 0) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return oldest[low] < entry.sequence();
    }

    boolean mayLieUnder(RangeTombstone tombstone) {
        KeyRange range = tombstone.range();
        for (int i = stretchOf(range.start()); i < starts.length && range.endsAfter(starts[i]); i++) {
            if (oldest[i] < tombstone.sequence()) {
                return true;
            }
        }
        return false;
    }

    private int stretchOf(byte[] key) {
        int found = Arrays.binarySearch(starts, key, Keys.ORDER);
        return found >= 0 ? found : -found - 2;
    }
}
