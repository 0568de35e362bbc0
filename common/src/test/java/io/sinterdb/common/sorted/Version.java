package io.sinterdb.common.sorted;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.random.RandomGenerator;

/** An entry as tests see it. Each character is one byte, so keys sort as strings do. A tombstone has no value. */
public record Version(String key, long sequence, long writeTime, long expiry, String value) {
    private static final String ALPHABET = "\0a\u00ff";

    public static Version put(String key, long sequence, String value) {
        return new Version(key, sequence, 1000 + sequence, 0, value);
    }

    public static Version delete(String key, long sequence) {
        return put(key, sequence, null);
    }

    public static Version at(BlockCursor entry) {
        String value = entry.isTombstone() ? null : entry.value().toString(ISO_8859_1);
        return new Version(text(entry.key()), entry.sequence(), entry.writeTime(), entry.expiry(), value);
    }

    public static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }

    public static String text(byte[] bytes) {
        return new String(bytes, ISO_8859_1);
    }

    public static KeyRange range(String start, String end) {
        return new KeyRange(bytes(start), bytes(end));
    }

    /** Draws from few keys, many of them prefixes or successors of one another, with the extreme bytes. */
    public static String randomKey(RandomGenerator random, int maxLength) {
        StringBuilder key = new StringBuilder();
        for (int left = random.nextInt(maxLength); left >= 0; left--) {
            key.append(ALPHABET.charAt(random.nextInt(ALPHABET.length())));
        }
        return key.toString();
    }

    /** Returns a range that may be empty, or open at either end. */
    public static KeyRange randomRange(RandomGenerator random, int maxLength) {
        return range(
                random.nextInt(8) == 0 ? "" : randomKey(random, maxLength),
                random.nextInt(8) == 0 ? "" : randomKey(random, maxLength));
    }

    public static FileRef write(
            ObjectStore store,
            String name,
            OutputOptions options,
            Collection<Version> versions,
            Collection<RangeTombstone> tombstones)
            throws IOException {
        try (SortedFileWriter writer = new SortedFileWriter(store, name, options, 77, BlockListener.NONE)) {
            for (Version version : versions) {
                version.addTo(writer);
            }
            tombstones.forEach(writer::add);
            return writer.finish();
        }
    }

    public static List<Version> readAll(SortedFile file) throws IOException {
        List<Version> versions = new ArrayList<>();
        file.readBlocks(0, file.blockCount(), BlockBuffer.borrow(), (block, index) -> {
            for (BlockCursor entry = block.cursor(); entry.next(); ) {
                versions.add(at(entry));
            }
        });
        return versions;
    }

    void addTo(SortedFileWriter writer) throws IOException {
        writer.add(bytes(key), sequence, writeTime, expiry, value == null ? null : bytes(value));
    }
}
