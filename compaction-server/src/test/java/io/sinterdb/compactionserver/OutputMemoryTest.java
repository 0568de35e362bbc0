package io.sinterdb.compactionserver;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.memory.PagePool;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class OutputMemoryTest {
    private static final int BLOCK_BYTES = 1_000;
    private static final int CAPACITY = 5_500;

    private long now;
    private final PagePool pool = new PagePool();
    private final OutputMemory memory = new OutputMemory(pool, CAPACITY, () -> now);

    @Test
    void theOldestFileMakesRoom() {
        write("old", 2);
        write("middle", 2);
        write("new", 3);

        assertThat(sizes("old", 0, 1)).containsExactly(0, 0);
        assertThat(sizes("middle", 0, 1)).containsExactly(BLOCK_BYTES, BLOCK_BYTES);
        assertThat(sizes("new", 2, 3, -1)).containsExactly(BLOCK_BYTES, 0, 0);
    }

    @Test
    void aFileLargerThanTheMemoryKeepsItsStart() {
        write("huge", 20);

        assertThat(sizes("huge", 0, 4, 5, 19)).containsExactly(BLOCK_BYTES, BLOCK_BYTES, 0, 0);
    }

    @Test
    void aFileEvictedWhileItIsWrittenNeverServesABlockUnderAnotherIndex() {
        write("slow", 1);
        write("fast", 5);
        memory.add("slow", 1, new byte[BLOCK_BYTES], BLOCK_BYTES);

        assertThat(sizes("slow", 0, 1)).containsExactly(0, 0);
    }

    @Test
    void releasedAndForgottenFilesGiveBackTheirMemory() {
        write("released", 1);
        write("forgotten", 1);
        write("in use", 1);
        now = 100;
        sizes("in use", 0);

        memory.release("released");
        memory.releaseUnusedFor(50);

        assertThat(memory.bytes()).isBetween((long) BLOCK_BYTES, 2L * BLOCK_BYTES - 1);
        assertThat(pool.usedBytes()).isEqualTo(PagePool.PAGE_BYTES);
        assertThat(sizes("in use", 0)).containsExactly(BLOCK_BYTES);
    }

    @Test
    void blocksComeBackWholeAndOutliveTheirPages() {
        List<ByteString> written = IntStream.range(0, 40)
                .mapToObj(index -> ByteString.copyFromUtf8(("<" + index + ">").repeat(index % 30 + 1)))
                .toList();
        for (int index = 0; index < written.size(); index++) {
            memory.add(
                    "file",
                    index,
                    written.get(index).toByteArray(),
                    written.get(index).size());
        }

        List<ByteString> fetched =
                memory.fetch("file", IntStream.range(0, 40).boxed().toList());
        write("next", 5);

        assertThat(sizes("file", 0)).containsExactly(0);
        assertThat(fetched).isEqualTo(written);
    }

    @Test
    void oneAnswerIsBounded() {
        write("file", 1);

        List<ByteString> blocks = memory.fetch("file", Collections.nCopies(100_000, 0));

        assertThat(blocks).hasSize(100_000);
        assertThat(blocks.stream().mapToLong(ByteString::size).sum()).isLessThan(32 << 20);
    }

    private void write(String file, int blocks) {
        for (int index = 0; index < blocks; index++) {
            memory.add(file, index, new byte[2 * BLOCK_BYTES], BLOCK_BYTES);
            assertThat(memory.bytes()).isLessThanOrEqualTo(CAPACITY);
        }
    }

    private List<Integer> sizes(String file, Integer... indexes) {
        return memory.fetch(file, List.of(indexes)).stream()
                .map(ByteString::size)
                .toList();
    }
}
