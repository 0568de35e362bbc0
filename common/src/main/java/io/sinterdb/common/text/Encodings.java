package io.sinterdb.common.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tells a file's encoding from its bytes. No method moves the position of the buffer that it is given. */
final class Encodings {
    static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

    /** The mark of UTF-32LE begins with that of UTF-16LE, so it is tried first. */
    private static final List<Charset> UNICODE =
            List.of(UTF_8, Charset.forName("UTF-32LE"), Charset.forName("UTF-32BE"), UTF_16LE, UTF_16BE);

    private static final String PUNCTUATION = "\u00a0«»„“”‘’–—…´·•";

    private Encodings() {}

    /** Returns the encoding whose byte-order mark starts the bytes. */
    static @Nullable Charset marked(ByteBuffer head) {
        for (Charset charset : UNICODE) {
            ByteBuffer mark = charset.encode("\ufeff");
            if (head.remaining() >= mark.remaining() && mark.equals(head.slice(head.position(), mark.remaining()))) {
                return charset;
            }
        }
        return null;
    }

    /** Recognises UTF-16 without a mark by the zero half of its ASCII characters, which line ends at least are. */
    static @Nullable Charset unmarkedUtf16(ByteBuffer head) {
        int units = head.remaining() / 2;
        int little = 0;
        int big = 0;
        for (int i = 0; i < units; i++) {
            byte first = head.get(head.position() + 2 * i);
            byte second = head.get(head.position() + 2 * i + 1);
            little += first > 0 && second == 0 ? 1 : 0;
            big += first == 0 && second > 0 ? 1 : 0;
        }
        int most = Math.max(little, big);
        if (most < 2 || most * 8 < units || most < 8 * Math.min(little, big)) {
            return null;
        }
        return little > big ? UTF_16LE : UTF_16BE;
    }

    /** Whether bytes that start at a file's first one above ASCII are not UTF-8, and read as Western text. */
    static boolean isWindows1252(char before, ByteBuffer window) {
        boolean utf8 = !UTF_8.newDecoder()
                .decode(window.duplicate(), CharBuffer.allocate(window.remaining()), false)
                .isError();
        if (utf8 && !endsInLoneByte(window)) {
            return false;
        }
        return !holdsUtf8(window)
                && readsAsWestern(
                        before + WINDOWS_1252.decode(window.duplicate()).toString());
    }

    static boolean holdsUtf8(ByteBuffer window) {
        for (int i = window.position() + 1; i < window.limit(); i++) {
            if (betraysUtf8(window.get(i - 1), window.get(i))) {
                return true;
            }
        }
        return false;
    }

    /** Whether two bytes start a common character in UTF-8, and make no sense in Windows-1252. */
    static boolean betraysUtf8(byte first, byte second) {
        int lead = first & 0xff;
        int next = second & 0xff;
        return (next & 0xc0) == 0x80
                && ((lead >= 0xc2 && lead <= 0xc5)
                        || lead == 0xd0
                        || lead == 0xd1
                        || (lead == 0xe2 && next == 0x80)
                        || (lead == 0xf0 && next == 0x9f));
    }

    /** Whether the only byte above ASCII is the last, which a decoder takes for the start of a character. */
    private static boolean endsInLoneByte(ByteBuffer window) {
        return window.remaining() == 1;
    }

    /**
     * In Western text accented letters stand among plain ones. Other code pages, read as Windows-1252, give long runs
     * of them, or symbols and capitals inside words.
     */
    private static boolean readsAsWestern(CharSequence text) {
        int special = 0;
        int odd = 0;
        int run = 0;
        for (int i = 1; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < 0x80 || PUNCTUATION.indexOf(c) >= 0) {
                run = 0;
                continue;
            }
            special++;
            run++;
            char before = text.charAt(i - 1);
            char after = i + 1 < text.length() ? text.charAt(i + 1) : ' ';
            boolean misplaced = Character.isLetter(c)
                    ? Character.isUpperCase(c) && Character.isLowerCase(before)
                    : Character.isLetter(before) && Character.isLetter(after);
            odd += misplaced || run > 3 || c == '\ufffd' ? 1 : 0;
        }
        return odd * 20 <= special;
    }
}
