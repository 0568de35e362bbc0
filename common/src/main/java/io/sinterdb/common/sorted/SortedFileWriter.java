package io.sinterdb.common.sorted;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FileStats;
import io.sinterdb.proto.internal.OutputOptions;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes one sorted file, on one thread. Keys must strictly ascend. Closing it unfinished discards the file. */
public final class SortedFileWriter implements Closeable {
    private static final int WRITE_BYTES = 256 << 10;
    private static final int DEFAULT_BLOCK_BYTES = 16 << 10;
    private static final int MAX_BLOCK_BYTES = 4 << 20;
    private static final int NO_VALUE = -1;

    private final String name;
    private final OutputOptions options;
    private final int blockBytes;
    private final long createdTime;
    private final BlockListener listener;
    private final ObjectStore.Output output;
    private final Frame.Encoder encoder;

    private final BlockBuilder block = new BlockBuilder();
    private final BlockIndex.Builder index = new BlockIndex.Builder();
    private final BloomFilter.Builder filter;
    private final StatsBuilder stats = new StatsBuilder();
    private final List<RangeTombstone> rangeTombstones = new ArrayList<>();
    private final Bytes frame = new Bytes();
    private final Bytes unwritten = new Bytes();
    private final Bytes lastKey = new Bytes();
    private byte @Nullable [] firstKey;
    private long written;

    public SortedFileWriter(
            ObjectStore store, String name, OutputOptions options, long createdTime, BlockListener listener)
            throws IOException {
        this.name = name;
        this.options = options;
        this.blockBytes =
                options.getBlockBytes() > 0 ? Math.min(options.getBlockBytes(), MAX_BLOCK_BYTES) : DEFAULT_BLOCK_BYTES;
        this.createdTime = createdTime;
        this.listener = listener;
        this.filter = new BloomFilter.Builder(options.getBloomBitsPerKey());
        this.output = store.create(name);
        this.encoder = new Frame.Encoder(options.getCompression());
    }

    /**
     * Adds an entry.
     *
     * @param expiry zero if there is none
     * @param value null for a tombstone
     */
    public void add(byte[] key, long sequence, long writeTime, long expiry, byte @Nullable [] value)
            throws IOException {
        if (key.length == 0 || key.length > Keys.MAX_KEY_BYTES) {
            throw new IllegalArgumentException("no key is " + key.length + " bytes long");
        }
        if (value != null && value.length > Keys.MAX_VALUE_BYTES) {
            throw new IllegalArgumentException("no value is " + value.length + " bytes long");
        }
        if (sequence >>> (Long.SIZE - Block.FLAG_BITS) != 0) {
            throw new IllegalArgumentException("sequence number " + sequence + " is out of range");
        }
        if (value == null) {
            addKey(key, key.length, sequence, writeTime, 0, NO_VALUE);
        } else {
            addKey(key, key.length, sequence, writeTime, expiry, value.length);
            block.addValue(value, 0, value.length);
        }
    }

    /** Adds the entry that a cursor stands on. */
    public void add(BlockCursor entry) throws IOException {
        addKey(entry.keyBuffer(), entry.keyLength(), entry.sequence(), entry.writeTime(), entry.expiry(), size(entry));
        block.addValue(entry.valueBuffer(), entry.valueStart(), entry.valueLength());
    }

    /** Adds a tombstone with the key and the sequence number of the entry that a cursor stands on. */
    public void addTombstone(BlockCursor entry, long writeTime) throws IOException {
        addKey(entry.keyBuffer(), entry.keyLength(), entry.sequence(), writeTime, 0, NO_VALUE);
    }

    /** Adds a range tombstone. They may come in any order, and overlap. */
    public void add(RangeTombstone tombstone) {
        rangeTombstones.add(tombstone);
    }

    /** Whether the scanner's block is compressed and sized much as this writer would have done it. */
    public boolean canCopyBlock(FileScanner source) {
        int length = source.rawBytesOfBlock();
        return source.codec() == options.getCompression()
                && length >= blockBytes / 2
                && (length <= blockBytes * 3 || source.entry().entryCount() == 1);
    }

