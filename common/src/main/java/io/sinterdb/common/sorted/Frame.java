package io.sinterdb.common.sorted;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdException;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.proto.internal.Compression;
import java.util.zip.CRC32C;
import net.jpountz.lz4.LZ4Compressor;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.lz4.LZ4SafeDecompressor;
import org.jspecify.annotations.Nullable;

/**
 * Stored bytes whose checksum has been verified. A frame says nothing of its place, so it can move between files.
 *
 * <pre>
 * frame := payload  raw-length:u32  codec:u8  crc32c(all before):u32
 * </pre>
 */
record Frame(String file, long position, byte[] array, int offset, int length) {
    private static final int TRAILER_BYTES = 9;

    /** Loaded on first use, as it links a native library. */
    private static final class Lz4 {
        static final LZ4Compressor COMPRESSOR = LZ4Factory.fastestInstance().fastCompressor();
        static final LZ4SafeDecompressor DECOMPRESSOR =
                LZ4Factory.fastestInstance().safeDecompressor();
    }

    /** Checks the bytes that were read from {@code position} of {@code file}. */
    static Frame verified(String file, long position, byte[] array, int offset, int length) throws CorruptionException {
        int summed = length - Integer.BYTES;
        if (length < TRAILER_BYTES || checksum(array, offset, summed) != Bytes.intAt(array, offset + summed)) {
            throw new CorruptionException(file, position, "the checksum does not match");
        }
        return new Frame(file, position, array, offset, length);
    }

    static int checksum(byte[] bytes, int offset, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, offset, length);
        return (int) crc.getValue();
    }

    int rawLength() {
        return Bytes.intAt(array, offset + length - TRAILER_BYTES);
    }

    /** Fills the first {@link #rawLength} bytes of {@code raw}. */
    void decompress(byte[] raw) throws CorruptionException {
        int payload = length - TRAILER_BYTES;
        int expected = rawLength();
        int codec = array[offset + payload + Integer.BYTES];
        long found;
        try {
            found = switch (codec) {
                case Compression.COMPRESSION_NONE_VALUE -> {
                    System.arraycopy(array, offset, raw, 0, Math.min(payload, expected));
                    yield payload;
                }
                case Compression.COMPRESSION_LZ4_VALUE ->
                    Lz4.DECOMPRESSOR.decompress(array, offset, payload, raw, 0, expected);
                case Compression.COMPRESSION_ZSTD_VALUE ->
                    Zstd.decompressByteArray(raw, 0, expected, array, offset, payload);
                default -> throw damage("codec " + codec + " is unknown");
            };
        } catch (LZ4Exception | ZstdException e) {
            throw damage("the bytes do not decompress: " + e.getMessage());
        }
        if (found != expected) {
            throw damage("the frame holds " + found + " bytes, not " + expected);
        }
    }

    CorruptionException damage(String problem) {
        return new CorruptionException(file, position, problem);
    }

    /** Makes frames for one writer. */
    static final class Encoder implements AutoCloseable {
        private static final int ZSTD_LEVEL = 3;

        private final Compression codec;
        private final @Nullable ZstdCompressCtx zstd;

        Encoder(Compression codec) {
            this.codec = codec;
            this.zstd = codec == Compression.COMPRESSION_ZSTD ? new ZstdCompressCtx().setLevel(ZSTD_LEVEL) : null;
        }

        /** Replaces the content of {@code frame}. Bytes that shrink by less than an eighth are stored as they are. */
        void encode(Bytes raw, Bytes frame) {
            frame.setLength(0);
            int compressed = compress(raw, frame);
            boolean worthwhile = compressed < raw.length() - raw.length() / 8;
            if (worthwhile) {
                frame.setLength(compressed);
            } else {
                frame.put(raw.array(), 0, raw.length());
            }
            frame.putInt(raw.length());
            frame.putByte(worthwhile ? codec.getNumber() : Compression.COMPRESSION_NONE_VALUE);
            frame.putInt(checksum(frame.array(), 0, frame.length()));
        }

        private int compress(Bytes raw, Bytes frame) {
            if (zstd != null) {
                int room = Math.toIntExact(Zstd.compressBound(raw.length()));
                return zstd.compressByteArray(frame.reserve(room), 0, room, raw.array(), 0, raw.length());
            }
            if (codec == Compression.COMPRESSION_LZ4) {
                int room = Lz4.COMPRESSOR.maxCompressedLength(raw.length());
                return Lz4.COMPRESSOR.compress(raw.array(), 0, raw.length(), frame.reserve(room), 0, room);
            }
            return raw.length();
        }

        @Override
        public void close() {
            if (zstd != null) {
                zstd.close();
            }
        }
    }
}
