package io.sinterdb.common.sorted;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What is stored: bytes that must stay readable, and bytes that are damaged. */
class SortedFileBytesTest {
    private static final List<Version> VERSIONS = List.of(
            new Version("apple", 7, 1_700_000_000_000L, 0, "red ".repeat(10)),
            new Version("apply", 300, 1_700_000_000_005L, 1_700_000_060_000L, ""),
            new Version("pear", 9, 1_699_999_999_999L, 0, null));
    private static final List<RangeTombstone> TOMBSTONES =
            List.of(new RangeTombstone(Version.range("b", "d"), 8, 1_700_000_000_002L));

    /** Version 1 of the format, by the number of its codec. */
    private static final List<String> GOLDEN = List.of("""
            00052a6170706c651c0072656420726564207265642072656420726564207265642072656420726564207265642072656420
            04010679b2090ab6a907000402706561722501000000000068e5cf8b010000030000005500000000834ddf5e004908031001
            18012036280730ac0238ffcf95ffbc314085d095ffbc3148ffcf95ffbc31500158e0a499ffbc3160e0a499ffbc31684d7205
            6170706c797204706561727a060a0162120164015e55047065617201016201640882d095ffbc310601000000000000000000
            010000000000000410000000001002000000000000000200000000022000000000200000000060000000028100000a000004
            0000000000a100000000e469cedf5e00000000000000010000006b88eda253696e7465725346""", """
            ef00052a6170706c651c0072656420040011f00504010679b2090ab6a907000402706561722501000100b068e5cf8b010000
            030000005500000001640591c6f00a01490803100118012036280730ac0238ffcf95ffbc314085d0070012480e00a2500158
            e0a499ffbc31600700f10b684d72056170706c797204706561727a060a0162120164013f5510007101016201640882420034
            0601000100030a00200410110020100206003100000008002002200b0001050010601400c08100000a0000040000000000a1
            00000001f39a77243f0000000000000001000000318c68c553696e7465725346""", """
            28b52ffd2055bd0100d40200052a6170706c651c007265642004010679b2090ab6a9070004027065617225010068e5cf8b01
            0000030000000200700173d22901550000000252d1beb528b52ffd20a10d0400140602490803100118012036280730ac0238
            ffcf95ffbc314085d048ffcf500158e0a499ffbc3160684d72056170706c797204706561727a060a01621201640149550101
            620164088206010004101002000000020220608100000a00000400000000000d003243500ebc180636800d158b2d39e0348a
            70c6996d00ecc046b2ca18a100000002ab4166be490000000000000001000000e87c912d53696e7465725346""");

    private final MemoryStorage storage = new MemoryStorage();
    private final ObjectStore store = storage.objects();

    @Test
    void theWriterGivesTheGoldenBytes() throws IOException {
        Version.write(store, "f", options(Compression.COMPRESSION_NONE, 100), VERSIONS, TOMBSTONES);

        assertThat(store.read("f")).isEqualTo(golden(Compression.COMPRESSION_NONE));
    }

    @ParameterizedTest
    @EnumSource(names = "UNRECOGNIZED", mode = EnumSource.Mode.EXCLUDE)
    void theGoldenBytesOpen(Compression codec) throws IOException {
        try (SortedFile file = SortedFile.open(store, plant(golden(codec)))) {
            file.verify();
            assertThat(Version.readAll(file)).isEqualTo(VERSIONS);
            assertThat(file.rangeTombstones().fragments()).isEqualTo(TOMBSTONES);
        }
    }

    @Test
    void aNewerVersionIsRefusedByName() {
        byte[] bytes = golden(Compression.COMPRESSION_NONE);
        int footer = bytes.length - Footer.BYTES;
        view(bytes).putInt(footer + Long.BYTES, 2);
        mendChecksum(bytes, footer, footer + 16);

        assertThatThrownBy(() -> SortedFile.open(store, plant(bytes)))
                .isInstanceOf(CorruptionException.class)
                .hasMessageContaining("sorted file format version 2 is newer than version 1");
    }

