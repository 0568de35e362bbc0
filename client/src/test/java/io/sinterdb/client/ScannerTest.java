package io.sinterdb.client;

import static io.sinterdb.client.ScriptedServer.range;
import static io.sinterdb.client.ScriptedServer.refusal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.ScanPage;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Pair;
import io.sinterdb.proto.v1.Range;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ScannerTest extends ScriptedCluster {
    @ParameterizedTest
    @EnumSource(names = {"WRONG_SERVER", "SCAN_EXPIRED", "UNAVAILABLE"})
    void aLostScanStartsAgainAtWhatIsUnread(Code loss) {
        reply(page(7, range("c", "x"), "a", "b"), page(7, range("f", "x")), refusal(loss), page(0, null, "g"));

        assertThat(keys(Scan.all().to("x").limit(10))).containsExactly("a", "b", "g");
        Call resumed =
                server.calls().stream().filter(Call::hasStartScan).toList().get(1);
        assertThat(resumed.getStartScan().getRange()).isEqualTo(range("f", "x"));
        assertThat(resumed.getStartScan().getLimit()).isEqualTo(8);
    }

    @Test
    void aScanLostInsideAGroupFails() {
        Reply.Builder partial = page(7, range("g/2", ""), "g/1");
        partial.getPageBuilder().setInsideGroup(true);
        reply(partial, refusal(Code.WRONG_SERVER));
        Iterator<Entry> entries = table.scan(Scan.all()).iterator();

        assertThat(entries.next().keyText()).isEqualTo("g/1");
        assertThatThrownBy(entries::next).isInstanceOf(SinterException.ScanInterrupted.class);
        assertThatThrownBy(entries::next).isInstanceOf(SinterException.ScanInterrupted.class);
    }

    @Test
    void aReverseScanStartsInTheRegionBelowItsEnd() {
        server.regions = List.of(server.region(1, "", "g"), server.region(2, "g", "m"), server.region(3, "m", ""));
        reply(page(0, range("", "g"), "h"), page(0, null, "a"));

        assertThat(keys(Scan.all().to("m").reverse())).containsExactly("h", "a");
        assertThat(server.calls()).extracting(Call::getRegion).containsExactly(2L, 1L);
    }

    @Test
    void itReadsOnePageAheadAndFreesTheScanWhenClosed() {
        server.script = call -> page(7, range("b", ""), "a");
        try (Scanner scanner = table.scan(Scan.all())) {
            scanner.iterator().next();
            eventually(() -> server.calls().size() == 2);
        }
        eventually(() -> server.calls().stream().anyMatch(call -> call.getCloseScan() == 7));

        assertThat(server.calls()).filteredOn(Call::hasContinueScan).hasSize(1);
    }

    @Test
    void boundsOnlyNarrow() {
        server.script = call -> page(0, null);
        keys(Scan.prefix("b").from("a").to("bm").to("z"));
        keys(Scan.prefix(new byte[] {'a', (byte) 0xff}));

        assertThat(server.calls().get(0).getStartScan().getRange()).isEqualTo(range("b", "bm"));
        assertThat(server.calls().get(1).getStartScan().getRange().getEnd().toStringUtf8())
                .isEqualTo("b");
        assertThat(keys(Scan.prefix("b").from("c"))).isEmpty();
        assertThat(keys(Scan.all().limit(0))).isEmpty();
        assertThat(server.calls()).hasSize(2);
    }

    private List<String> keys(Scan scan) {
        try (Scanner scanner = table.scan(scan)) {
            return scanner.stream().map(Entry::keyText).toList();
        }
    }

    private static Reply.Builder page(long scanner, Range rest, String... keys) {
        ScanPage.Builder page = ScanPage.newBuilder().setScanner(scanner);
        for (String key : keys) {
            page.addPairs(Pair.newBuilder().setKey(ByteString.copyFromUtf8(key)));
        }
        return Reply.newBuilder().setPage(rest == null ? page : page.setRest(rest));
    }
}