    /** Adds the scanner's whole block as it is stored, without encoding or compressing it again. */
    public void copyBlock(FileScanner source) throws IOException {
        endBlock();
        BlockCursor entry = source.blockFromStart();
        while (entry.next()) {
            record(
                    entry.keyBuffer(),
                    entry.keyLength(),
                    entry.sequence(),
                    entry.writeTime(),
                    entry.expiry(),
                    size(entry));
        }
        Frame stored = source.frame();
        frame.setLength(0);
        frame.put(stored.array(), stored.offset(), stored.length());
        writeBlock(stored.rawLength());
    }

    /** Returns the bytes of the blocks so far, counting the unfinished one as if it did not compress. */
    public long length() {
        return storedLength() + block.length();
    }

    /** Returns the bytes of the finished blocks or, once it is finished, of the file. */
    public long storedLength() {
        return written + unwritten.length();
    }

    /** Makes the file durable, and returns a reference to all of it. It must hold an entry or a range tombstone. */
    public FileRef finish() throws IOException {
        RangeTombstones tombstones = RangeTombstones.of(rangeTombstones);
        if (firstKey == null && tombstones.isEmpty()) {
            throw new IllegalStateException(name + " would be empty");
        }
        stats.add(tombstones);
        endBlock();
        long metadataPosition = storedLength();
        FileStats fileStats = stats.build(createdTime);
        encoder.encode(Metadata.encode(options.getCompression(), fileStats, index, tombstones, filter.build()), frame);
        unwritten.put(frame.array(), 0, frame.length());
        Footer.write(metadataPosition, unwritten);
        writeOut();
        output.finish();
        KeyRange entries = firstKey == null ? null : new KeyRange(firstKey, Keys.successor(lastKey.toArray()));
        return SortedFile.reference(name, written, entries, tombstones, fileStats);
    }

    @Override
    public void close() throws IOException {
        encoder.close();
        output.close();
    }

    private static int size(BlockCursor entry) {
        return entry.isTombstone() ? NO_VALUE : entry.valueLength();
    }

    private void addKey(byte[] key, int length, long sequence, long writeTime, long expiry, int valueLength)
            throws IOException {
        // A large value gets a block of its own, so that reading its neighbours does not fetch it.
        if (block.length() >= blockBytes || valueLength >= blockBytes) {
            endBlock();
        }
        int common = record(key, length, sequence, writeTime, expiry, valueLength);
        block.addKey(key, length, common, sequence, writeTime, expiry, valueLength);
    }

    /** Checks the key's order and notes the entry. Returns how many first bytes it shares with the last key. */
    private int record(byte[] key, int length, long sequence, long writeTime, long expiry, int valueLength) {
        int common = Arrays.mismatch(lastKey.array(), 0, lastKey.length(), key, 0, length);
        if (common < 0
                || common == length
                || (common < lastKey.length() && (key[common] & 0xff) < (lastKey.array()[common] & 0xff))) {
            throw new IllegalArgumentException("key " + Keys.show(Arrays.copyOf(key, length)) + " does not follow "
                    + Keys.show(lastKey.toArray()) + " in " + name);
        }
        if (firstKey == null) {
            firstKey = Arrays.copyOf(key, length);
        }
        lastKey.setLength(common);
        lastKey.put(key, common, length - common);
        filter.add(key, length);
        stats.add(key, length, sequence, writeTime, expiry, valueLength);
        return common;
    }

    private void endBlock() throws IOException {
        if (!block.isEmpty()) {
            Bytes raw = block.finish();
            encoder.encode(raw, frame);
            writeBlock(raw.length());
            block.reset();
        }
    }

    private void writeBlock(int rawLength) throws IOException {
        listener.onBlock(name, index.blockCount(), frame.array(), frame.length());
        index.add(lastKey, frame.length(), rawLength);
        unwritten.put(frame.array(), 0, frame.length());
        if (unwritten.length() >= WRITE_BYTES) {
            writeOut();
        }
    }

    private void writeOut() throws IOException {
        output.write(unwritten.array(), 0, unwritten.length());
        written += unwritten.length();
        unwritten.setLength(0);
    }
}
