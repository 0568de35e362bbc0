package io.sinterdb.common.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.io.CountingInputStream;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * A user's text file, read in bounded memory.
 *
 * <p>It may be gzipped; be in UTF-8, UTF-16 or UTF-32 with a byte-order mark, or in UTF-8, UTF-16 or Windows-1252
 * without one; and end its lines with LF, CRLF or CR. Anything else is refused by a {@link TextException}: no
 * character is ever replaced.
 */
public final class TextFile implements Closeable {
    /** The remedy for undecodable text where the reader has no option that names an encoding. */
    public static final String SAVE_AS_UTF_8 = "save the file as UTF-8";

    private static final int MAX_SMALL_FILE_CHARS = 4 << 20;
    private static final CharMatcher BLANK = CharMatcher.whitespace().or(CharMatcher.anyOf("\ufeff\u200b"));

    private final String name;
    private final CountingInputStream source;
    private final DecodingReader reader;
    private final char[] buffer = new char[64 << 10];
    private int position;
    private int limit;
    private long line = 1;

    /**
     * Reads a stream, which is closed with this file.
     *
     * @param encoding what to assume where there is no byte-order mark, or null to tell from the bytes
     * @param remedy what to advise if the text cannot be decoded
     */
    public TextFile(String name, InputStream in, @Nullable Charset encoding, String remedy) throws IOException {
        this.name = name;
        this.source = new CountingInputStream(in);
        try {
            this.reader = new DecodingReader(name, unpack(name, source), encoding, remedy);
        } catch (IOException e) {
            in.close();
            throw unreadable(name, e);
        }
    }

    /** Reads text that is in memory, as a parser does to try a {@link #preview} in several ways. */
    public static TextFile of(String name, String text) throws IOException {
        return new TextFile(name, new ByteArrayInputStream(text.getBytes(UTF_8)), UTF_8, SAVE_AS_UTF_8);
    }

    /** Opens a user's file as it is, or says why that cannot be done. */
    public static InputStream openBytes(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new TextException(file.toString(), "this is a directory; name a file");
        }
        try {
            return Files.newInputStream(file);
        } catch (IOException e) {
            throw unreadable(file.toString(), e);
        }
    }

    /** Reads all of a small file, such as a configuration, as lines without their ends. */
    public static List<String> readLines(Path file) throws IOException {
        try (TextFile text = new TextFile(file.toString(), openBytes(file), null, SAVE_AS_UTF_8)) {
            List<String> lines = new ArrayList<>();
            long chars = 0;
            String line;
            while ((line = text.nextLine(MAX_SMALL_FILE_CHARS)) != null) {
                chars += line.length() + 1;
                if (chars > MAX_SMALL_FILE_CHARS) {
                    throw new TextException(text.name, "the file is over 4 MiB; check that it is the one meant");
                }
                lines.add(line);
            }
            return lines;
        }
    }

    /** Strips the blanks that editors and web pages leave around text, no-break spaces included. */
    public static String strip(String text) {
        return BLANK.trimFrom(text);
    }

    /** Returns the next line without its end, or null after the last. A line of more than {@code maxChars} is refused. */
    public @Nullable String nextLine(int maxChars) throws IOException {
        if (peek() < 0) {
            return null;
        }
        long number = line;
        StringBuilder text = new StringBuilder();
        readUntil('\n', text, maxChars);
        if (text.length() > maxChars) {
            throw new TextException(name, number, "the line is over " + maxChars + " characters; check the file");
        }
        skipLineEnd();
        return text.toString();
    }

    /** Returns the next character without taking it, or -1 at the end. */
    public int peek() throws IOException {
        if (position == limit) {
            limit = Math.max(0, reader.read(buffer, 0, buffer.length));
            position = 0;
        }
        return position < limit ? buffer[position] : -1;
    }

    /** Takes the character that {@link #peek} returned, which is no line end. */
    public void skip() {
        position++;
    }

    /** Moves text to {@code target} up to a {@code stop}, a line end or the file's end, or until it exceeds a length. */
    public void readUntil(char stop, StringBuilder target, int maxChars) throws IOException {
        do {
            int end = position;
            while (end < limit && buffer[end] != stop && buffer[end] != '\n' && buffer[end] != '\r') {
                end++;
            }
            target.append(buffer, position, end - position);
            position = end;
        } while (position == limit && target.length() <= maxChars && peek() >= 0);
    }

    /** Takes a line end, if one is next, and returns it. */
    public String skipLineEnd() throws IOException {
        int first = peek();
        if (first != '\n' && first != '\r') {
            return "";
        }
        position++;
        line++;
        if (first == '\r' && peek() == '\n') {
            position++;
            return "\r\n";
        }
        return first == '\r' ? "\r" : "\n";
    }

    /** Returns the start of the text that has not been taken: tens of thousands of characters, if there are so many. */
    public String preview() throws IOException {
        return peek() < 0 ? "" : new String(buffer, position, limit - position);
    }

    /** Hands the rest of the text to a parser that counts lines by itself. */
    public Reader rest() throws IOException {
        PushbackReader rest = new PushbackReader(reader, buffer.length);
        rest.unread(buffer, position, limit - position);
        position = limit;
        return rest;
    }

    /** Returns the number of the line that is read next, counted from 1. */
    public long line() {
        return line;
    }

    public String name() {
        return name;
    }

    /** Returns the bytes taken from the source so far, before any decompression. */
    public long bytesRead() {
        return source.getCount();
    }

    /** Whether the text so far was not UTF-8 and was taken for Windows-1252, which its user should be told. */
    public boolean guessedWindows1252() {
        return reader.guessedWindows1252();
    }

    @Override
    public void close() throws IOException {
        reader.close();
    }

    static TextException unreadable(String name, IOException cause) {
        if (cause instanceof TextException known) {
            return known;
        }
        if (cause instanceof NoSuchFileException) {
            return new TextException(name, "there is no such file; check the path");
        }
        if (cause instanceof AccessDeniedException) {
            return new TextException(name, "permission to read it is denied; check its owner and mode");
        }
        if (cause instanceof ZipException || cause instanceof EOFException) {
            return new TextException(name, "the gzip data is damaged or cut short; copy the file again");
        }
        return new TextException(name, "it cannot be read (" + cause.getMessage() + "); check the path");
    }

    private static InputStream unpack(String name, InputStream source) throws IOException {
        InputStream in = new BufferedInputStream(source) {
            // GZIPInputStream looks for a further member only if bytes are available, which a pipe may deny.
            @Override
            public synchronized int available() throws IOException {
                mark(1);
                int next = read();
                reset();
                return next < 0 ? 0 : 1;
            }
        };
        in.mark(4);
        String magic = new String(in.readNBytes(4), ISO_8859_1);
        in.reset();
        return switch (magic) {
            case "PK\3\4", "\320\317\21\340" ->
                throw new TextException(name, "this is a workbook or a ZIP archive; save it as CSV, or unpack it");
            case "(\265/\375", "\3757zX", "BZh9" ->
                throw new TextException(name, "this is compressed, but not with gzip; unpack it first");
            default -> magic.startsWith("\37\213") ? new GZIPInputStream(in, 64 << 10) : in;
        };
    }
}
