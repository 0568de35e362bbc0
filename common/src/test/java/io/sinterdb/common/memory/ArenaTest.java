package io.sinterdb.common.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sinterdb.common.testing.Seeds;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class ArenaTest {
    private final PagePool pool = new PagePool();
    private final Random random = new Random(Seeds.next());

    @Test
    void keepsWhatIsWrittenAcrossPagesAndSlabs() {
        List<Arena> arenas = List.of(new Arena(pool), new Arena(pool));
        record Written(Arena arena, long address, byte[] bytes) {}
        List<Written> written = new ArrayList<>();
        for (int i = 0; i < 1000; i++) {
            Arena arena = arenas.get(random.nextInt(2));
            byte[] bytes = new byte[random.nextInt(5 * PagePool.PAGE_BYTES)];
            random.nextBytes(bytes);
            long address = arena.extend(bytes.length);
            arena.write(address, ByteBuffer.wrap(bytes), bytes.length);
            written.add(new Written(arena, address, bytes));
        }

        for (Written each : written) {
            assertThat(each.arena().read(each.address(), each.bytes().length)).isEqualTo(each.bytes());
        }
        arenas.forEach(Arena::free);
        arenas.forEach(Arena::free);
        assertThat(pool.usedBytes()).isZero();
    }

    @Test
    void aCopyThatRacesWithReuseIsWholeOrRefused() throws Exception {
        int length = 8 * PagePool.PAGE_BYTES;
        record Filled(Arena arena, byte with) {}
        AtomicReference<Filled> latest = new AtomicReference<>();
        AtomicBoolean over = new AtomicBoolean();
        CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> {
            byte[] content = new byte[length];
            for (byte fill = 0; !over.get(); fill++) {
                Arrays.fill(content, fill);
                Arena arena = new Arena(pool);
                arena.write(arena.extend(length), ByteBuffer.wrap(content), length);
                Optional.ofNullable(latest.getAndSet(new Filled(arena, fill)))
                        .ifPresent(old -> old.arena().free());
            }
        });
        try {
            await().until(() -> latest.get() != null);
            byte[] copy = new byte[length];
            byte[] expected = new byte[length];
            for (int whole = 0; whole < 20_000; ) {
                Filled filled = latest.get();
                if (filled.arena().tryRead(copy, length)) {
                    Arrays.fill(expected, filled.with());
                    assertThat(Arrays.mismatch(copy, expected)).isEqualTo(-1);
                    whole++;
                }
            }
        } finally {
            over.set(true);
        }
        writer.get();

        latest.get().arena().free();
        assertThat(latest.get().arena().tryRead(new byte[length], length)).isFalse();
    }
}
