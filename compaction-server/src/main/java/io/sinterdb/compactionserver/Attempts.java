package io.sinterdb.compactionserver;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.merge.FilterException;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.AttemptReport;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Orders;
import io.sinterdb.proto.internal.Orders.Order;
import io.sinterdb.proto.internal.Pace;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Range;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * The server's attempts, from the order that starts each until the manager has heard how it ended. It lives on the
 * server's loop.
 */
final class Attempts {
    private static final Logger LOG = LoggerFactory.getLogger(Attempts.class);
    /** The heartbeat does not depend on the merge, so only the server can tell that its storage hangs. */
    private static final Duration LONGEST_STEP = Duration.ofMinutes(5);

    private final SliceRun.Tools tools;
    private final Executor loop;
    private final int slots;
    private final Supplier<String> address;
    private final Runnable onNews;
    private final DiskHealth health;
    private final Map<Long, Attempt> attempts = new LinkedHashMap<>();
    private boolean draining;
    private final AtomicInteger running = new AtomicInteger();

    /** Calls {@code onNews} when there is something that the manager should hear at once. */
    Attempts(SliceRun.Tools tools, Executor loop, int slots, Supplier<String> address, Runnable onNews) {
        this.tools = tools;
        this.loop = loop;
        this.slots = slots;
        this.address = address;
        this.onNews = onNews;
        this.health = new DiskHealth(tools, loop, onNews);
    }

    int offeredSlots() {
        return draining || !health.problem().isEmpty() ? 0 : slots;
    }

    /** Any thread may ask. */
    String problem() {
        return health.problem();
    }

    /** Any thread may ask. */
    int running() {
        return running.get();
    }

    /** Whether the manager has heard the end of every attempt. */
    boolean isEmpty() {
        return attempts.isEmpty();
    }

    List<AttemptReport> report() {
        return attempts.values().stream().map(Attempt::report).toList();
    }

    /** Takes the answer to a request, which acknowledges the pieces that the request carried. */
    void obey(List<AttemptReport> reported, Orders orders) {
        Set<Long> named = orders.getOrdersList().stream().map(Order::getAttempt).collect(Collectors.toSet());
        for (AttemptReport report : reported) {
            Attempt attempt = attempts.get(report.getAttempt());
            if (attempt != null) {
                attempt.unheard.removeAll(report.getPiecesList());
                if (!named.contains(attempt.id)) {
                    attempt.end();
                    attempts.remove(attempt.id);
                }
            }
        }
        for (Order order : orders.getOrdersList()) {
            Attempt attempt = attempts.get(order.getAttempt());
            if (attempt != null) {
                attempt.setPace(order.getPace());
            } else if (order.hasJob() && offeredSlots() > 0) {
                Attempt begun = new Attempt(order);
                attempts.put(begun.id, begun);
                running.incrementAndGet();
                begun.run.start();
            }
        }
    }

    /** Takes no more slices, and ends each at its next checkpoint. */
    void drain() {
        draining = true;
        attempts.values().forEach(attempt -> attempt.setPace(attempt.ordered));
    }

    /** Ends every attempt now. What they have finished is still reported. */
    void stop() {
        draining = true;
        attempts.values().forEach(Attempt::end);
    }

    void failHung() {
        for (Attempt attempt : List.copyOf(attempts.values())) {
            if (attempt.remaining != null && attempt.run.nanosInStep() > LONGEST_STEP.toNanos()) {
                attempt.fail(
                        "a step of the merge has hung for " + LONGEST_STEP.toMinutes() + " minutes", true, Level.WARN);
            }
        }
    }

    private static String describe(Throwable failure) {
        if (failure instanceof FilterException) {
            return String.valueOf(failure.getMessage());
        }
        if (failure instanceof NoSuchFileException missing) {
            return "file " + missing.getFile() + " is missing from storage";
        }
        ServiceException known = ServiceException.of(failure);
        if (known.code() == Code.INTERNAL) {
            LOG.error("A merge met an unexpected error", failure);
        }
        return known.getMessage();
    }

    private final class Attempt implements SliceRun.Listener {
        final long id;
        final Job job;
        final SliceRun run;
        final List<Piece> unheard = new ArrayList<>();
        Pace ordered;
        /** Null once it has ended. */
        @Nullable
        Range remaining;

        String failure = "";

        Attempt(Order order) {
            id = order.getAttempt();
            job = order.getJob();
            ordered = order.getPace();
            remaining = order.getSlice();
            run = new SliceRun(tools, job, KeyRange.of(order.getSlice()), ordered, this);
        }

        @Override
        public void checkpoint(Piece piece, boolean last) {
            loop.execute(() -> {
                if (remaining != null) {
                    unheard.add(piece.toBuilder().setHolder(address.get()).build());
                    remaining = remaining.toBuilder()
                            .setStart(piece.getRange().getEnd())
                            .build();
                    if (last) {
                        end();
                    }
                    if (piece.hasFile()) {
                        health.succeeded();
                    }
                    onNews.run();
                }
            });
        }

        @Override
        public void failed(Throwable thrown) {
            loop.execute(() -> {
                if (remaining != null) {
                    // Inputs are collected when their region is split, merged or dropped under a job. If the job
                    // is still wanted, its owner warns once the manager has set it aside.
                    Level level = thrown instanceof NoSuchFileException ? Level.DEBUG : Level.WARN;
                    fail(describe(thrown), DiskHealth.isOwnFault(thrown), level);
                }
            });
        }

        void fail(String cause, boolean ownFault, Level level) {
            LOG.atLevel(level)
                    .log("Job {}.{} of table {} failed: {}", job.getRegion(), job.getId(), job.getTable(), cause);
            failure = cause;
            end();
            if (ownFault) {
                health.failed(job, cause);
            }
            onNews.run();
        }

        void setPace(Pace pace) {
            ordered = pace;
            run.setPace(draining ? pace.toBuilder().setYield(true).build() : pace);
        }

        void end() {
            if (remaining != null) {
                remaining = null;
                running.decrementAndGet();
                run.stop();
            }
        }

        AttemptReport report() {
            AttemptReport.Builder report = AttemptReport.newBuilder()
                    .setAttempt(id)
                    .setRegion(job.getRegion())
                    .setJob(job.getId())
                    .addAllPieces(unheard)
                    .setBytesRead(run.bytesReadSinceCheckpoint())
                    .setFailure(failure)
                    .setPace(ordered);
            return (remaining == null ? report : report.setRemaining(remaining)).build();
        }
    }
}
