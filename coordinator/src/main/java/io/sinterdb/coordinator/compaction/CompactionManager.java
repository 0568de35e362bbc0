package io.sinterdb.coordinator.compaction;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.proto.internal.JobsGrpc;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.SlicesGrpc;
import io.sinterdb.proto.v1.CompactionList;
import io.sinterdb.proto.v1.CompactionTotals;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Schedules the cluster's compactions while its coordinator leads. Thread-safe, and no method blocks. */
public final class CompactionManager implements AutoCloseable {
    private final ServerContext context;
    private final Executor timers;
    private final Executor storage;
    private final JobMeters meters;

    private volatile @Nullable SchedulerDriver driver;

    @GuardedBy("this")
    private boolean closed;

    public CompactionManager(ServerContext context) {
        this.context = context;
        this.timers = context.environment().pool("scheduler", 1);
        this.storage = context.environment().pool("scheduler-storage", 1);
        this.meters = new JobMeters(context.meters());
        context.membership().onChange(() -> timers.execute(() -> driver().ifPresent(SchedulerDriver::membersChanged)));
    }

    public void addRoutes(Routes routes) {
        routes.unary(JobsGrpc.getFollowMethod(), request -> leading().follow(request));
        routes.unary(JobsGrpc.getFinishMethod(), request -> leading().finish(request));
        routes.unary(SlicesGrpc.getPullMethod(), request -> leading().pull(request));
        new OperatorCalls(this::leading).addRoutes(routes);
    }

    /** Starts afresh. Owners and compaction servers tell a new leader all that it needs within a second. */
    public synchronized void lead() {
        if (driver == null && !closed) {
            SchedulerDriver begun = new SchedulerDriver(context, timers, storage, meters);
            driver = begun;
            begun.start();
        }
    }

    public void resign() {
        SchedulerDriver ended;
        synchronized (this) {
            ended = driver;
            driver = null;
        }
        if (ended != null) {
            ended.end();
        }
    }

    /**
     * Learns the foreground load from a region server's report. It needs one from each about once a second.
     *
     * @param requestRates that server's requests a second, by table
     */
    public void observe(NodeReport report, Map<String, Double> requestRates) {
        driver().ifPresent(present -> present.observe(report, requestRates));
    }

    public CompactionTotals totals() {
        return driver().map(SchedulerDriver::totals).orElse(CompactionTotals.getDefaultInstance());
    }

    public CompactionList list() {
        return driver().map(present -> present.list(job -> true)).orElse(CompactionList.getDefaultInstance());
    }

    public List<String> warnings() {
        return driver().map(SchedulerDriver::warnings).orElse(List.of());
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        resign();
    }

    static ServiceException notLeader() {
        return new ServiceException(Code.NOT_LEADER, "this coordinator does not lead; retry");
    }

    private Optional<SchedulerDriver> driver() {
        return Optional.ofNullable(driver);
    }

    private SchedulerDriver leading() {
        return driver().orElseThrow(CompactionManager::notLeader);
    }
}
