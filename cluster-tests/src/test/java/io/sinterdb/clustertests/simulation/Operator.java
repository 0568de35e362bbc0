package io.sinterdb.clustertests.simulation;

import static io.sinterdb.clustertests.simulation.Workload.TABLE;

import com.google.protobuf.Message;
import io.grpc.MethodDescriptor;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.AlterTableRequest;
import io.sinterdb.proto.v1.CloneSnapshotRequest;
import io.sinterdb.proto.v1.CompactRequest;
import io.sinterdb.proto.v1.CreateSnapshotRequest;
import io.sinterdb.proto.v1.MoveRequest;
import io.sinterdb.proto.v1.RegionAt;
import io.sinterdb.proto.v1.SnapshotRequest;
import io.sinterdb.proto.v1.TableRequest;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** An operator's requests: on their own for scripts, or at random. */
final class Operator {
    /** All but the one that drops data by design. */
    static final List<String> POLICIES = Stream.of(PolicySettings.Name.values())
            .filter(policy -> policy != PolicySettings.Name.FIFO)
            .map(policy -> policy.name().toLowerCase(Locale.ROOT).replace('_', '-'))
            .toList();

    private static final String SNAPSHOT = "snapshot";
    private static final String CLONE = "clone";
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    private final SimulatedCluster cluster;
    private final Scheduler scheduler;
    private int requests;

    /** A request that has not been sent yet. */
    final class Order<Q extends Message, R> {
        private final MethodDescriptor<Q, R> method;
        private final Q request;

        private Order(MethodDescriptor<Q, R> method, Q request) {
            this.method = method;
            this.request = request;
        }

        /** Sends it once, whatever comes of that. */
        void send() {
            cluster.askCoordinator(cluster.console, method, request, TIMEOUT);
        }

        CompletableFuture<R> insist() {
            return cluster.insist(method, request);
        }

        R await() {
            return scheduler.await(method.getBareMethodName() + " succeeds", insist());
        }
    }

    Operator(SimulatedCluster cluster) {
        this.cluster = cluster;
        this.scheduler = cluster.scheduler;
    }

    void doSomething() {
        int row = scheduler.random.nextInt(Workload.ROWS);
        Order<?, ?> order = switch (scheduler.random.nextInt(16)) {
            case 0, 1, 2 -> split(row);
            case 3, 4 -> merge(row);
            case 5, 6, 7 -> move(row, "");
            case 8 -> flush();
            case 9, 10, 11 -> compact();
            case 12 -> changePolicy();
            case 13 -> cluster.invariants.catalog().snapshots().isEmpty() ? takeSnapshot() : dropSnapshot();
            default -> cluster.invariants.catalog().findTable(CLONE).isEmpty() ? cloneSnapshot() : dropClone();
        };
        order.send();
    }

    /** Splits at the start of a row. */
    Order<RegionAt, ?> split(int row) {
        return new Order<>(AdminGrpc.getSplitMethod(), regionAt(row));
    }

    /** Merges a row's region with the next. */
    Order<RegionAt, ?> merge(int row) {
        return new Order<>(AdminGrpc.getMergeMethod(), regionAt(row));
    }

    /** An empty server lets the coordinator choose. */
    Order<MoveRequest, ?> move(int row, String server) {
        return new Order<>(
                AdminGrpc.getMoveMethod(),
                MoveRequest.newBuilder()
                        .setTable(TABLE)
                        .setKey(Workload.startOf(row))
                        .setServer(server)
                        .build());
    }

    Order<TableRequest, ?> flush() {
        return new Order<>(
                AdminGrpc.getFlushMethod(),
                TableRequest.newBuilder().setTable(TABLE).build());
    }

    Order<CompactRequest, ?> compact() {
        return new Order<>(
                AdminGrpc.getCompactMethod(),
                CompactRequest.newBuilder().setTable(TABLE).setWait(true).build());
    }

    Order<SnapshotRequest, ?> dropSnapshot() {
        return new Order<>(
                AdminGrpc.getDropSnapshotMethod(),
                SnapshotRequest.newBuilder()
                        .setSnapshot(SNAPSHOT)
                        .setRequestId(nextRequestId())
                        .build());
    }

    private Order<AlterTableRequest, ?> changePolicy() {
        return new Order<>(
                AdminGrpc.getAlterTableMethod(),
                AlterTableRequest.newBuilder()
                        .setTable(TABLE)
                        .putSettings("compaction.policy", scheduler.pick(POLICIES))
                        .build());
    }

    private Order<CreateSnapshotRequest, ?> takeSnapshot() {
        return new Order<>(
                AdminGrpc.getCreateSnapshotMethod(),
                CreateSnapshotRequest.newBuilder()
                        .setTable(TABLE)
                        .setSnapshot(SNAPSHOT)
                        .setRequestId(nextRequestId())
                        .build());
    }

    private Order<?, ?> cloneSnapshot() {
        return cluster.invariants.catalog().snapshots().isEmpty()
                ? takeSnapshot()
                : new Order<>(
                        AdminGrpc.getCloneSnapshotMethod(),
                        CloneSnapshotRequest.newBuilder()
                                .setSnapshot(SNAPSHOT)
                                .setTable(CLONE)
                                .setRequestId(nextRequestId())
                                .build());
    }

    private Order<TableRequest, ?> dropClone() {
        return new Order<>(
                AdminGrpc.getDropTableMethod(),
                TableRequest.newBuilder()
                        .setTable(CLONE)
                        .setRequestId(nextRequestId())
                        .build());
    }

    private RegionAt regionAt(int row) {
        return RegionAt.newBuilder()
                .setTable(TABLE)
                .setKey(Workload.startOf(row))
                .setRequestId(nextRequestId())
                .build();
    }

    private String nextRequestId() {
        return "request-" + ++requests;
    }
}
