package io.sinterdb.regionserver;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.RegisterRequest;
import io.sinterdb.proto.internal.RegistryGrpc;
import io.sinterdb.regionserver.compaction.LocalMerger;
import io.sinterdb.regionserver.hosting.Assignments;
import io.sinterdb.regionserver.hosting.Incarnation;
import io.sinterdb.regionserver.log.Log;
import io.sinterdb.regionserver.region.Backoff;
import io.sinterdb.regionserver.region.Leader;
import io.sinterdb.regionserver.region.Resources;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives each of a server's membership sessions an incarnation, and ends the incarnation when the session ends. */
final class Enrollment {
    private static final Logger LOG = LoggerFactory.getLogger(Enrollment.class);
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(3);
    private static final Backoff BACKOFF = new Backoff(Duration.ofMillis(50), Duration.ofMillis(500));

    private final Resources resources;
    private final ServerContext context;
    private final LocalMerger merger;
    private final Executor loop;
    private final Executor logThread;
    private volatile Optional<Assignments> current = Optional.empty();
    private volatile boolean closed;

    // The loop's alone.
    private boolean enrolling;
    private int failures;

    Enrollment(Resources resources) {
        this.resources = resources;
        this.context = resources.context();
        this.merger = new LocalMerger(resources);
        this.loop = context.environment().pool("enroll", 1);
        this.logThread = context.environment().pool("log", 1);
    }

    void start() {
        context.membership().onChange(() -> loop.execute(this::reconcile));
        loop.execute(this::reconcile);
    }

    Optional<Incarnation> incarnation() {
        return current.map(Assignments::incarnation);
    }

    Optional<Assignments> assignments() {
        return current;
    }

    void close() {
        closed = true;
        incarnation().ifPresent(Incarnation::end);
    }

    private void reconcile() {
        Optional<Member> self = context.membership().self();
        // Without a session the lease lapses by itself, and the same session may yet come back.
        if (self.isEmpty()
                || enrolling
                || closed
                || incarnation().map(Incarnation::session).equals(self.map(Member::getSession))) {
            return;
        }
        incarnation().ifPresent(old -> {
            LOG.warn("Incarnation {} has lost its session; rejoining with no regions", old.id());
            old.end();
        });
        current = Optional.empty();
        enrolling = true;
        Leader.call(
                        context,
                        RegistryGrpc.getRegisterMethod(),
                        RegisterRequest.newBuilder().setMember(self.get()).build(),
                        CALL_TIMEOUT)
                .thenCompose(registration -> Futures.run(loop, () -> begin(registration.getIncarnation(), self.get())))
                .whenCompleteAsync(
                        (done, failure) -> {
                            enrolling = false;
                            failures = failure == null ? 0 : failures + 1;
                            if (failures == 20) {
                                LOG.warn(
                                        "Cannot register yet: {}",
                                        ServiceException.of(failure).getMessage());
                            }
                            context.environment().schedule(BACKOFF.after(failures), loop, this::reconcile);
                        },
                        loop);
    }

    private void begin(long id, Member self) throws IOException {
        Log log =
                new Log(context.environment(), logThread, context.logs().create(id), resources.counters().loggedBytes);
        Incarnation next = new Incarnation(id, self.getSession(), resources, log, merger);
        current = Optional.of(new Assignments(next));
        LOG.info("Registered as incarnation {}", id);
        if (closed) {
            next.end();
        }
    }
}
