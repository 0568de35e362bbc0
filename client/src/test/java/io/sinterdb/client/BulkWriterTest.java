package io.sinterdb.client;

import static io.sinterdb.client.ScriptedServer.refusal;
import static io.sinterdb.client.ScriptedServer.written;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class BulkWriterTest extends ScriptedCluster {
    @Test
    void theLaterWriteToAKeyWinsThroughRetries() {
        long seed = Long.getLong("seed", System.nanoTime());
        System.out.println("seed " + seed);
        Random faults = new Random(seed);
        Map<String, String> stored = new ConcurrentHashMap<>();
        server.script = call -> {
            if (faults.nextInt(3) == 0) {
                return refusal(Code.WRONG_SERVER);
            }
            stored.put(
                    keyOf(call),
                    call.getWrite().getMutations(0).getPut().getValue().toStringUtf8());
            return written();
        };
        Random keys = new Random(seed + 1);
        Map<String, String> expected = new HashMap<>();
        BulkWriter writer = table.bulkWriter();
        for (int i = 0; i < 2000; i++) {
            String key = "k" + keys.nextInt(200);
            writer.put(key, "v" + i);
            expected.put(key, "v" + i);
        }
        writer.close();

        assertThat(stored).isEqualTo(expected);
        assertThat(writer.written()).isEqualTo(2000);
    }

    @Test
    void itBlocksWhileItsMemoryIsFull() throws InterruptedException {
        server.script = call -> null;
        BulkWriter writer = table.bulkWriter();
        AtomicInteger queued = new AtomicInteger();
        Thread loader = new Thread(() -> {
            try {
                while (queued.get() < 100) {
                    writer.put(new byte[] {(byte) queued.get()}, new byte[1 << 20]);
                    queued.incrementAndGet();
                }
            } catch (SinterException closed) {
                // Ends the thread, as the test intends.
            }
        });
        loader.start();
        eventually(() -> server.calls().size() >= 8 && loader.getState() == Thread.State.WAITING);
        client.close();
        loader.join();

        assertThat(queued).hasValue(8);
    }

    @Test
    void aFailureStopsItAndLeavesTheCountOfLeadingWrites() {
        server.script = call -> keyOf(call).equals("c") ? refusal(Code.STORAGE_FULL) : written();
        BulkWriter writer = table.bulkWriter();
        writer.put("a", "1");
        assertThatThrownBy(() -> writer.put("", "1")).isInstanceOf(SinterException.InvalidRequest.class);
        writer.put("b", "1");

        assertThatThrownBy(() -> {
                    writer.put("c", "1");
                    writer.put("c", "2");
                    writer.put("d", "1");
                    writer.flush();
                })
                .isInstanceOf(SinterException.StorageFull.class);
        assertThatThrownBy(writer::close).isInstanceOf(SinterException.StorageFull.class);
        assertThat(writer.written()).isEqualTo(2);
        assertThat(server.calls()).filteredOn(call -> keyOf(call).equals("c")).hasSize(1);
    }

    private static String keyOf(Call call) {
        return call.getWrite().getMutations(0).getKey().toStringUtf8();
    }
}
