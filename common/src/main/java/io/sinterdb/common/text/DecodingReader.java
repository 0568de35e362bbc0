package io.sinterdb.common.text;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a stream strictly. Where nothing declares the encoding, it reads ASCII and decides at the first byte that is
 * not, however late that comes. All text before a fault is delivered before the fault is reported.
 */
final class DecodingReader extends Reader {
    private static final int WINDOW_BYTES = 64 << 10;

    private final String name;
    private final InputStream in;
    private final String remedy;
    private final ByteBuffer bytes = ByteBuffer.allocate(WINDOW_BYTES).flip();
    private final CharBuffer chars = CharBuffer.allocate(WINDOW_BYTES).flip();
    private CharsetDecoder decoder;
    private boolean undecided;
    private boolean guessed;
    private boolean plainlyUtf8;
    private boolean ended;
    private long line = 1;
    private char last;

    DecodingReader(String name, InputStream in, @Nullable Charset given, String remedy) throws IOException {
        this.name = name;
        this.in = in;
        this.remedy = remedy;
        fill();
        Charset marked = Encodings.marked(bytes);
        Charset known = marked != null ? marked : given != null ? given : Encodings.unmarkedUtf16(bytes);
        if (marked != null) {
            bytes.position(marked.encode("\ufeff").remaining());
        }
        undecided = known == null;
        decoder = (known == null ? US_ASCII : known).newDecoder();
    }

    boolean guessedWindows1252() {
        return guessed;
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
        if (!chars.hasRemaining() && !decode()) {
            return -1;
        }
        int count = Math.min(length, chars.remaining());
        chars.get(target, offset, count);
        return count;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }

    private boolean decode() throws IOException {
        chars.clear();
        CoderResult result = decodeBuffered();
        while (result.isError() ? undecided : chars.position() == 0 && !ended) {
            fill();
            if (result.isError()) {
                undecided = false;
                plainlyUtf8 = Encodings.holdsUtf8(bytes);
                guessed = Encodings.isWindows1252(chars.position() > 0 ? chars.get(chars.position() - 1) : last, bytes);
                decoder = (guessed ? Encodings.WINDOWS_1252 : UTF_8).newDecoder();
            }
            result = decodeBuffered();
        }
        chars.flip();
        if (result.isError() && !chars.hasRemaining()) {
            String problem = guessed || plainlyUtf8
                    ? "is not in the same encoding as the rest; correct it, or "
                    : "is not " + decoder.charset() + "; ";
            throw new TextException(name, line, "the text " + problem + remedy);
        }
        countLines();
        return chars.hasRemaining();
    }

    private CoderResult decodeBuffered() {
        if (!guessed) {
            return decoder.decode(bytes, chars, ended);
        }
        // A guess holds only until UTF-8 turns up. The last byte waits for the one that follows it.
        int limit = bytes.limit();
        int end = bytes.position();
        while (end + 1 < limit && !Encodings.betraysUtf8(bytes.get(end), bytes.get(end + 1))) {
            end++;
        }
        boolean betrayed = end + 1 < limit;
        CoderResult result = decoder.decode(bytes.limit(ended && !betrayed ? limit : end), chars, false);
        bytes.limit(limit);
        return betrayed ? CoderResult.malformedForLength(2) : result;
    }

    private void countLines() {
        char[] text = chars.array();
        for (int i = 0; i < chars.limit(); i++) {
            line += text[i] == '\r' || (text[i] == '\n' && last != '\r') ? 1 : 0;
            last = text[i];
        }
    }

    private void fill() throws IOException {
        bytes.compact();
        try {
            int count = in.readNBytes(bytes.array(), bytes.position(), bytes.remaining());
            bytes.position(bytes.position() + count);
            ended = bytes.hasRemaining();
        } catch (IOException e) {
            throw TextFile.unreadable(name, e);
        } finally {
            bytes.flip();
        }
    }
}
