package io.sinterdb.common.sorted;

import com.google.protobuf.CodedInputStream;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.FileStats;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * All that a reader keeps in memory of a file. It is one frame, so that opening a file takes at most two reads.
 *
 * <pre>
 * metadata  := codec:varint  sized(FileStats)  index  tombstone-count:varint  tombstone*  filter
 * tombstone := sized(start)  sized(end)  sequence:varint  write-time:varint
 * </pre>
 */
record Metadata(Compression codec, FileStats stats, BlockIndex index, RangeTombstones tombstones, BloomFilter filter) {
    private static final int MAX_BYTES = 1 << 30;

    static Bytes encode(
            Compression codec,
            FileStats stats,
            BlockIndex.Builder index,
            RangeTombstones tombstones,
            BloomFilter filter) {
        Bytes out = new Bytes();
        out.putVarint(codec.getNumber());
        out.putSized(stats.toByteArray());
        index.writeTo(out);
        out.putVarint(tombstones.fragments().size());
        for (RangeTombstone tombstone : tombstones.fragments()) {
            out.putSized(tombstone.range().start());
            out.putSized(tombstone.range().end());
            out.putVarint(tombstone.sequence());
            out.putVarint(tombstone.writeTime());
        }
        filter.writeTo(out);
        if (out.length() > MAX_BYTES) {
            throw new IllegalStateException("the index and filter of one file exceed 1 GiB; lower file.target-size");
        }
        return out;
    }

    static Metadata decode(Frame frame) throws CorruptionException {
        if (frame.rawLength() < 0 || frame.rawLength() > MAX_BYTES) {
            throw frame.damage("no metadata is " + frame.rawLength() + " bytes long");
        }
        byte[] raw = new byte[frame.rawLength()];
        frame.decompress(raw);
        Metadata metadata;
        try {
            metadata = readFrom(CodedInputStream.newInstance(raw));
        } catch (IOException e) {
            throw frame.damage("the metadata is malformed: " + e.getMessage());
        }
        if (metadata.index.position(metadata.index.blockCount()) != frame.position()) {
            throw frame.damage("the blocks do not end where the metadata starts");
        }
        return metadata;
    }

    /** Reads the number of items that follow, which the remaining bytes must be able to hold. */
    static int readCount(CodedInputStream in, int leastBytesEach) throws IOException {
        int count = in.readUInt32();
        if (count < 0 || count > in.getBytesUntilLimit() / leastBytesEach) {
            throw new IOException("there is no room for " + Integer.toUnsignedString(count) + " items");
        }
        return count;
    }

    private static Metadata readFrom(CodedInputStream in) throws IOException {
        Compression codec = Compression.forNumber(in.readUInt32());
        if (codec == null) {
            throw new IOException("the codec is unknown");
        }
        FileStats stats = FileStats.parseFrom(in.readByteArray());
        BlockIndex index = BlockIndex.readFrom(in);
        List<RangeTombstone> tombstones = new ArrayList<>();
        for (int left = readCount(in, 4); left > 0; left--) {
            KeyRange range = new KeyRange(in.readByteArray(), in.readByteArray());
            tombstones.add(new RangeTombstone(range, in.readUInt64(), in.readInt64()));
        }
        return new Metadata(codec, stats, index, RangeTombstones.of(tombstones), BloomFilter.readFrom(in));
    }
}
