package io.sinterdb.common.sorted;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FileStats;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.util.function.ObjIntConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An open sorted file, with its index, filter and range tombstones in memory. It shows the whole file, whatever the
 * range of the reference that opened it. Thread-safe.
 */
public final class SortedFile implements Closeable {
    /** Enough for the metadata of a file of a few megabytes to arrive with its footer. */
    private static final int TAIL_BYTES = 32 << 10;

    private static final int VERIFY_READ_BYTES = 1 << 20;
    private static final int OBJECT_BYTES = 512;
    private static final int TOMBSTONE_OBJECT_BYTES = 96;

    private final String name;
    private final ObjectStore.Input input;
    private final Metadata metadata;
    private final BlockIndex index;

    private SortedFile(FileRef file, ObjectStore.Input input) throws IOException {
        this.name = file.getName();
        this.input = input;
        this.metadata = Metadata.decode(readMetadata(file.getLength()));
        this.index = metadata.index();
        if (file.hasStats() && !holdSameEntries(file.getStats(), metadata.stats())) {
            throw damageToMetadata("it is not the file that its manifest describes");
        }
    }

    public static SortedFile open(ObjectStore store, FileRef file) throws IOException {
        ObjectStore.Input input = store.open(file.getName());
        try {
            return new SortedFile(file, input);
        } catch (IOException | RuntimeException e) {
            try (input) {
                throw e;
            }
        }
    }

    /** Rebuilds, from the file alone, the reference that its writer returned. */
    public static FileRef describe(ObjectStore store, String name, long length) throws IOException {
        try (SortedFile file = open(
                        store,
                        FileRef.newBuilder().setName(name).setLength(length).build());
                BlockBuffer buffer = BlockBuffer.borrow()) {
            KeyRange entries = null;
            if (file.blockCount() > 0) {
                BlockCursor first = file.readBlock(0, buffer).cursor();
                first.next();
                entries = new KeyRange(first.key(), Keys.successor(file.lastKey(file.blockCount() - 1)));
            }
            return reference(name, length, entries, file.rangeTombstones(), file.metadata.stats());
        }
    }

    /** Hashes a key for {@link #mayContain}, once for all the files that a read consults. */
    public static long hash(byte[] key) {
        return BloomFilter.hash(key, key.length);
    }

    /** Returns false only if no entry has the key. It says nothing of range tombstones. */
    public boolean mayContain(long hash) {
        return index.blockCount() > 0 && metadata.filter().mayContain(hash);
    }

    public RangeTombstones rangeTombstones() {
        return metadata.tombstones();
    }

    public int blockCount() {
        return index.blockCount();
    }

    /** Returns the first block whose last key is at least {@code key}, or else {@link #blockCount}. */
    public int findBlock(byte[] key) {
        return index.find(key);
    }

    /** Whether {@link #findBlock} would return {@code block}. */
    public boolean spans(int block, byte[] key) {
        return index.compareLastKey(block, key) >= 0 && (block == 0 || index.compareLastKey(block - 1, key) < 0);
    }

    public byte[] lastKey(int block) {
        return index.lastKey(block);
    }

    /** Returns a block's length once it is decompressed. */
    public int rawBytes(int block) {
        return index.rawLength(block);
    }

    public Block readBlock(int block, BlockBuffer buffer) throws IOException {
        int length = index.storedLength(block, block + 1);
        byte[] stored = buffer.forStored(length);
        read(index.position(block), stored, length);
        return decode(block, stored, 0, buffer);
    }

    /** Fetches the blocks in {@code [from, to)} with one read, and gives each in turn with its index. */
    public void readBlocks(int from, int to, BlockBuffer buffer, ObjIntConsumer<Block> action) throws IOException {
        int length = index.storedLength(from, to);
        byte[] stored = buffer.forStored(length);
        read(index.position(from), stored, length);
        for (int block = from; block < to; block++) {
            action.accept(decode(block, stored, index.storedLength(from, block), buffer), block);
        }
    }

    /** Verifies and decodes a block that came from elsewhere, as a {@link BlockListener} saw it. */
    public Block decode(int block, ByteString copy, BlockBuffer buffer) throws CorruptionException {
        if (copy.size() != index.storedLength(block, block + 1)) {
            throw new CorruptionException(name, index.position(block), "a copy of the block has the wrong length");
        }
        byte[] stored = buffer.forStored(copy.size());
        copy.copyTo(stored, 0);
        return decode(block, stored, 0, buffer);
    }

