package io.sinterdb.cli.data;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.format.PairWriter;
import io.sinterdb.client.Table;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Looks up the keys of a list, many at a time. Blanks around a key may be part of it or an editor's leavings, so a line
 * is tried as it stands, and then without them.
 */
final class KeyLookup {
    private static final int MAX_KEYS_AT_ONCE = 1024;
    private static final int MAX_BYTES_AT_ONCE = 8 << 20;

    private record Wanted(long line, byte[] exact, byte[] stripped) {}

    private final Table table;
    private final TextFile file;
    private final Escapes escapes;
    private long asked;
    private long missing;
    private @Nullable Wanted firstMissing;
    private int largestValue = 1;

    KeyLookup(Table table, TextFile file, Escapes escapes) {
        this.table = table;
        this.file = file;
        this.escapes = escapes;
    }

    void printAll(PairWriter out) throws IOException {
        // The groups grow only as far as the values seen so far say that they will fit in memory.
        for (int size = 1;
                file.peek() >= 0;
                size = Math.min(2 * size, Math.min(MAX_KEYS_AT_ONCE, 1 + MAX_BYTES_AT_ONCE / largestValue))) {
            print(read(size), out);
        }
    }

    boolean isEmpty() {
        return asked == 0;
    }

    void requireAllFound() {
        if (firstMissing != null) {
            throw CommandException.negative(
                    missing + " of " + Show.count(asked, "key") + " not found, the first on line " + firstMissing.line()
                            + ": " + Show.key(firstMissing.stripped()));
        }
    }

    private List<Wanted> read(int most) throws IOException {
        List<Wanted> group = new ArrayList<>();
        while (group.size() < most && file.peek() >= 0) {
            long line = file.line();
            String text = Objects.requireNonNull(file.nextLine(4 * Keys.MAX_KEY_BYTES));
            String stripped = TextFile.strip(text);
            if (!stripped.isEmpty()) {
                group.add(new Wanted(line, key(line, text), key(line, stripped)));
            }
        }
        return group;
    }

    private byte[] key(long line, String text) throws TextException {
        try {
            byte[] key = escapes.bytes(text);
            if (key.length <= Keys.MAX_KEY_BYTES) {
                return key;
            }
        } catch (CommandException e) {
            throw new TextException(file.name(), line, e.getMessage());
        }
        throw new TextException(file.name(), line, "the key is over the limit of 16 KiB; put one key on each line");
    }

    private void print(List<Wanted> group, PairWriter out) throws IOException {
        Iterator<Optional<byte[]>> exact =
                table.getAll(group.stream().map(Wanted::exact).toList()).iterator();
        Iterator<Optional<byte[]>> stripped = table.getAll(group.stream()
                        .filter(KeyLookup::hasBlanks)
                        .map(Wanted::stripped)
                        .toList())
                .iterator();
        for (Wanted key : group) {
            Optional<byte[]> first = exact.next();
            Optional<byte[]> second = hasBlanks(key) ? stripped.next() : first;
            byte[] value = first.or(() -> second).orElse(null);
            asked++;
            if (value != null) {
                largestValue = Math.max(largestValue, value.length);
                out.write(first.isPresent() ? key.exact() : key.stripped(), value);
            } else if (missing++ == 0) {
                firstMissing = key;
            }
        }
    }

    private static boolean hasBlanks(Wanted key) {
        return key.stripped().length < key.exact().length;
    }
}
