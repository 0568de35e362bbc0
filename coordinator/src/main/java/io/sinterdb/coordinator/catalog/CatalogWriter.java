package io.sinterdb.coordinator.catalog;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.storage.FencedException;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.CatalogRecord;
import io.sinterdb.proto.internal.SnapshotEntry;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Commits the leader's changes, one at a time.
 *
 * <p>A change is worked out only when its turn has come, from the catalog that it will apply to, so whatever it
 * checks still holds when it commits. A commit never has an unknown outcome: it is repeated until it succeeds or is
 * fenced, and a fence ends the term.
 */
public final class CatalogWriter {
    private static final Logger LOG = LoggerFactory.getLogger(CatalogWriter.class);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(2);

    private final Loop loop;
    private final CatalogStore store;
    private final Catalog catalog;
    private final Runnable onFenced;
    private final List<Consumer<CatalogChange>> listeners = new ArrayList<>();
    private final Map<String, CompletableFuture<Void>> requestsUnderWay = new HashMap<>();
    private CompletableFuture<Void> lastTurn = Steps.done();
    private volatile @Nullable ServiceException problem;

    /** Works out a change, or throws to refuse it. */
    public interface Edit {
        void fill(CatalogChange.Builder change);
    }

    public CatalogWriter(Loop loop, CatalogStore store, Catalog catalog, Runnable onFenced) {
        this.loop = loop;
        this.store = store;
        this.catalog = catalog;
        this.onFenced = onFenced;
    }

    public Catalog catalog() {
        return catalog;
    }

    public void onChange(Consumer<CatalogChange> listener) {
        listeners.add(listener);
    }

    /** Why commits are held up, if they are. Any thread may ask. */
    public Optional<ServiceException> problem() {
        return Optional.ofNullable(problem);
    }

    /** Refuses a user's request at once, and with the cause, while its commit would only wait. */
    public void checkWritable() {
        ServiceException cause = problem;
        if (cause != null) {
            throw cause;
        }
    }

    /**
     * Commits the term's first record, which fences the last leader. That leader can no longer finish the work that
     * it had begun, so its reservations and pending snapshots go.
     */
    public CompletableFuture<Void> takeOver() {
        return Steps.done(commit(change -> {
            change.setNextId(catalog.nextId()).addAllRemoved(catalog.reserved());
            catalog.snapshots().stream()
                    .filter(SnapshotEntry::getPending)
                    .forEach(snapshot -> change.addRemoved(snapshot.getId()));
        }));
    }

    /** Completes with the change once it is durable and applied. An empty one is not written. */
    public CompletableFuture<CatalogChange> commit(Edit edit) {
        return inTurn(() -> {
            CatalogChange.Builder builder = CatalogChange.newBuilder();
            edit.fill(builder);
            CatalogChange change = builder.build();
            if (change.getSerializedSize() == 0) {
                return completedFuture(change);
            }
            CompletableFuture<Void> durable = new CompletableFuture<>();
            write(store.recordOf(change, catalog), 0, durable);
            return durable.thenApply(written -> {
                catalog.apply(change);
                listeners.forEach(listener -> listener.accept(change));
                loop.signal();
                return change;
            });
        });
    }

    /** Takes a new id for an entry of {@code change}. */
    public long newId(CatalogChange.Builder change) {
        long id = Math.max(catalog.nextId(), change.getNextId());
        change.setNextId(id + 1);
        return id;
    }

    /** Reserves ids for as long as {@code work} runs. Those that it has not put in the catalog by then are gone. */
    public CompletableFuture<Void> withReservedIds(int count, Function<List<Long>, CompletableFuture<?>> work) {
        return commit(change -> IntStream.range(0, count).forEach(i -> change.addReserved(newId(change))))
                .thenCompose(reservation -> {
                    List<Long> ids = reservation.getReservedList();
                    return Steps.start(() -> Steps.done(work.apply(ids)))
                            .whenComplete((done, failure) -> commit(change -> ids.stream()
                                    .filter(catalog.reserved()::contains)
                                    .forEach(change::addRemoved)));
                });
    }

    /**
     * Runs {@code work} unless an earlier attempt of the request is under way or has committed. The work must name
     * the request in its last change.
     */
    public CompletableFuture<Void> once(String request, Supplier<CompletableFuture<?>> work) {
        if (request.length() > 128) {
            throw new ServiceException(Code.INVALID, "the request id is too long; give at most 128 characters");
        }
        CompletableFuture<Void> underWay = requestsUnderWay.get(request);
        if (underWay != null || catalog.hasCarriedOut(request)) {
            return underWay != null ? underWay : Steps.done();
        }
        checkWritable();
        CompletableFuture<Void> attempt = Steps.done(work.get());
        if (!request.isEmpty()) {
            requestsUnderWay.put(request, attempt);
            attempt.whenComplete((done, failure) -> requestsUnderWay.remove(request));
        }
        return attempt;
    }

    /** Completes if no other leader had written when it was called, so that memory and storage agree. */
    public CompletableFuture<Void> confirm() {
        return inTurn(() -> loop.io(store::isLatest).thenCompose(latest -> latest ? Steps.done() : fenced()));
    }

    private <T> CompletableFuture<T> inTurn(Supplier<CompletableFuture<T>> step) {
        CompletableFuture<T> result = lastTurn.thenComposeAsync(turn -> step.get(), loop);
        lastTurn = Steps.done(result).exceptionally(refused -> null);
        return result;
    }

    private void write(CatalogRecord record, int failures, CompletableFuture<Void> durable) {
        loop.ioTask(() -> store.append(record)).whenComplete((written, thrown) -> {
            if (thrown == null) {
                problem = null;
                durable.complete(null);
            } else if (Futures.unwrap(thrown) instanceof FencedException) {
                fenced();
            } else {
                ServiceException cause = ServiceException.of(thrown);
                problem = new ServiceException(cause.code(), "cannot write the catalog: " + cause.getMessage());
                LOG.warn("Will write the catalog again: {}", cause.getMessage());
                loop.sleep(Steps.backOff(failures, LONGEST_PAUSE)).thenRun(() -> write(record, failures + 1, durable));
            }
        });
    }

    /** Ends the term, and returns a future that never completes. */
    private CompletableFuture<Void> fenced() {
        onFenced.run();
        return new CompletableFuture<>();
    }
}
