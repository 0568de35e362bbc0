package io.sinterdb.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.grpc.stub.StreamObserver;
import io.sinterdb.proto.v1.Ack;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.DrainRequest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.RepairReport;
import io.sinterdb.proto.v1.RepairRequest;
import io.sinterdb.proto.v1.TableRequest;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class AdminTest {
    private final Queue<Code> failures = new ConcurrentLinkedQueue<>();
    private final Queue<String> requestIds = new ConcurrentLinkedQueue<>();
    private final ScriptedServer server = new ScriptedServer(new AdminGrpc.AdminImplBase() {
        @Override
        public void dropTable(TableRequest request, StreamObserver<Ack> response) {
            requestIds.add(request.getRequestId());
            answer(response, Ack.getDefaultInstance());
        }

        @Override
        public void drain(DrainRequest request, StreamObserver<Ack> response) {
            answer(response, Ack.getDefaultInstance());
        }

        @Override
        public void repair(RepairRequest request, StreamObserver<RepairReport> response) {
            answer(response, RepairReport.getDefaultInstance());
        }
    });
    private final SinterClient client = SinterClient.builder()
            .seeds(server.address())
            .deadline(ScriptedCluster.PATIENCE)
            .build();

    @AfterEach
    void stop() {
        client.close();
        server.close();
    }

    @Test
    void aRetryCarriesTheSameRequestId() {
        failures.addAll(List.of(Code.NOT_LEADER, Code.UNAVAILABLE));
        client.admin().dropTable("t");

        assertThat(requestIds).hasSize(3).containsOnly(requestIds.element()).doesNotContain("");
    }

    @Test
    void aServerThatIsGoneHasDrainedOnlyIfAnEarlierAttemptMayHaveDoneIt() {
        failures.addAll(List.of(Code.UNAVAILABLE, Code.NOT_FOUND, Code.NOT_LEADER, Code.NOT_FOUND));
        client.admin().drain("s");

        assertThatThrownBy(() -> client.admin().drain("s")).isInstanceOf(SinterException.NotFound.class);
    }

    @Test
    void aRepairWhoseReportWasLostIsNotRepeated() {
        failures.add(Code.UNAVAILABLE);

        assertThatThrownBy(() -> client.admin().repair("t")).isInstanceOf(SinterException.OutcomeUnknown.class);
    }

    @Test
    void aDeadSeedIsPassedOver() {
        ScriptedServer dead = new ScriptedServer();
        dead.close();
        try (SinterClient both = SinterClient.connect(dead.address() + ", " + server.address())) {
            both.admin().dropTable("t");
        }

        assertThat(requestIds).hasSize(1);
    }

    @Test
    void seedsThatNeverAnswerFailCallsLongBeforeTheDeadline() {
        server.close();
        try (SinterClient lost = SinterClient.builder()
                .seeds(server.address())
                .deadline(Duration.ofDays(1))
                .connectTimeout(Duration.ofMillis(200))
                .build()) {
            assertThatThrownBy(() -> lost.admin().listTables())
                    .isInstanceOf(SinterException.Unavailable.class)
                    .hasMessageContaining("cannot reach " + server.address());
            assertThatThrownBy(() -> lost.table("t").put("a", "1"))
                    .isInstanceOf(SinterException.Unavailable.class)
                    .hasMessageContaining(server.address());
        }
    }

    private <R> void answer(StreamObserver<R> response, R success) {
        Code failure = failures.poll();
        if (failure == null) {
            response.onNext(success);
            response.onCompleted();
        } else {
            response.onError(ScriptedServer.status(failure));
        }
    }
}
