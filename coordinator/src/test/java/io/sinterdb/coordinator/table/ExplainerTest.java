package io.sinterdb.coordinator.table;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FileStats;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionDetail;
import io.sinterdb.proto.v1.Explanation;
import io.sinterdb.proto.v1.Range;
import org.junit.jupiter.api.Test;

class ExplainerTest {
    @Test
    void ordersRunsByAgeAndEstimatesWhatIsLive() {
        Manifest manifest = Manifest.newBuilder()
                .addFiles(file(6, 1, "a", "f", 400))
                .addFiles(file(0, 3, "x", "z", 30))
                .addFiles(file(6, 1, "f", "m", 600))
                .addFiles(file(0, 2, "c", "h", 50))
                .build();

        Explanation.Region region =
                Explainer.of(RegionDetail.newBuilder().setManifest(manifest).build());

        assertThat(region.getRunsList())
                .map(run ->
                        run.getLevel() + " " + run.getFiles() + " " + run.getBytes() + " " + KeyRange.of(run.getSpan()))
                .containsExactly("0 1 30 [x, z)", "0 1 50 [c, h)", "6 2 1000 [a, m)");
        assertThat(region.getDepth()).isEqualTo(2);
        assertThat(region.getLiveBytes()).isEqualTo(1030);
        assertThat(region.getEntries()).isEqualTo(4 * 5);
    }

    /** The region uses half of a file of ten entries. */
    private static FileRef file(int level, long run, String start, String end, long bytes) {
        return FileRef.newBuilder()
                .setLevel(level)
                .setRun(run)
                .setRange(Range.newBuilder()
                        .setStart(ByteString.copyFromUtf8(start))
                        .setEnd(ByteString.copyFromUtf8(end)))
                .setBytes(bytes)
                .setLength(2 * bytes)
                .setStats(FileStats.newBuilder().setEntries(10).setMaxSequence(run))
                .build();
    }
}
