package io.sinterdb.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.client.KeyRange;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A mixin that turns arguments into keys and values: as UTF-8, or with escapes for any bytes. */
public final class Escapes {
    private static final Pattern PART = Pattern.compile("([^\\\\]+)|\\\\x(\\p{XDigit}{2})|\\\\([\\\\ntr])|\\\\");

    @Option(names = "--escapes", description = "Read \\xNN, \\n, \\r, \\t and \\\\ in keys and values as bytes.")
    private boolean on;

    /** Returns an argument's bytes. One that was not given has none. */
    public byte[] bytes(@Nullable String argument) {
        String text = Objects.requireNonNullElse(argument, "");
        if (!on) {
            return text.getBytes(UTF_8);
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (Matcher part = PART.matcher(text); part.find(); ) {
            if (part.group(1) != null) {
                bytes.writeBytes(part.group(1).getBytes(UTF_8));
            } else if (part.group(2) != null) {
                bytes.write(HexFormat.fromHexDigits(part.group(2)));
            } else if (part.group(3) != null) {
                bytes.write(part.group().translateEscapes().charAt(0));
            } else {
                throw CommandException.badInput(
                        Show.quoted(text) + " holds an unknown escape; write a byte as \\xNN, and a backslash as \\\\");
            }
        }
        return bytes.toByteArray();
    }

    /** Returns the range that {@code --from} and {@code --to} give, and refuses one that is backward. */
    public KeyRange range(@Nullable String from, @Nullable String to) {
        byte[] start = bytes(from);
        byte[] end = bytes(to);
        if (end.length > 0 && Arrays.compareUnsigned(start, end) > 0) {
            throw CommandException.badInput("--from " + Show.key(start) + " lies after --to " + Show.key(end)
                    + "; give the lower key with --from");
        }
        return KeyRange.of(start, end);
    }
}
