package io.sinterdb.clustertests.simulation;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.LocateRequest;
import io.sinterdb.proto.internal.Locations;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.RoutingGrpc;
import io.sinterdb.proto.internal.ScanPage;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.Pair;
import io.sinterdb.regionserver.data.Session;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Speaks the region servers' protocol, and retries for ever, so that every outcome is known in the end. It clings to
 * a location until that fails it, which is what brings stale reads to light.
 */
final class Client {
    private static final Duration TIMEOUT = Duration.ofSeconds(1);
    private static final Duration LONG_TIMEOUT = Duration.ofSeconds(20);
    private static final Duration LEAST_PAUSE = Duration.ofMillis(50);
    private static final Duration MOST_PAUSE = Duration.ofSeconds(1);

    final Host host;

    /** How often it waits long for an answer before it tries again. */
    double patience;

    private final SimulatedCluster cluster;
    private final Scheduler scheduler;
    private final String table;
    private final long id;
    private final NavigableSet<Long> unsettled = new TreeSet<>();
    private Locations locations = Locations.getDefaultInstance();
    private long writes;

    Client(SimulatedCluster cluster, String name, String table) {
        this.cluster = cluster;
        this.scheduler = cluster.scheduler;
        this.table = table;
        this.host = new Host(scheduler, name);
        this.id = host.randomLong();
    }

    CompletableFuture<Optional<String>> get(String key) {
        byte[] bytes = ByteString.copyFromUtf8(key).toByteArray();
        return retry(range -> range.contains(bytes), () -> Call.newBuilder().setGet(ByteString.copyFrom(bytes)))
                .thenApply(
                        reply -> reply.hasValue() ? Optional.of(reply.getValue().toStringUtf8()) : Optional.empty());
    }

    CompletableFuture<WriteResult> write(Write.Builder write) {
        long number = ++writes;
        long start = scheduler.now();
        byte[] key = write.getMutations(0).getKey().toByteArray();
        unsettled.add(number);
        write.setClientLow(id).setNumber(number);
        return retry(
                        range -> range.contains(key),
                        () -> Call.newBuilder()
                                .setWrite(write.setSettledBelow(unsettled.first())
                                        .setAgeMillis((scheduler.now() - start) / 1_000_000)))
                .thenCompose(reply -> {
                    unsettled.remove(number);
                    WriteResult result = reply.getWritten();
                    if (result.getResumeKey().isEmpty()) {
                        return completedFuture(result);
                    }
                    write.getMutationsBuilder(0).setKey(result.getResumeKey());
                    return write(write);
                });
    }

    /** Returns the pairs in the order in which they came. */
    CompletableFuture<List<Pair>> scan(KeyRange range, boolean reverse) {
        Predicate<KeyRange> first = reverse
                ? region -> region.overlaps(range) && KeyRange.compareEnds(range.end(), region.end()) <= 0
                : region -> region.contains(range.start());
        StartScan start = StartScan.newBuilder()
                .setRange(range.toProto())
                .setReverse(reverse)
                .build();
        return retry(first, () -> Call.newBuilder().setStartScan(start)).thenCompose(reply -> {
            ScanPage page = reply.getPage();
            return page.hasRest()
                    ? scan(KeyRange.of(page.getRest()), reverse)
                            .thenApply(rest -> Stream.concat(page.getPairsList().stream(), rest.stream())
                                    .toList())
                    : completedFuture(page.getPairsList());
        });
    }

    private CompletableFuture<Reply> retry(Predicate<KeyRange> region, Supplier<Call.Builder> call) {
        return attempt(region, call).exceptionallyCompose(thrown -> {
            ServiceException failure = ServiceException.of(thrown);
            if (Failures.isBug(failure.code())
                    || failure.code() == Failure.Code.INVALID
                    || failure.code() == Failure.Code.OUTCOME_UNKNOWN) {
                scheduler.fail(host.name + " was told: " + failure.getMessage(), failure);
            }
            return host.sleep(scheduler.between(LEAST_PAUSE, MOST_PAUSE))
                    .thenCompose(over -> locate())
                    .thenCompose(located -> retry(region, call));
        });
    }

    private CompletableFuture<Reply> attempt(Predicate<KeyRange> region, Supplier<Call.Builder> request) {
        Locations.Location location = locations.getRegionsList().stream()
                .filter(known -> region.test(KeyRange.of(known.getRange()))
                        && !known.getAddress().isEmpty())
                .findFirst()
                .orElse(null);
        if (location == null) {
            return CompletableFuture.failedFuture(new ServiceException(Failure.Code.WRONG_SERVER, "no server"));
        }
        Node server = cluster.at(location.getAddress());
        Call call = request.get().setRegion(location.getRegion()).build();
        // Only a caller that waits through a failover hears what the old owner says afterwards.
        Duration timeout = scheduler.chance(patience) ? LONG_TIMEOUT : TIMEOUT;
        return cluster.wires.call(host, server.host, timeout, () -> new Conversation(server, call).answer);
    }

    private CompletableFuture<?> locate() {
        LocateRequest request = LocateRequest.newBuilder().setTable(table).build();
        return cluster.askCoordinator(host, RoutingGrpc.getLocateMethod(), request, TIMEOUT)
                .handle((answer, failure) -> locations = failure == null ? answer : locations);
    }

    /** One call in a session of its own. A scan's pages are joined, with a pause before each. */
    private final class Conversation {
        private final CompletableFuture<Reply> answer = new CompletableFuture<>();
        private final List<Pair> pairs = new ArrayList<>();
        private final Node server;
        private final Call call;
        private final Session session;

        Conversation(Node server, Call call) {
            this.server = server;
            this.call = call;
            this.session = server.open(this::onReply);
            session.accept(call);
        }

        private void onReply(Reply reply) {
            scheduler.trace.mix(reply.getSerializedSize());
            scheduler.trace.note(
                    server.host.name,
                    () -> "answers " + host.name + ": " + SimulatedCluster.show(call) + " -> "
                            + SimulatedCluster.show(reply));
            pairs.addAll(reply.getPage().getPairsList());
            if (reply.getPage().getScanner() != 0) {
                Call next = call.toBuilder()
                        .setContinueScan(reply.getPage().getScanner())
                        .build();
                server.host.sleep(LEAST_PAUSE).thenRun(() -> session.accept(next));
            } else if (reply.hasFailure()) {
                answer.completeExceptionally(new ServiceException(reply.getFailure()));
            } else if (reply.hasPage()) {
                answer.complete(reply.toBuilder()
                        .setPage(reply.getPage().toBuilder().clearPairs().addAllPairs(pairs))
                        .build());
            } else {
                answer.complete(reply);
            }
        }
    }
}
