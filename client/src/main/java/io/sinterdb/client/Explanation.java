package io.sinterdb.client;

import java.util.List;

/**
 * How a table's files are laid out, what that has cost, and what its planner will do next.
 *
 * @param policy its compaction policy
 * @param regions in key order
 */
public record Explanation(String policy, List<Region> regions) {
    /**
     * One region, in detail.
     *
     * @param status the region. If it has no server, the rest is empty
     * @param runs newest first
     * @param jobs the reason for each job under way
     * @param next what the planner would do next, and why
     * @param flushedBytes file bytes that flushes wrote over the region's life
     * @param compactedBytes file bytes that compactions wrote over the region's life
     * @param entries entries in its files, old versions included
     * @param rawBytes their size before compression
     * @param tombstones those of them that are deletes
     * @param depth the most files that cover one key
     * @param gets gets since the region opened
     * @param scans scans since the region opened
     * @param writes writes since the region opened
     * @param filesSearched files that those gets searched
     * @param liveBytes an estimate of what a full compaction would leave
     */
    public record Region(
            RegionInfo status,
            List<Run> runs,
            List<String> jobs,
            List<String> next,
            long flushedBytes,
            long compactedBytes,
            long entries,
            long rawBytes,
            long tombstones,
            int depth,
            long gets,
            long scans,
            long writes,
            long filesSearched,
            long liveBytes) {
        static Region of(io.sinterdb.proto.v1.Explanation.Region from) {
            return new Region(
                    RegionInfo.of(from.getStatus()),
                    from.getRunsList().stream().map(Run::of).toList(),
                    List.copyOf(from.getJobsList()),
                    List.copyOf(from.getNextList()),
                    from.getFlushedBytes(),
                    from.getCompactedBytes(),
                    from.getEntries(),
                    from.getRawBytes(),
                    from.getTombstones(),
                    from.getDepth(),
                    from.getGets(),
                    from.getScans(),
                    from.getWrites(),
                    from.getFilesSearched(),
                    from.getLiveBytes());
        }
    }

    /**
     * Files that do not overlap each other.
     *
     * @param level its place in the policy's scheme
     * @param files their number
     * @param bytes their size
     * @param span from its first key to its last
     */
    public record Run(int level, int files, long bytes, KeyRange span) {
        static Run of(io.sinterdb.proto.v1.Explanation.Run from) {
            return new Run(from.getLevel(), from.getFiles(), from.getBytes(), new KeyRange(from.getSpan()));
        }
    }

    static Explanation of(io.sinterdb.proto.v1.Explanation from) {
        return new Explanation(
                from.getPolicy(), from.getRegionsList().stream().map(Region::of).toList());
    }
}
