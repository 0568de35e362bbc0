package io.sinterdb.coordinator;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sinterdb.proto.internal.AttemptReport;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.Orders;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.internal.PullRequest;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.internal.SlicesGrpc;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A compaction server's side of the protocol, for {@link ModelJobs}. A merge takes time and writes nothing. */
final class ModelCompactionServer {
    static final int SLOTS = 4;
    static final long BYTES_PER_SECOND_AND_SLOT = 64 << 20;

    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration RETRY_PAUSE = Duration.ofMillis(200);

    final ModelCluster.Host host;

    /** In finished files, whether or not they were of use. */
    long mergedBytes;

    private final ModelCluster cluster;
    private final Map<Long, AttemptReport> attempts = new LinkedHashMap<>();
    private long sequence;
    private long obeyed;

    ModelCompactionServer(ModelCluster cluster) {
        this.cluster = cluster;
        this.host = cluster.new Host(Role.ROLE_COMPACTION_SERVER);
        host.unary(
                NodeGrpc.getDescribeMethod(),
                request -> completedFuture(
                        NodeReport.newBuilder().setMember(host.member).build()));
        host.join();
        pull();
    }

    private void pull() {
        if (!host.isAlive()) {
            return;
        }
        PullRequest request = PullRequest.newBuilder()
                .setServer(host.member.getId())
                .setProcess(1)
                .setSequence(++sequence)
                .setSlots(SLOTS)
                .addAllAttempts(attempts.values())
                .build();
        cluster.callLeader(SlicesGrpc.getPullMethod(), request, CALL_TIMEOUT)
                .whenComplete((orders, failure) -> cluster.later(failure == null ? Duration.ZERO : RETRY_PAUSE, () -> {
                    if (failure == null && request.getSequence() > obeyed) {
                        obeyed = request.getSequence();
                        obey(request, orders);
                    }
                    if (request.getSequence() == sequence) {
                        pull();
                    }
                }));
    }

    private void obey(PullRequest request, Orders orders) {
        List<Long> named =
                orders.getOrdersList().stream().map(Orders.Order::getAttempt).toList();
        for (AttemptReport heard : request.getAttemptsList()) {
            attempts.computeIfPresent(
                    heard.getAttempt(), (id, attempt) -> named.contains(id) ? withoutPiecesOf(heard, attempt) : null);
        }
        for (Orders.Order order : orders.getOrdersList()) {
            long id = order.getAttempt();
            if (order.hasJob() && !attempts.containsKey(id)) {
                attempts.put(
                        id,
                        AttemptReport.newBuilder()
                                .setAttempt(id)
                                .setRegion(order.getJob().getRegion())
                                .setJob(order.getJob().getId())
                                .setRemaining(order.getSlice())
                                .build());
                mergeFile(id);
            }
            attempts.computeIfPresent(
                    id,
                    (same, attempt) ->
                            attempt.toBuilder().setPace(order.getPace()).build());
        }
    }

    private void mergeFile(long id) {
        long start = ModelJobs.offset(attempts.get(id).getRemaining().getStart());
        long end = ModelJobs.offset(attempts.get(id).getRemaining().getEnd());
        long fileEnd = Math.min(end, start + ModelJobs.FILE_BYTES);
        cluster.later(Duration.ofMillis((fileEnd - start) * 1000 / BYTES_PER_SECOND_AND_SLOT), () -> {
            if (!host.isAlive() || !attempts.containsKey(id)) {
                return;
            }
            mergedBytes += fileEnd - start;
            AttemptReport.Builder attempt = attempts.get(id).toBuilder()
                    .setRemaining(ModelJobs.range(fileEnd, end))
                    .addPieces(Piece.newBuilder()
                            .setRange(ModelJobs.range(start, fileEnd))
                            .setFile(FileRef.newBuilder().setName(id + "-" + start)));
            boolean last = fileEnd == end || attempt.getPace().getYield();
            attempts.put(id, (last ? attempt.clearRemaining() : attempt).build());
            if (!last) {
                mergeFile(id);
            }
            pull();
        });
    }

    private static AttemptReport withoutPiecesOf(AttemptReport heard, AttemptReport attempt) {
        List<Piece> unheard = attempt.getPiecesList().stream()
                .filter(piece -> !heard.getPiecesList().contains(piece))
                .toList();
        return attempt.toBuilder().clearPieces().addAllPieces(unheard).build();
    }
}
