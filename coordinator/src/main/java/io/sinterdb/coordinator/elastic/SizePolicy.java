package io.sinterdb.coordinator.elastic;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.Grouping;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.settings.CoordinatorSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.RegionReport;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * When a table's regions should split or merge. A merged region has at most a quarter of the size and load that would
 * split it, and the halves of a split have twice that, so neither undoes the other.
 */
final class SizePolicy {
    private static final int MERGE_DIVISOR = 4;

    private final long splitBytes;
    private final double splitLoad;
    private final Duration splitLoadTime;
    private final Optional<Duration> mergeAfter;
    private final Grouping grouping;

    SizePolicy(Settings table) {
        this.splitBytes = table.get(CoordinatorSettings.SPLIT_SIZE);
        this.splitLoad = table.get(CoordinatorSettings.SPLIT_LOAD)
                .map(Integer::doubleValue)
                .orElse(Double.POSITIVE_INFINITY);
        this.splitLoadTime = table.get(CoordinatorSettings.SPLIT_LOAD_TIME);
        this.mergeAfter = table.get(CoordinatorSettings.MERGE_AFTER);
        this.grouping = Grouping.of(table);
    }

    /** A split helps only a region that is too busy for any placement to even out. */
    boolean isHot(double load, double fairShare) {
        return load >= splitLoad && load > fairShare;
    }

    boolean isSmall(long bytes, double load) {
        return bytes <= splitBytes / MERGE_DIVISOR && load <= splitLoad / MERGE_DIVISOR;
    }

    /** Only files count towards a split, so a memtable that is larger than a region may be must not wait to fill. */
    boolean needsFlush(RegionReport report) {
        return report.getMemtableBytes() >= splitBytes;
    }

    boolean mayMergeAfter(Duration small) {
        return mergeAfter.isPresent() && small.compareTo(mergeAfter.get()) >= 0;
    }

    /** Returns where to split a region that has been hot for the given time, if it should split and can. */
    Optional<byte[]> splitKey(KeyRange range, RegionReport report, Duration hot) {
        Optional<byte[]> bySize =
                report.getFileBytes() >= splitBytes ? boundNear(report.getSizeSplitKey(), range) : Optional.empty();
        return bySize.or(() ->
                hot.compareTo(splitLoadTime) >= 0 ? boundNear(report.getLoadSplitKey(), range) : Optional.empty());
    }

    /**
     * Moves a key to the start of its atomic group, or to the group's end if the region starts with that group. A
     * region that is all one group cannot split.
     */
    private Optional<byte[]> boundNear(ByteString key, KeyRange range) {
        if (key.isEmpty()) {
            return Optional.empty();
        }
        KeyRange group = grouping.groupOf(key.toByteArray());
        return Stream.of(group.start(), group.end())
                .filter(bound -> Keys.compare(bound, range.start()) > 0 && range.endsAfter(bound))
                .filter(bound -> bound.length <= Keys.MAX_KEY_BYTES)
                .filter(bound -> Arrays.equals(grouping.groupOf(bound).start(), bound))
                .findFirst();
    }
}
