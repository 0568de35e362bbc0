package io.sinterdb.planner;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import java.util.List;
import java.util.Map;

/**
 * All that a planner may know of a region.
 *
 * @param jobs the jobs under way, whose inputs are among {@code files} but are not free
 * @param state what the last committed plan left, perhaps under another policy or in a parent region
 * @param idleMillis the time since the last write
 * @param wastedSeeks by file id, the reads that searched the file and found their answer in another
 */
public record PlanningInput(
        long region,
        KeyRange range,
        List<FileRef> files,
        List<Job> jobs,
        long nowMillis,
        ByteString state,
        Workload workload,
        long idleMillis,
        Map<Long, Long> wastedSeeks) {

    /** Recent requests a second, averaged over about a minute. */
    public record Workload(double writes, double gets, double scans) {
        public static final Workload IDLE = new Workload(0, 0, 0);
    }
}
