package io.sinterdb.common.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.CharMatcher;
import com.google.common.io.CountingInputStream;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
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
 * A user's text file, read line by line in bounded memory.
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
    private final char[] buffer = new char[16 << 10];
    private int position;
    private int limit;
    private long lineNumber;

    /**
     * A line and its number, counted from 1.
     *
     * @param end the line end that followed the text, which is empty at the end of the file
     */
    public record Line(long number, String text, String end) {}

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
            for (Line line = text.next(MAX_SMALL_FILE_CHARS); line != null; line = text.next(MAX_SMALL_FILE_CHARS)) {
                chars += line.text().length() + 1;
                if (chars > MAX_SMALL_FILE_CHARS) {
                    throw new TextException(text.name, "the file is over 4 MiB; check that it is the one meant");
                }
                lines.add(line.text());
            }
            return lines;
        }
    }

    /** Strips the blanks that editors and web pages leave around text, no-break spaces included. */
    public static String strip(String text) {
        return BLANK.trimFrom(text);
    }

    /** Returns the next line, or null at the end. A line of more than {@code maxChars} is refused. */
    public @Nullable Line next(int maxChars) throws IOException {
        if (!hasMore()) {
            return null;
        }
        lineNumber++;
        List<String> parts = new ArrayList<>(1);
        long length = 0;
        do {
            int start = position;
            while (position < limit && buffer[position] != '\n' && buffer[position] != '\r') {
                position++;
            }
            length += position - start;
            if (length > maxChars) {
                throw new TextException(
                        name, lineNumber, "the line is over " + maxChars + " characters; check the file's format");
            }
            parts.add(new String(buffer, start, position - start));
        } while (position == limit && hasMore());
        return new Line(lineNumber, parts.size() == 1 ? parts.get(0) : String.join("", parts), lineEnd());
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

    private boolean hasMore() throws IOException {
        if (position == limit) {
            limit = Math.max(0, reader.read(buffer, 0, buffer.length));
            position = 0;
        }
        return position < limit;
    }

    private String lineEnd() throws IOException {
        if (position == limit) {
            return "";
        }
        if (buffer[position++] == '\n') {
            return "\n";
        }
        if (hasMore() && buffer[position] == '\n') {
            position++;
            return "\r\n";
        }
        return "\r";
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
