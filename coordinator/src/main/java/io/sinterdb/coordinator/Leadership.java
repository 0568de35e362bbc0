package io.sinterdb.coordinator;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.coordinator.catalog.CatalogStore;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.compaction.CompactionManager;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Pending;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Starts and ends terms. The election only says when to try: a term begins with a catalog commit, and another
 * coordinator's commit ends it, whatever the election says.
 *
 * <pre>
 * standby → elected → load the catalog → commit a first record → leading
 * any of these → no longer elected → standby
 * any of these → fenced, or storage failed → pause → elected, or standby
 * </pre>
 */
final class Leadership {
    private static final Logger LOG = LoggerFactory.getLogger(Leadership.class);
    private static final int PAUSE_MILLIS = 500;
    private static final int MAX_CALLS = 10_000;

    private final ServerContext context;
    private final CompactionManager compactions;
    private final Loop.Threads threads;
    /** Outlives the terms, on their thread. */
    private final Loop loop;

    private final Pending calls = new Pending();
    private boolean pausing;
    private volatile @Nullable Loop termLoop;
    private volatile @Nullable CatalogWriter writer;
    private volatile @Nullable Term term;
    private volatile @Nullable ServiceException problem;

    Leadership(ServerContext context, CompactionManager compactions) {
        this.context = context;
        this.compactions = compactions;
        this.threads = Loop.Threads.of(context.environment());
        this.loop = newLoop();
    }

    void start() {
        context.membership().onChange(() -> loop.execute(this::followElection));
        loop.execute(this::followElection);
    }

    Optional<Term> term() {
        return Optional.ofNullable(term);
    }

    /** What keeps an elected coordinator from leading, or from committing. */
    Optional<ServiceException> problem() {
        CatalogWriter current = writer;
        return Optional.ofNullable(problem).or(() -> current == null ? Optional.empty() : current.problem());
    }

    boolean isElected() {
        Optional<String> self = context.membership().self().map(Member::getSession);
        return self.isPresent() && self.equals(context.membership().leader().map(Member::getSession));
    }

    /** Runs a call on the loop. If the term ends first, its outcome is unknown until a retry settles it. */
    <R> CompletableFuture<R> call(Function<Term, CompletableFuture<R>> handler) {
        CompletableFuture<R> reply = new CompletableFuture<>();
        loop.execute(() -> {
            Term current = term;
            if (current == null) {
                reply.completeExceptionally(
                        problem().filter(cause -> cause.code() == Code.CORRUPT).orElseGet(this::notLeader));
            } else if (calls.size() >= MAX_CALLS) {
                reply.completeExceptionally(new ServiceException(
                        Code.OVERLOADED, "the coordinator has too many calls under way; try again"));
            } else {
                calls.add(reply);
                Steps.start(() -> handler.apply(current)).whenComplete((result, failure) -> {
                    if (failure == null) {
                        reply.complete(result);
                    } else {
                        fail(reply, ServiceException.of(failure));
                    }
                });
            }
        });
        return reply;
    }

    /** Stops at once. Any thread may call this. */
    void close() {
        loop.end();
        Optional.ofNullable(termLoop).ifPresent(Loop::end);
    }

    /** To a deposed leader, what its successor has collected looks like damage. So it makes sure before it says so. */
    private void fail(CompletableFuture<?> reply, ServiceException failure) {
        CatalogWriter current = writer;
        if (failure.code() != Code.CORRUPT || current == null) {
            reply.completeExceptionally(failure);
            return;
        }
        current.confirm()
                .whenComplete((stillLeading, doubt) ->
                        reply.completeExceptionally(doubt == null ? failure : ServiceException.of(doubt)));
    }

    private void followElection() {
        Term current = term;
        if (!isElected()) {
            problem = null;
            endTerm("another coordinator is elected, or none");
        } else if (current != null) {
            current.membersChanged();
        } else if (termLoop == null && !pausing) {
            beginTerm();
        }
    }

    private void beginTerm() {
        Loop next = newLoop();
        termLoop = next;
        CatalogStore store = new CatalogStore(context.objects(), next.randomLong());
        next.io(store::load)
                .thenCompose(catalog -> {
                    CatalogWriter first =
                            new CatalogWriter(next, store, catalog, () -> retry("another coordinator has committed"));
                    writer = first;
                    problem = null;
                    return first.takeOver().thenRun(() -> lead(new Term(next, context, store, first, compactions)));
                })
                .exceptionally(thrown -> {
                    ServiceException failure = ServiceException.of(thrown);
                    if (problem == null) {
                        LOG.error("Cannot load the catalog: {}", failure.getMessage());
                    }
                    problem = failure;
                    retry("the catalog did not load");
                    return null;
                });
    }

    private void lead(Term next) {
        LOG.info("Leading");
        compactions.lead();
        next.start();
        term = next;
    }

    /** The pause is random, so that two coordinators that both believe they lead do not fence each other in step. */
    private void retry(String reason) {
        endTerm(reason);
        pausing = true;
        loop.sleep(Duration.ofMillis(PAUSE_MILLIS + (long) Math.floorMod(loop.randomLong(), PAUSE_MILLIS)))
                .thenRun(() -> {
                    pausing = false;
                    followElection();
                });
    }

    private void endTerm(String reason) {
        Optional.ofNullable(termLoop).ifPresent(Loop::end);
        termLoop = null;
        writer = null;
        if (term != null) {
            LOG.info("No longer leading: {}", reason);
            term = null;
            compactions.resign();
            calls.failAll(new ServiceException(
                    Code.UNAVAILABLE, "the coordinator lost the lead during the call, which may have taken effect"));
        }
    }

    private ServiceException notLeader() {
        return new ServiceException(
                Code.NOT_LEADER,
                problem()
                        .map(cause -> "the coordinator cannot lead: " + cause.getMessage())
                        .orElse("this coordinator does not lead; try again"));
    }

    private Loop newLoop() {
        return new Loop(context.environment(), context.network(), threads);
    }
}
