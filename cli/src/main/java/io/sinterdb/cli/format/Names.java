package io.sinterdb.cli.format;

import io.sinterdb.cli.command.Show;
import java.text.Normalizer;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Finds columns and fields by name, whatever their case and spacing. */
final class Names {
    private static final Pattern SPACING = Pattern.compile("[\\s_\\-\\p{Cf}]+");
    private static final int MAX_LISTED = 12;

    private Names() {}

    /** Returns the names spelled exactly as {@code wanted} or, if there is none, those that differ only in style. */
    static List<String> matching(Collection<String> names, String wanted) {
        List<String> exact = names.stream().filter(wanted::equals).toList();
        if (!exact.isEmpty()) {
            return exact;
        }
        String folded = fold(wanted);
        return names.stream().filter(name -> fold(name).equals(folded)).toList();
    }

    static String fold(String name) {
        return SPACING.matcher(Normalizer.normalize(name, Normalizer.Form.NFKC))
                .replaceAll("")
                .toLowerCase(Locale.ROOT);
    }

    static String list(Collection<String> names) {
        return names.stream().limit(MAX_LISTED).map(Show::quoted).collect(Collectors.joining(", "))
                + (names.size() > MAX_LISTED ? ", ..." : "");
    }
}
