package io.sinterdb.coordinator.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.proto.internal.DashboardView.Sample;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.ServerCounters;
import java.util.List;
import org.junit.jupiter.api.Test;

class HistoryTest {
    private final History history = new History();

    @Test
    void serversThatComeAndGoMakeNoSpike() {
        history.record(1_000, List.of(report("stays", 100), report("leaves", 9_000)), 0);
        history.record(3_000, List.of(report("stays", 160), report("joins", 5_000)), 0);

        Sample sample = history.samples().get(0);
        assertThat(sample.getReadsPerSecond()).isEqualTo(30);
        assertThat(sample.getMeanReadNanos()).isEqualTo(7);
        assertThat(sample.getHitRate()).isEqualTo(0.75);
        assertThat(sample.hasMeanWriteNanos()).isFalse();
    }

    @Test
    void itKeepsOnlyTheLatestSamples() {
        for (long time = 500; time < 1_000_000; time += 500) {
            history.record(time, List.of(), 0);
        }

        assertThat(history.samples())
                .hasSize(300)
                .last()
                .extracting(Sample::getTime)
                .isEqualTo(999_000L);
    }

    private static NodeReport report(String id, long reads) {
        return NodeReport.newBuilder()
                .setMember(Member.newBuilder().setId(id))
                .setCounters(ServerCounters.newBuilder()
                        .setReads(reads)
                        .setReadNanos(7 * reads)
                        .setCacheHits(3 * reads)
                        .setCacheMisses(reads))
                .build();
    }
}
