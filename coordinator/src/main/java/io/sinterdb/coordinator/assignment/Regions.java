package io.sinterdb.coordinator.assignment;

import static com.google.common.base.Preconditions.checkState;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CatalogChange;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Tracks which regions are settled: known to be served as the catalog says, with their table's latest settings.
 * The {@link Reconciler} works on the rest. An operation holds the regions that it changes, which keeps the
 * reconciler and other operations away from them.
 */
public final class Regions {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final Set<Code> PASSING = Set.of(Code.WRONG_SERVER, Code.UNAVAILABLE, Code.OVERLOADED);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(1);
    private static final int MAX_ATTEMPTS = 60;

    private final Loop loop;
    private final Catalog catalog;
    private final Map<Long, RegionState> states = new HashMap<>();
    private final NavigableSet<Long> unsettled = new TreeSet<>();

    public Regions(Loop loop, CatalogWriter writer) {
        this.loop = loop;
        this.catalog = writer.catalog();
        catalog.regions().forEach(this::unsettle);
        writer.onChange(this::follow);
    }

    public RegionState state(RegionEntry region) {
        RegionState state = states.get(region.getId());
        if (state == null) {
            state = new RegionState();
            // Late news of a region that is gone must not bring its state back.
            if (catalog.region(region.getId()).isPresent()) {
                states.put(region.getId(), state);
            }
        }
        return state;
    }

    public boolean isSettled(RegionEntry region) {
        return !unsettled.contains(region.getId());
    }

    public boolean isHeld(RegionEntry region) {
        return state(region).held;
    }

    /** Whether an operation may start on the region now. */
    public boolean isIdle(RegionEntry region) {
        return isSettled(region) && !isHeld(region);
    }

    public int unsettledCount() {
        return unsettled.size();
    }

    /** Holds regions while {@code work} runs. It may leave them in any state: the reconciler checks them next. */
    public <T> CompletableFuture<T> hold(List<RegionEntry> regions, Supplier<CompletableFuture<T>> work) {
        return reserve(regions, work).whenComplete((result, failure) -> regions.forEach(this::unsettle));
    }

    /**
     * Waits until the regions that {@code choice} gives are all idle, and starts {@code work} in the same step. After
     * a failure that may pass, as that of a move or a crash does, it chooses again.
     */
    public CompletableFuture<Void> withIdle(
            Supplier<List<RegionEntry>> choice, Function<List<RegionEntry>, CompletableFuture<Void>> work) {
        return withIdle(choice, work, 0);
    }

    public CompletableFuture<Void> awaitSettled(Supplier<List<RegionEntry>> choice) {
        return await(choice, this::isSettled);
    }

    /** Returns a balancer over the regions' present places, given the servers that it may use. */
    public Balancer balancer(List<Long> servers, Predicate<RegionEntry> movable) {
        return new Balancer(
                servers,
                catalog.regions().stream()
                        .map(region -> forBalancer(region, movable.test(region)))
                        .toList());
    }

    /** Chooses among {@code servers} for regions that are on none of them. */
    public List<Balancer.Move> place(List<RegionEntry> homeless, List<Long> servers) {
        return balancer(servers, region -> false)
                .place(homeless.stream()
                        .map(region -> forBalancer(region, true))
                        .toList());
    }

    /** As {@link #hold}, for work that keeps track of what it has settled. */
    <T> CompletableFuture<T> reserve(List<RegionEntry> regions, Supplier<CompletableFuture<T>> work) {
        List<RegionState> held = regions.stream().map(this::state).toList();
        checkState(held.stream().noneMatch(state -> state.held), "a region is held twice");
        held.forEach(state -> state.held = true);
        return Steps.start(work).whenComplete((result, failure) -> {
            held.forEach(state -> state.held = false);
            loop.signal();
        });
    }

    List<RegionEntry> unsettled() {
        return unsettled.stream().map(id -> catalog.region(id).orElseThrow()).toList();
    }

    void settle(RegionEntry region) {
        RegionState state = state(region);
        state.forgetProblem();
        state.settledNanos = loop.nanoTime();
        unsettled.remove(region.getId());
    }

    void unsettle(RegionEntry region) {
        if (catalog.region(region.getId()).isPresent() && unsettled.add(region.getId())) {
            loop.signal();
        }
    }

    private CompletableFuture<Void> withIdle(
            Supplier<List<RegionEntry>> choice,
            Function<List<RegionEntry>, CompletableFuture<Void>> work,
            int failures) {
        return await(choice, this::isIdle)
                .thenCompose(idle -> Steps.start(() -> work.apply(choice.get())).exceptionallyCompose(thrown -> {
                    ServiceException failure = ServiceException.of(thrown);
                    if (!PASSING.contains(failure.code())) {
                        throw failure;
                    }
                    if (failures >= MAX_ATTEMPTS) {
                        throw new ServiceException(Code.UNAVAILABLE, failure.getMessage());
                    }
                    return loop.sleep(Steps.backOff(failures, LONGEST_PAUSE))
                            .thenCompose(over -> withIdle(choice, work, failures + 1));
                }));
    }

    /** Fails if damage keeps a region closed, or once none of them has made progress for a long time. */
    private CompletableFuture<Void> await(Supplier<List<RegionEntry>> choice, Predicate<RegionEntry> ready) {
        return loop.until(new BooleanSupplier() {
            private int fewest = Integer.MAX_VALUE;
            private long progressNanos;

            @Override
            public boolean getAsBoolean() {
                List<RegionEntry> awaited =
                        choice.get().stream().filter(ready.negate()).toList();
                if (awaited.size() < fewest) {
                    fewest = awaited.size();
                    progressNanos = loop.nanoTime();
                }
                for (RegionEntry region : awaited) {
                    ServiceException problem = state(region).problem;
                    boolean damaged = state(region).isDamaged() && !isHeld(region);
                    if (damaged || loop.hasPassed(PATIENCE, progressNanos)) {
                        throw new ServiceException(
                                damaged ? Code.CORRUPT : Code.UNAVAILABLE,
                                catalog.describe(region) + " is not served: "
                                        + (problem != null ? problem.getMessage() : whyNotServed()));
                    }
                }
                return awaited.isEmpty();
            }
        });
    }

    private String whyNotServed() {
        return catalog.servers().isEmpty()
                ? "the cluster has no region server; start one"
                : "it is still opening or moving; see 'sinter status'";
    }

    private Balancer.Region forBalancer(RegionEntry region, boolean movable) {
        return new Balancer.Region(
                region.getId(),
                region.getTable(),
                region.getIncarnation(),
                state(region).load(),
                movable);
    }

    private void follow(CatalogChange change) {
        for (long id : change.getRemovedList()) {
            states.remove(id);
            unsettled.remove(id);
            catalog.regionsOn(id).forEach(this::unsettle);
        }
        change.getTablesList().forEach(table -> catalog.regionsOf(table).forEach(this::unsettle));
        for (RegionEntry region : change.getRegionsList()) {
            state(region).refused = false;
            unsettle(region);
        }
    }
}