    /** Returns about how much memory this object holds. */
    public long memoryBytes() {
        long bytes = OBJECT_BYTES + index.memoryBytes() + metadata.filter().memoryBytes();
        for (RangeTombstone fragment : rangeTombstones().fragments()) {
            bytes += TOMBSTONE_OBJECT_BYTES
                    + fragment.range().start().length
                    + fragment.range().end().length;
        }
        return bytes;
    }

    /** Reads every block, and checks that the filter and the statistics agree with them. */
    public void verify() throws IOException {
        FileScanner scanner = new FileScanner(VERIFY_READ_BYTES);
        scanner.start(this, KeyRange.ALL);
        long entries = 0;
        for (; scanner.next(); entries++) {
            BlockCursor entry = scanner.entry();
            if (!mayContain(BloomFilter.hash(entry.keyBuffer(), entry.keyLength()))) {
                throw damageToMetadata("the filter rules out a key that is there");
            }
        }
        if (entries != metadata.stats().getEntries()) {
            throw damageToMetadata(
                    "it has " + entries + " entries, not " + metadata.stats().getEntries());
        }
    }

    @Override
    public void close() throws IOException {
        input.close();
    }

    /** Refers to all of a file, which has entries in the range {@code entries}, or range tombstones, or both. */
    static FileRef reference(
            String name, long length, @Nullable KeyRange entries, RangeTombstones tombstones, FileStats stats) {
        KeyRange range = Stream.concat(
                        Stream.ofNullable(entries),
                        tombstones.fragments().stream().map(RangeTombstone::range))
                .reduce(KeyRange::span)
                .orElseThrow();
        return FileRef.newBuilder()
                .setName(name)
                .setLength(length)
                .setBytes(length)
                .setRange(range.toProto())
                .setStats(stats)
                .build();
    }

    BlockIndex index() {
        return index;
    }

    Compression codec() {
        return metadata.codec();
    }

    void read(long position, byte[] into, int length) throws IOException {
        try {
            input.read(position, into, 0, length);
        } catch (EOFException e) {
            throw new CorruptionException(name, position, "the file is shorter than its manifest says");
        }
    }

    Frame frame(int block, byte[] stored, int offset) throws CorruptionException {
        Frame frame = Frame.verified(name, index.position(block), stored, offset, index.storedLength(block, block + 1));
        if (frame.rawLength() != index.rawLength(block)) {
            throw frame.damage("the block is not of the size that the index gives");
        }
        return frame;
    }

    /** Decompresses a block into {@code raw}, and checks its keys' order and their place in the file. */
    void unpack(int block, Frame frame, byte[] raw, BlockCursor scratch) throws CorruptionException {
        frame.decompress(raw);
        try {
            scratch.reset(raw, frame.rawLength());
            byte[] keyBefore = block == 0 ? KeyRange.ALL.start() : index.lastKey(block - 1);
            if (!scratch.isWellFormed(keyBefore) || scratch.compareKey(index.lastKey(block)) != 0) {
                throw frame.damage("the block's keys are malformed or out of order");
            }
        } catch (IndexOutOfBoundsException e) {
            throw frame.damage("an entry runs past the end of its block");
        }
    }

    private Block decode(int block, byte[] stored, int offset, BlockBuffer buffer) throws CorruptionException {
        Frame frame = frame(block, stored, offset);
        byte[] raw = buffer.forRaw(frame.rawLength());
        unpack(block, frame, raw, new BlockCursor());
        return Block.wrap(raw, frame.rawLength());
    }

    private Frame readMetadata(long length) throws IOException {
        byte[] tail = new byte[(int) Math.max(0, Math.min(length, TAIL_BYTES))];
        read(length - tail.length, tail, tail.length);
        long position = Footer.metadataPosition(name, length, tail);
        int bytes = (int) (length - Footer.BYTES - position);
        if (bytes + Footer.BYTES <= tail.length) {
            return Frame.verified(name, position, tail, tail.length - Footer.BYTES - bytes, bytes);
        }
        byte[] stored = new byte[bytes];
        read(position, stored, bytes);
        return Frame.verified(name, position, stored, 0, bytes);
    }

    private CorruptionException damageToMetadata(String problem) {
        return new CorruptionException(name, index.position(index.blockCount()), problem);
    }

    private static boolean holdSameEntries(FileStats a, FileStats b) {
        return a.getEntries() == b.getEntries()
                && a.getRangeTombstones() == b.getRangeTombstones()
                && a.getMinSequence() == b.getMinSequence()
                && a.getMaxSequence() == b.getMaxSequence();
    }
}
