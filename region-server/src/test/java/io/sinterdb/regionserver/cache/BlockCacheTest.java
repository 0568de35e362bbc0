package io.sinterdb.regionserver.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.sinterdb.common.memory.PagePool;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockBuffer;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.regionserver.metrics.Counters;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BlockCacheTest {
    private static final int KEYS = 600;
    private static final int CAPACITY = 512 << 10;

    private final long seed = Seeds.next();
    private final PagePool pool = new PagePool();
    private final ObjectStore objects = new MemoryStorage().storage().objects();
    private final OpenFiles files =
            new OpenFiles(objects, new BlockCache(pool, CAPACITY), new Counters(new SimpleMeterRegistry()));
    private final BlockCache cache = files.cache();

    @Test
    void valuesOutliveTheirBlocksAndEveryPageComesBack() throws IOException {
        OpenFile file = files.acquire(write());

        Futures.all(IntStream.range(0, 3)
                        .mapToObj(reader -> Futures.run(
                                task -> new Thread(task).start(), () -> readAtRandom(file, new Random(seed + reader))))
                        .toList())
                .join();

        assertThat(pool.usedBytes())
                .isPositive()
                .isLessThanOrEqualTo(files.cache().usedBytes());
        files.release(List.of(file));
        assertThat(pool.usedBytes()).isZero();
    }

    @Test
    void aBlockKeepsTheSeatThatItInheritsWhereANewcomerIsTurnedAway() throws IOException {
        Block content = files.acquire(write()).load().readBlock(0, BlockBuffer.borrow());
        int fit = CAPACITY / content.bytes().remaining();
        Shelf inputs = new Shelf(100, 2 * fit);
        Shelf outputs = new Shelf(101, 3);
        IntStream.range(0, 2 * fit).forEach(index -> cache.seat(shelve(inputs, index, content, 15)));
        int seated = IntStream.range(0, fit)
                .filter(index -> inputs.get(index) != null)
                .max()
                .orElseThrow();

        cache.seatInPlaceOf(List.of(inputs.get(seated)), List.of(shelve(outputs, 0, content, 2)));
        assertThat(inputs.get(seated)).isNull();
        cache.seat(shelve(outputs, 1, content, 2));
        cache.seat(shelve(outputs, 2, content, 2));

        assertThat(outputs.get(0)).isNotNull();
        assertThat(outputs.get(1)).isNull();
    }

    @Test
    void aBlockWhoseSeatWasInheritedCanBeCachedAgain() throws IOException {
        Block content = files.acquire(write()).load().readBlock(0, BlockBuffer.borrow());
        Shelf input = new Shelf(100, 1);
        Shelf output = new Shelf(101, 1);
        cache.seat(shelve(input, 0, content, 1));
        cache.seatInPlaceOf(List.of(input.get(0)), List.of(shelve(output, 0, content, 1)));

        cache.seat(shelve(input, 0, content, 1));

        cache.evict(List.of(input.get(0), output.get(0)));
        assertThat(pool.usedBytes()).isZero();
    }

    @Test
    void aBlockThatTwoThreadsShelveIsSeatedAndChargedOnce() throws IOException {
        Block content = files.acquire(write()).load().readBlock(0, BlockBuffer.borrow());
        Shelf shelf = new Shelf(100, 1);
        long before = cache.usedBytes();
        CachedBlock warmed = shelve(shelf, 0, content, 1);

        cache.seat(shelve(shelf, 0, content, 1));
        cache.seatInPlaceOf(List.of(), List.of(warmed));

        assertThat(cache.usedBytes() - before).isEqualTo(warmed.weight());
        cache.evict(List.of(warmed));
        assertThat(pool.usedBytes()).isZero();
    }

    private CachedBlock shelve(Shelf shelf, int index, Block content, int uses) {
        CachedBlock cached = cache.shelve(shelf, index, content);
        cached.marks().heat().add(uses);
        return cached;
    }

    /** Checks each value only after the next read, which may have reused both its pages and its buffer. */
    private static void readAtRandom(OpenFile file, Random random) throws IOException {
        BlockBuffer buffer = BlockBuffer.borrow();
        ByteString kept = ByteString.copyFrom(valueOf(0));
        for (int reads = 0, last = 0; reads < 3000; reads++) {
            int number = random.nextInt(KEYS);
            byte[] key = keyOf(number);

            MarkedBlock block = file.block(file.load().findBlock(key), buffer, Access.STORAGE);
            BlockCursor entry = block.cursor();
            assertThat(entry.seek(key)).isTrue();
            assertThat(kept).isEqualTo(ByteString.copyFrom(valueOf(last)));
            kept = block.valueOf(entry);
            last = number;
        }
    }

    private FileRef write() throws IOException {
        try (SortedFileWriter writer =
                new SortedFileWriter(objects, "data/file", OutputOptions.getDefaultInstance(), 0, BlockListener.NONE)) {
            for (int number = 0; number < KEYS; number++) {
                writer.add(keyOf(number), number + 1, 0, 0, valueOf(number));
            }
            return writer.finish();
        }
    }

    private static byte[] keyOf(int number) {
        return String.format("%04d", number).getBytes(UTF_8);
    }

    /** One value makes a block too large for pages. */
    private static byte[] valueOf(int number) {
        byte[] value = new byte[number == KEYS / 2 ? 140_000 : number * 37 % 4000];
        Arrays.fill(value, (byte) number);
        return value;
    }
}
