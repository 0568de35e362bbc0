package io.sinterdb.common.merge;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.sorted.RangeTombstone;
import io.sinterdb.common.sorted.Version;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** Random flushes, splits and merges of any subset of the files, against a map. */
class MergeModelTest {
    private static final int KEY_LENGTH = 4;

    private final Random random = new Random(Seeds.next());
    private final NavigableMap<String, Version> model = new TreeMap<>();
    private final List<FileRef> files = new ArrayList<>();
    private final List<byte[]> tombstoneEnds = new ArrayList<>();
    private long sequence;

    @Test
    void tinyFilesAndSlicesCutAtTheEndsOfRangeTombstonesChangeNoAnswer() throws IOException {
        for (int round = 0; round < Integer.getInteger("rounds", 60); round++) {
            model.clear();
            files.clear();
            tombstoneEnds.clear();
            try (MergeFixture fixture = new MergeFixture()) {
                fixture.options.setCompressionValue(random.nextInt(3)).setBlockBytes(16 << random.nextInt(4));
                for (int step = 0; step < 8; step++) {
                    flush(fixture);
                    flush(fixture);
                    shareOneFile();
                    Collections.shuffle(files, random);
                    merge(fixture, random.nextInt(files.size()) + 1);
                    assertThat(fixture.answers(files)).isEqualTo(model);
                }
                merge(fixture, files.size());
                assertThat(fixture.versions(files)).isEqualTo(List.copyOf(model.values()));
                assertThat(fixture.rangeTombstones(files)).isEmpty();
            }
        }
    }

    /** Some flushes are narrow, so that blocks which nothing overlaps are copied through. */
    private void flush(MergeFixture fixture) throws IOException {
        TreeMap<String, Version> memtable = new TreeMap<>();
        List<RangeTombstone> tombstones = new ArrayList<>();
        String prefix = random.nextBoolean() ? "" : Version.randomKey(random, 1);
        int oddsAgainstDeleting = random.nextBoolean() ? 3 : 30;
        for (int left = random.nextInt(40); left >= 0 || memtable.isEmpty(); left--) {
            KeyRange range = Version.randomRange(random, KEY_LENGTH);
            if (random.nextInt(20) == 0 && !range.isEmpty()) {
                tombstones.add(new RangeTombstone(range, ++sequence, 1));
                tombstoneEnds.addAll(List.of(range.start(), range.end()));
                model.keySet().removeIf(key -> range.contains(Version.bytes(key)));
                continue;
            }
            String key = prefix + Version.randomKey(random, KEY_LENGTH);
            boolean deleted = random.nextInt(oddsAgainstDeleting) == 0;
            Version version = !deleted
                    ? new Version(key, ++sequence, 1, random.nextInt(2) * (MergeFixture.NOW + 1), "v" + sequence)
                    : random.nextBoolean()
                            ? Version.delete(key, ++sequence)
                            : new Version(key, ++sequence, 1, MergeFixture.NOW, "expired");
            memtable.put(key, version);
            model.compute(key, (same, old) -> deleted ? null : version);
        }
        files.add(fixture.file(memtable.values(), tombstones.toArray(RangeTombstone[]::new)));
    }

    /** Replaces a reference by two clipped ones, as a split and a merge of regions do. */
    private void shareOneFile() {
        FileRef file = files.remove(random.nextInt(files.size()));
        for (KeyRange half : slices(1)) {
            FileRefs.clip(file, half).ifPresent(files::add);
        }
    }

    private void merge(MergeFixture fixture, int count) throws IOException {
        List<FileRef> inputs = files.subList(0, count);
        NavigableSet<byte[]> cuts = cutKeys(random.nextInt(4));
        fixture.options
                .setTargetFileBytes(random.nextInt(3) * random.nextLong(300))
                .clearCutKeys();
        cuts.forEach(cut -> fixture.options.addCutKeys(ByteString.copyFrom(cut)));
        Job.Builder job =
                fixture.job(inputs, files.subList(count, files.size())).setReadAheadBytes(random.nextInt(500));
        inputs.clear();
        for (KeyRange slice : slices(random.nextInt(3))) {
            for (FileRef output : fixture.merge(job, slice)) {
                KeyRange range = FileRefs.range(output);
                assertThat(cuts.tailSet(range.start(), false)).noneMatch(range::endsAfter);
                files.add(output);
            }
        }
    }

    private List<KeyRange> slices(int cuts) {
        List<KeyRange> slices = new ArrayList<>();
        KeyRange rest = KeyRange.ALL;
        for (byte[] cut : cutKeys(cuts)) {
            slices.add(rest.withEnd(cut));
            rest = rest.withStart(cut);
        }
        slices.add(rest);
        return slices;
    }

    private NavigableSet<byte[]> cutKeys(int count) {
        TreeSet<byte[]> keys = new TreeSet<>(Keys.ORDER);
        for (int i = 0; i < count; i++) {
            keys.add(
                    tombstoneEnds.isEmpty() || random.nextInt(4) == 0
                            ? Version.bytes(Version.randomKey(random, KEY_LENGTH))
                            : tombstoneEnds.get(random.nextInt(tombstoneEnds.size())));
        }
        keys.remove(KeyRange.ALL.start());
        return keys;
    }
}
