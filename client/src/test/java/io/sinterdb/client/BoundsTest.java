package io.sinterdb.client;

import static io.sinterdb.client.ScriptedServer.written;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.proto.internal.Calls;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class BoundsTest extends ScriptedCluster {
    private static final byte[] KEY = {1};

    @Test
    void whatIsOverALimitIsRefusedBeforeItIsSent() {
        Mutation large = Mutation.put(KEY, new byte[11 << 20]);

        assertRefused(() -> table.get(""), "the key is empty");
        assertRefused(() -> table.put(new byte[(16 << 10) + 1], KEY), "16 KiB");
        assertRefused(() -> table.put(KEY, new byte[(16 << 20) + 1]), "16 MiB");
        assertRefused(() -> table.atomic(List.of(large, large, large)), "32 MiB");
        assertRefused(() -> table.batch(List.of(large, large, large)), "32 MiB");
        assertRefused(() -> table.atomic(Collections.nCopies(10_001, Mutation.delete(KEY))), "10,000");
        assertRefused(() -> table.getAll(Collections.nCopies(10_001, KEY)), "10,000");
        assertRefused(() -> table.atomic(List.of()), "no mutation");
        assertRefused(() -> table.deleteRange("b", "a"), "swap");
        assertRefused(() -> table.put("k", "v", Duration.ZERO), "1 ms");
        assertRefused(() -> table.put("half \ud83d", "v"), "surrogate");
        assertThat(table.async().put("half \ude00", "v")).isCompletedExceptionally();
        assertThat(server.frames).isEmpty();
    }

    @Test
    void whatIsAtALimitIsSent() {
        table.put(new byte[16 << 10], new byte[16 << 20]);
        table.put("\ud83d\ude00", "");

        assertThat(server.calls()).hasSize(2);
    }

    @Test
    void callsShareFramesOfAboutAMebibyte() {
        table.batch(IntStream.range(0, 500)
                .mapToObj(i -> Mutation.put("k" + i, "v".repeat(10_000)))
                .toList());

        assertThat(server.calls()).hasSize(500);
        assertThat(server.frames).extracting(Calls::getSerializedSize).allMatch(bytes -> bytes <= 1 << 20);
        assertThat(server.frames).anyMatch(frame -> frame.getCallsCount() > 1);
    }

    @Test
    void aStuckRegionLeavesRoomForTheOthers() {
        server.regions = List.of(server.region(1, "", "m"), server.region(2, "m", ""));
        server.script = call -> call.getRegion() == 1 ? null : written();
        try (SinterClient small = SinterClient.builder()
                .seeds(server.address())
                .maxPendingBytes(100_000)
                .build()) {
            AsyncTable async = small.table("t").async();
            List<CompletableFuture<Void>> stuck = new ArrayList<>();
            for (int i = 0; i < 200; i++) {
                async.put("z", "flows").join();
                stuck.add(async.put("a" + i, "v".repeat(1000)));
                async.put("z", "flows").join();
            }

            assertThat(stuck.stream().filter(put -> !put.isDone()).count()).isBetween(25L, 50L);
            assertThatThrownBy(stuck.get(199)::join).hasCauseInstanceOf(SinterException.Overloaded.class);
        }
    }

    @Test
    void aCallbackThatWouldBlockTheClientThrowsInstead() {
        server.script = call -> null;
        CompletableFuture<?> nested =
                table.withDeadline(Duration.ofSeconds(1)).async().get("a").handle((value, late) -> table.get("b"));

        assertThatThrownBy(nested::join).hasCauseInstanceOf(IllegalStateException.class);
    }

    @Test
    void runningOutOfMemoryForAResultReachesItsCaller() {
        CompletableFuture<String> reply = new CompletableFuture<>();
        CompletableFuture<byte[]> result = Outcomes.of(() -> reply, value -> {
            throw new OutOfMemoryError();
        });
        reply.complete("large");

        assertThat(result).isDone();
        assertThatThrownBy(() -> Outcomes.awaitRead(result)).isInstanceOf(OutOfMemoryError.class);
    }

    private static void assertRefused(ThrowingCallable call, String why) {
        assertThatThrownBy(call)
                .isInstanceOf(SinterException.InvalidRequest.class)
                .hasMessageContaining(why);
    }
}
