package io.sinterdb.regionserver;

import static io.sinterdb.regionserver.Engine.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.ScanPage;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Pair;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScanTest {
    private static final String LARGE = "v".repeat(10_000);

    @Test
    void aHeldScanKeepsItsSnapshotAndItsFilesThroughACompactionAndACollection() throws IOException {
        try (Engine engine =
                new Engine(Map.of(), "cache.size", "64KiB", "file.target-size", "64KiB", "compression", "none")) {
            engine.load(IntStream.range(0, 100), LARGE);
            engine.region.compact().join();
            engine.load(IntStream.range(100, 120), LARGE);
            ScanPage page = start(engine, StartScan.newBuilder());

            engine.write(Engine.deleteRange("", ""));
            engine.region.compact().join();
            assertThat(engine.region.collect()).isPositive();

            List<Pair> pairs = new ArrayList<>(page.getPairsList());
            while (page.getScanner() != 0) {
                page = engine.region
                        .await(Call.newBuilder().setContinueScan(page.getScanner()))
                        .getPage();
                pairs.addAll(page.getPairsList());
            }
            assertThat(Engine.entries(pairs))
                    .isEqualTo(IntStream.range(0, 120)
                            .mapToObj(i -> Map.entry(key(i), LARGE + i))
                            .toList());
            await().until(() ->
                    engine.region.collect() == 0 && engine.counters().getMemtableBytes() == 0);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPageEndsBetweenGroups(boolean reverse) throws IOException {
        try (Engine engine = new Engine(Map.of(), "group.prefix-length", "8")) {
            engine.load(IntStream.range(0, 100), LARGE);
            ScanPage page = start(engine, StartScan.newBuilder().setReverse(reverse));
            assertThat(page.getPairsCount()).isEqualTo(30);
            assertThat(page.getInsideGroup()).isFalse();
            assertThat(page.getRest())
                    .isEqualTo((reverse ? Engine.range("", "key00007") : Engine.range("key00003", "")).getRange());
        }
    }

    @Test
    void aPageSaysSoWhenItMustCutAGroup() throws IOException {
        try (Engine engine = new Engine(Map.of(), "group.prefix-length", "3")) {
            engine.load(IntStream.range(0, 500), LARGE);
            assertThat(start(engine, StartScan.newBuilder()).getInsideGroup()).isTrue();
        }
    }

    @Test
    void openScansAreBoundedAndExpire() throws IOException {
        try (Engine engine = new Engine(Map.of(), "scan.max-open", "1", "scan.idle-timeout", "1ms")) {
            engine.load(IntStream.range(0, 100), LARGE);
            long first = start(engine, StartScan.newBuilder()).getScanner();
            Call.Builder another = Call.newBuilder().setStartScan(StartScan.getDefaultInstance());
            assertThat(engine.region.call(another).join().getFailure().getMessage())
                    .contains("scan.max-open");

            await().until(() -> {
                engine.region.data().expireIdleScans();
                return engine.region.call(another).join().hasPage();
            });
            assertThat(engine.region
                            .call(Call.newBuilder().setContinueScan(first))
                            .join()
                            .getFailure()
                            .getCode())
                    .isEqualTo(Code.SCAN_EXPIRED);
        }
    }

    @Test
    void aLongScanLeavesTheHotSetCached() throws IOException {
        try (Engine engine = new Engine(Map.of(), "cache.size", "512KiB", "block.size", "4KiB")) {
            engine.load(IntStream.range(0, 8_000), "v".repeat(250));
            engine.region.settle();
            assertThat(engine.missesOf(IntStream.range(4_000, 4_800))).isPositive();
            assertThat(engine.region.scan(StartScan.getDefaultInstance())).hasSize(8_000);
            assertThat(engine.region.scan(
                            StartScan.newBuilder().setReverse(true).build()))
                    .hasSize(8_000);
            assertThat(engine.missesOf(IntStream.range(4_000, 4_800))).isZero();
        }
    }

    private static ScanPage start(Engine engine, StartScan.Builder scan) {
        return engine.region.await(Call.newBuilder().setStartScan(scan)).getPage();
    }
}
