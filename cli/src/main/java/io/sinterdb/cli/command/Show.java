package io.sinterdb.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Renders values for people. Nothing returned holds a character that a terminal would obey. */
public final class Show {
    private static final HexFormat ESCAPE = HexFormat.of().withPrefix("\\x");
    private static final String[] UNITS = {"KiB", "MiB", "GiB", "TiB", "PiB"};
    private static final int MAX_BRIEF_CHARS = 48;
    private static final int PART_CHARS = 8192;
    private static final Pattern WITHIN_LINE = Pattern.compile("[^\\n\\t]+");

    private Show() {}

    /** Escapes control characters, line breaks included. */
    public static String text(String text) {
        StringBuilder shown = new StringBuilder(text.length());
        text.codePoints().forEach(c -> {
            if (isControl(c)) {
                ESCAPE.formatHex(shown, Character.toString(c).getBytes(UTF_8));
            } else {
                shown.appendCodePoint(c);
            }
        });
        return shown.toString();
    }

    /** Shows a key or a value in the form that {@code --escapes} reads back. */
    public static String bytes(byte[] bytes) {
        StringBuilder shown = new StringBuilder(bytes.length);
        bytes(bytes, shown::append);
        return shown.toString();
    }

    /** Does the same in small parts, since escapes can make a value four times as large. */
    public static void bytes(byte[] bytes, Consumer<String> parts) {
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer chars = CharBuffer.allocate(Math.min(bytes.length, PART_CHARS));
        while (in.hasRemaining()) {
            boolean malformed = decoder.decode(in, chars.clear(), true).isError();
            parts.accept(text(chars.flip().toString().replace("\\", "\\\\")));
            if (malformed) {
                parts.accept(ESCAPE.formatHex(new byte[] {in.get()}));
            }
        }
    }

    /** Shows a value that stands alone, so that its line breaks, tabs and backslashes can stay. */
    public static String lines(byte[] bytes) {
        if (!Utf8.isWellFormed(bytes)) {
            return bytes(bytes);
        }
        return WITHIN_LINE
                .matcher(new String(bytes, UTF_8))
                .replaceAll(part -> Matcher.quoteReplacement(text(part.group())));
    }

    /** Quotes the start of a key, for a message. */
    public static String key(byte[] key) {
        return quoted(bytes(key));
    }

    /** Quotes the start of some text, for a message. */
    public static String quoted(String text) {
        return "'" + text(brief(text)) + "'";
    }

    public static String brief(String text) {
        boolean fits = text.codePointCount(0, text.length()) <= MAX_BRIEF_CHARS;
        return fits ? text : text.substring(0, text.offsetByCodePoints(0, MAX_BRIEF_CHARS)) + "...";
    }

    public static String size(long bytes) {
        if (bytes < 1024) {
            return bytes + " B";
        }
        double amount = bytes / 1024.0;
        int unit = 0;
        for (; amount >= 1024 && unit < UNITS.length - 1; unit++) {
            amount /= 1024;
        }
        return String.format(Locale.ROOT, "%.1f %s", amount, UNITS[unit]);
    }

    public static String duration(Duration time) {
        if (time.toSeconds() < 60) {
            return time.toSeconds() + "s";
        }
        return time.toHours() == 0
                ? time.toMinutes() + "m" + time.toSecondsPart() + "s"
                : time.toHours() + "h" + time.toMinutesPart() + "m";
    }

    public static String ratio(double ratio) {
        return String.format(Locale.ROOT, "%.2f", ratio);
    }

    public static String number(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    /** Returns "1 row" or "2 rows", without separators, so that a script can read the number. */
    public static String count(long number, String noun) {
        return number + " " + noun + (number == 1 ? "" : "s");
    }

    /** Whether a terminal would obey the character, or reorder the text around it. */
    public static boolean isControl(int c) {
        return Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    }
}
