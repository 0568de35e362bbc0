package io.sinterdb.regionserver.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockCursor;
import io.sinterdb.common.sorted.BlockListener;
import io.sinterdb.common.sorted.SortedFileWriter;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.regionserver.memory.PagePool;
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
        BlockCache cache = files.cache();
        Block content = files.acquire(write()).load().readBlock(0);
        int fit = CAPACITY / content.bytes().remaining();
        Shelf inputs = new Shelf(100, 2 * fit);
        Shelf outputs = new Shelf(101, 3);
        IntStream.range(0, 2 * fit).forEach(index -> cache.add(inputs, index, new MarkedBlock(content), 15));
        int seated = IntStream.range(0, fit)
                .filter(index -> inputs.get(index) != null)
                .max()
                .orElseThrow();

        cache.succeed(inputs.get(seated), outputs, 0, new MarkedBlock(content), 2);
        assertThat(inputs.get(seated)).isNull();
        cache.add(outputs, 1, new MarkedBlock(content), 2);
        cache.add(outputs, 2, new MarkedBlock(content), 2);

        assertThat(outputs.get(0)).isNotNull();
        assertThat(outputs.get(1)).isNull();
    }

    @Test
    void aBlockWhoseSeatWasInheritedCanBeCachedAgain() throws IOException {
        BlockCache cache = files.cache();
        Block content = files.acquire(write()).load().readBlock(0);
        Shelf input = new Shelf(100, 1);
        Shelf output = new Shelf(101, 1);
        cache.succeed(cache.add(input, 0, new MarkedBlock(content), 1), output, 0, new MarkedBlock(content), 1);

        cache.add(input, 0, new MarkedBlock(content), 1);

        cache.evict(List.of(input.get(0), output.get(0)));
        assertThat(pool.usedBytes()).isZero();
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
