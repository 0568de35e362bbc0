package io.sinterdb.common.sorted;

import static io.sinterdb.common.sorted.Version.bytes;
import static io.sinterdb.common.sorted.Version.range;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FileStats;
import io.sinterdb.proto.internal.OutputOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SortedFileTest {
    private static final OutputOptions OPTIONS = OutputOptions.newBuilder()
            .setCompression(Compression.COMPRESSION_LZ4)
            .setBlockBytes(4096)
            .setBloomBitsPerKey(10)
            .build();

    private final ObjectStore store = new MemoryStorage().objects();

    @Test
    void everyWayOfReadingMatchesATreeMap() throws IOException {
        Random random = new Random(Seeds.next());
        for (int round = 0; round < 60; round++) {
            NavigableMap<String, Version> model = randomVersions(random);
            OutputOptions options = OutputOptions.newBuilder()
                    .setCompressionValue(round % 3)
                    .setBlockBytes(32 << random.nextInt(9))
                    .setBloomBitsPerKey(random.nextInt(3) * 8)
                    .build();
            FileRef ref = Version.write(store, "file" + round, options, model.values(), List.of());
            try (SortedFile file = SortedFile.open(store, ref)) {
                file.verify();
                assertThat(FileRefs.range(ref)).isEqualTo(range(model.firstKey(), model.lastKey() + "\0"));
                assertThat(SortedFile.describe(store, ref.getName(), ref.getLength()))
                        .isEqualTo(ref);
                assertThat(Version.readAll(file)).isEqualTo(List.copyOf(model.values()));
                for (int probe = 0; probe < 50; probe++) {
                    assertSeeks(file, model, Version.randomKey(random, 7));
                }
                assertWalks(file.readBlock(random.nextInt(file.blockCount()), BlockBuffer.borrow()), random);
                assertScans(file, model, Version.randomRange(random, 6), random.nextInt(2000));
            }
        }
    }

    @Test
    void statisticsDescribeTheFile() throws IOException {
        List<Version> versions = List.of(
                new Version("b", 7, 700, 9000, "12"),
                new Version("c", 3, 300, 0, null),
                new Version("d", 5, 500, 4000, ""));

        FileRef ref =
                Version.write(store, "f", OPTIONS, versions, List.of(new RangeTombstone(range("a", "c"), 9, 200)));

        assertThat(FileRefs.range(ref)).isEqualTo(range("a", "d\0"));
        assertThat(ref.getLength()).isEqualTo(ref.getBytes()).isEqualTo(store.read("f").length);
        assertThat(ref.getStats())
                .isEqualTo(FileStats.newBuilder()
                        .setEntries(3)
                        .setTombstones(1)
                        .setRangeTombstones(1)
                        .setRawBytes(5)
                        .setMinSequence(3)
                        .setMaxSequence(9)
                        .setMinWriteTime(200)
                        .setMaxWriteTime(700)
                        .setOldestTombstoneTime(200)
                        .setExpiringEntries(2)
                        .setEarliestExpiry(4000)
                        .setLatestExpiry(9000)
                        .setCreatedTime(77)
                        .addDeletedRanges(range("a", "c").toProto())
                        .addSampleKeys(ByteString.copyFromUtf8("c"))
                        .addSampleKeys(ByteString.copyFromUtf8("d"))
                        .build());
    }

    @Test
    void samplesCutALargeFileEvenlyAndTheFilterRulesOutAbsentKeys() throws IOException {
        int count = 32_000;
        String tail = "x".repeat(70);
        List<Version> versions = IntStream.range(0, count)
                .mapToObj(i -> Version.put((100_000 + i) + tail, 1, ""))
                .toList();

        FileRef ref = Version.write(store, "f", OPTIONS, versions, List.of());

        List<ByteString> samples = ref.getStats().getSampleKeysList();
        assertThat(samples).hasSize(15).allMatch(sample -> sample.size() == 64);
        for (int i = 1; i <= samples.size(); i++) {
            int before = Integer.parseInt(samples.get(i - 1).substring(1, 6).toStringUtf8());
            assertThat(before).isBetween(i * count / 16, (2 * i + 1) * count / 32);
        }
        try (SortedFile file = SortedFile.open(store, ref)) {
            long falsePositives = IntStream.range(0, count)
                    .filter(i -> file.mayContain(SortedFile.hash(bytes("absent" + i))))
                    .count();
            assertThat(falsePositives).isLessThan(count * 13 / 1000);
        }
    }

    @Test
    void aFewShortSpansEncloseEveryRangeTombstone() throws IOException {
        String tail = "\u00ff".repeat(70);
        List<RangeTombstone> tombstones = IntStream.range(100, 130)
                .mapToObj(i -> new RangeTombstone(range(i + "a" + tail, i + "b" + tail), i, i))
                .toList();

        FileStats stats =
                Version.write(store, "f", OPTIONS, List.of(), tombstones).getStats();

        List<KeyRange> spans =
                stats.getDeletedRangesList().stream().map(KeyRange::of).toList();
        assertThat(spans).hasSize(8).startsWith(range("100a" + tail.substring(10), "102c"));
        assertThat(tombstones).allMatch(each -> spans.stream().anyMatch(span -> span.encloses(each.range())));
    }

    @Test
    void aFileMayHoldOnlyRangeTombstones() throws IOException {
        RangeTombstone tombstone = new RangeTombstone(range("k", ""), 4, 40);

        FileRef ref = Version.write(store, "f", OPTIONS, List.of(), List.of(tombstone));

        assertThat(FileRefs.range(ref)).isEqualTo(tombstone.range());
        try (SortedFile file = SortedFile.open(store, ref)) {
            file.verify();
            assertThat(file.blockCount()).isZero();
            assertThat(file.mayContain(SortedFile.hash(bytes("k")))).isFalse();
            assertThat(file.rangeTombstones().fragments()).containsExactly(tombstone);
        }
    }

    @Test
    void theLargestEntryGetsABlockOfItsOwn() throws IOException {
        Version largest = Version.put("k".repeat(Keys.MAX_KEY_BYTES), 2, "v".repeat(Keys.MAX_VALUE_BYTES));
        List<Version> versions = List.of(Version.put("a", 1, "small"), largest, Version.put("z", 3, "small"));

        try (SortedFile file = SortedFile.open(store, Version.write(store, "f", OPTIONS, versions, List.of()))) {
            assertThat(file.blockCount()).isEqualTo(3);
            assertThat(Version.readAll(file).equals(versions)).isTrue();
        }
    }

    @Test
    void keysOutOfOrderAreRefusedAndTheFileIsDiscarded() throws IOException {
        for (String second : List.of("ab", "a", "aa")) {
            List<Version> versions = List.of(Version.put("ab", 1, ""), Version.put(second, 2, ""));
            assertThatThrownBy(() -> Version.write(store, "f", OPTIONS, versions, List.of()))
                    .hasMessage("key " + second + " does not follow ab in f");
        }
        assertThat(store.list("")).isEmpty();
    }

    @Test
    void aListenersBlocksDecodeOnlyInTheirOwnPlace() throws IOException {
        List<ByteString> heard = new ArrayList<>();
        OutputOptions oneEntryEach = OPTIONS.toBuilder().setBlockBytes(1).build();
        FileRef ref;
        try (SortedFileWriter writer = new SortedFileWriter(
                store,
                "f",
                oneEntryEach,
                0,
                (name, i, stored, length) -> heard.add(i, ByteString.copyFrom(stored, 0, length)))) {
            Version.put("a", 1, "x").addTo(writer);
            Version.put("b", 2, "y").addTo(writer);
            ref = writer.finish();
        }

        try (SortedFile file = SortedFile.open(store, ref)) {
            BlockBuffer buffer = BlockBuffer.borrow();
            BlockCursor entry = file.decode(1, heard.get(1), buffer).cursor();
            assertThat(entry.next()).isTrue();
            assertThat(Version.at(entry)).isEqualTo(Version.put("b", 2, "y"));
            assertThatThrownBy(() -> file.decode(0, heard.get(1), buffer)).isInstanceOf(CorruptionException.class);
            assertThatThrownBy(() -> file.decode(0, ByteString.EMPTY, buffer)).isInstanceOf(CorruptionException.class);
        }
    }

    private static NavigableMap<String, Version> randomVersions(Random random) {
        NavigableMap<String, Version> model = new TreeMap<>();
        for (int left = random.nextInt(400); left >= 0; left--) {
            String key = Version.randomKey(random, 6);
            String value = random.nextInt(5) == 0 ? null : key.repeat(random.nextInt(1 << random.nextInt(7)));
            long expiry = value != null && random.nextBoolean() ? random.nextLong(1, Long.MAX_VALUE) : 0;
            long sequence = random.nextLong() >>> random.nextInt(2, Long.SIZE);
            model.put(key, new Version(key, sequence, random.nextLong(1L << 42), expiry, value));
        }
        return model;
    }

    private static void assertSeeks(SortedFile file, NavigableMap<String, Version> model, String key)
            throws IOException {
        Map.Entry<String, Version> expected = model.ceilingEntry(key);
        int block = file.findBlock(bytes(key));
        assertThat(block == file.blockCount()).isEqualTo(expected == null);
        for (int near = Math.max(0, block - 1); near < Math.min(block + 2, file.blockCount()); near++) {
            assertThat(file.spans(near, bytes(key))).isEqualTo(near == block);
        }
        if (expected != null) {
            BlockCursor entry = file.readBlock(block, BlockBuffer.borrow()).cursor();
            assertThat(entry.seek(bytes(key))).isTrue();
            assertThat(Version.at(entry)).isEqualTo(expected.getValue());
            if (entry.next()) {
                assertThat(Version.text(entry.key())).isEqualTo(model.higherKey(expected.getKey()));
            }
            assertThat(entry.seek(Keys.successor(file.lastKey(block)))).isFalse();
            assertThat(entry.previous()).isTrue();
            assertThat(entry.key()).isEqualTo(file.lastKey(block));
        }
    }

    private static void assertWalks(Block block, Random random) {
        List<Version> versions = new ArrayList<>();
        BlockCursor entry = block.cursor();
        while (entry.next()) {
            versions.add(Version.at(entry));
        }
        assertThat(versions).hasSize(block.entryCount());
        for (int move = 0; move < 100; move++) {
            int kind = random.nextInt(3);
            int target = kind == 0 ? random.nextInt(-1, versions.size() + 1) : entry.ordinal() + 2 * kind - 3;
            boolean stands = kind == 0 ? entry.seekTo(target) : kind == 1 ? entry.previous() : entry.next();
            assertThat(stands).isEqualTo(target >= 0 && target < versions.size());
            if (stands) {
                assertThat(entry.ordinal()).isEqualTo(target);
                assertThat(Version.at(entry)).isEqualTo(versions.get(target));
            }
        }
    }

    private static void assertScans(SortedFile file, NavigableMap<String, Version> model, KeyRange range, int readAhead)
            throws IOException {
        FileScanner scanner = new FileScanner(readAhead);
        scanner.start(file, range);
        List<Version> scanned = new ArrayList<>();
        while (scanner.next()) {
            scanned.add(Version.at(scanner.entry()));
        }
        assertThat(scanned)
                .isEqualTo(model.values().stream()
                        .filter(version -> range.contains(bytes(version.key())))
                        .toList());
    }
}