    @Test
    void anotherFileUnderTheSameNameIsRefused() throws IOException {
        OutputOptions options = options(Compression.COMPRESSION_NONE, 100);
        FileRef ref = Version.write(store, "f", options, List.of(Version.put("k", 2, "new")), List.of());
        Version.write(store, "g", options, List.of(Version.put("k", 1, "old")), List.of());
        storage.overwrite("f", store.read("g"));

        assertThatThrownBy(() -> SortedFile.open(store, ref)).hasMessageContaining("not the file that its manifest");
    }

    @ParameterizedTest
    @EnumSource(names = "UNRECOGNIZED", mode = EnumSource.Mode.EXCLUDE)
    void flippedCutOrExtendedBytesNeverGiveAWrongAnswer(Compression codec) throws IOException {
        Random random = new Random(Seeds.next());
        FileRef ref = Version.write(store, "f", options(codec, 200), manyVersions(), TOMBSTONES);
        byte[] intact = store.read("f");
        for (int at = 0; at < intact.length; at++) {
            byte[] flipped = intact.clone();
            flipped[at] = (byte) (flipped[at] ^ (1 << random.nextInt(Byte.SIZE)));
            storage.overwrite("f", flipped);
            assertRefused(ref);
            FileRef cut = plant(Arrays.copyOf(intact, at));
            assertRefused(ref);
            assertRefused(cut);
        }

        byte[] extended = new byte[intact.length + random.nextInt(1, 100)];
        random.nextBytes(extended);
        System.arraycopy(intact, 0, extended, 0, intact.length);
        assertRefused(plant(extended));
        try (SortedFile file = SortedFile.open(store, ref)) {
            assertThat(Version.readAll(file)).isEqualTo(manyVersions());
        }
    }

    /** Stands for a writer's bug, which a checksum cannot show. Such a file may differ, but must be a sorted one. */
    @ParameterizedTest
    @EnumSource(names = "UNRECOGNIZED", mode = EnumSource.Mode.EXCLUDE)
    void damageUnderAMatchingChecksumNeverGivesKeysOutOfOrder(Compression codec) throws IOException {
        Random random = new Random(Seeds.next());
        Version.write(store, "f", options(codec, 4096), manyVersions(), TOMBSTONES);
        byte[] intact = store.read("f");
        int footer = intact.length - Footer.BYTES;
        int metadata = (int) view(intact).getLong(footer);
        int refused = 0;
        for (int round = 0; round < 1000; round++) {
            byte[] damaged = intact.clone();
            // The top bytes of the metadata's raw length would only ask for memory that the limit allows.
            damaged[random.nextInt(footer - 7)] = (byte) random.nextInt();
            mendChecksum(damaged, 0, metadata);
            mendChecksum(damaged, metadata, footer);
            try (SortedFile file = SortedFile.open(store, plant(damaged))) {
                assertThat(Version.readAll(file))
                        .extracting(Version::key)
                        .isSorted()
                        .doesNotHaveDuplicates();
            } catch (CorruptionException e) {
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(100);
    }

    private void assertRefused(FileRef ref) {
        assertThatThrownBy(() -> {
                    try (SortedFile file = SortedFile.open(store, ref)) {
                        Version.readAll(file);
                    }
                })
                .isInstanceOf(CorruptionException.class)
                .hasMessageStartingWith("cannot read f at offset ");
    }

    private FileRef plant(byte[] bytes) {
        storage.overwrite("f", bytes);
        return FileRef.newBuilder().setName("f").setLength(bytes.length).build();
    }

    private static List<Version> manyVersions() {
        return IntStream.range(10, 40)
                .mapToObj(i -> Version.put("key" + i, i, i % 7 == 0 ? null : "value value"))
                .toList();
    }

    private static OutputOptions options(Compression codec, int blockBytes) {
        return OutputOptions.newBuilder()
                .setCompression(codec)
                .setBlockBytes(blockBytes)
                .setBloomBitsPerKey(10)
                .build();
    }

    private static byte[] golden(Compression codec) {
        return HexFormat.of().parseHex(GOLDEN.get(codec.getNumber()).replace("\n", ""));
    }

    private static void mendChecksum(byte[] bytes, int start, int end) {
        view(bytes).putInt(end - Integer.BYTES, Frame.checksum(bytes, start, end - Integer.BYTES - start));
    }

    private static ByteBuffer view(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
