package io.sinterdb.coordinator.assignment;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.RegionReport;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the leader knows of a region beyond the catalog. A new leader learns it afresh. */
public final class RegionState {
    /** An operation has the region to itself. */
    boolean held;

    /** Its server has refused the present epoch, so it needs a new one. */
    boolean refused;

    /** Failed attempts to open it since it last served, and why the last one failed. */
    int failures;

    @Nullable
    ServiceException problem;

    long retryNanos;
    long settledNanos;

    private @Nullable RegionReport report;
    private long reportNanos;
    private double load;

    /** Its server's last report of it. */
    public Optional<RegionReport> report() {
        return Optional.ofNullable(report);
    }

    /** Requests a second, between its last two reports. */
    public double load() {
        return load;
    }

    public Optional<ServiceException> problem() {
        return Optional.ofNullable(problem);
    }

    /** Says that whatever kept the region from opening has been mended. */
    public void forgetProblem() {
        failures = 0;
        problem = null;
    }

    boolean isDamaged() {
        return problem != null && problem.code() == Code.CORRUPT;
    }

    void observe(RegionReport next, long nanos) {
        if (report != null && report.getEpoch() == next.getEpoch() && nanos > reportNanos) {
            load = (requests(next) - requests(report)) * 1e9 / (nanos - reportNanos);
        }
        report = next;
        reportNanos = nanos;
    }

    private static long requests(RegionReport report) {
        return report.getGets() + report.getScans() + report.getWrites();
    }
}
