package io.sinterdb.coordinator.elastic;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.RegionReport;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SizePolicyTest {
    private static final Settings TABLE = Settings.of(Map.of("region.split-size", "8KiB", "region.split-load", "100"));
    private static final SizePolicy PLAIN = new SizePolicy(TABLE);
    private static final SizePolicy GROUPED = new SizePolicy(TABLE.with(TableSettings.GROUP_DELIMITER, ":"));

    @Test
    void splitsAtTheLimitOrAfterLastingLoad() {
        assertThat(split(PLAIN, "", "", 8191, Duration.ofSeconds(59))).isEmpty();
        assertThat(split(PLAIN, "", "", 8192, Duration.ZERO)).hasValue("size:middle");
        assertThat(split(PLAIN, "", "", 0, Duration.ofMinutes(1))).hasValue("load:middle");
    }

    @Test
    void neverCutsAGroup() {
        assertThat(split(GROUPED, "", "", 8192, Duration.ZERO)).hasValue("size:");
        assertThat(split(GROUPED, "size:", "", 8192, Duration.ZERO)).hasValue("size;");
        assertThat(split(GROUPED, "size:", "size;", 8192, Duration.ZERO)).isEmpty();
    }

    @Test
    void loadThatPlacementCanEvenOutIsNoReasonToSplit() {
        assertThat(PLAIN.isHot(500, 400)).isTrue();
        assertThat(PLAIN.isHot(500, 600)).isFalse();
        assertThat(PLAIN.isHot(99, 10)).isFalse();
    }

    @Test
    void theHalvesOfASplitAreFarFromMerging() {
        assertThat(PLAIN.isSmall(2048, 25)).isTrue();
        assertThat(PLAIN.isSmall(8192 / 2, 0)).isFalse();
        assertThat(PLAIN.isSmall(0, 100 / 2.0)).isFalse();
    }

    private static Optional<String> split(SizePolicy policy, String start, String end, long bytes, Duration hot) {
        RegionReport report = RegionReport.newBuilder()
                .setFileBytes(bytes)
                .setSizeSplitKey(ByteString.copyFromUtf8("size:middle"))
                .setLoadSplitKey(ByteString.copyFromUtf8("load:middle"))
                .build();
        KeyRange range = new KeyRange(start.getBytes(StandardCharsets.UTF_8), end.getBytes(StandardCharsets.UTF_8));
        return policy.splitKey(range, report, hot).map(Keys::show);
    }
}
