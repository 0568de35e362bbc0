package io.sinterdb.common.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.hash.Hashing;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.ValueType;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The content of a tokens file. It holds only hashes, so reading it gains nothing.
 *
 * <pre>
 * # NAME  HASH            RIGHT:TABLE ...
 * shop    sha256:9f86...  write:orders read:prices
 * </pre>
 */
public final class Tokens {
    private static final Splitter WORDS = Splitter.on(CharMatcher.whitespace()).omitEmptyStrings();
    private static final Pattern NAME = Pattern.compile("\\w[\\w.@-]{0,63}");
    private static final Pattern HASH = Pattern.compile("sha256:[0-9a-f]{64}");
    private static final Pattern RIGHT = Pattern.compile("(read|write|admin):(\\*|[^\\s*#]+)");

    private record Holder(String name, Map<String, Right> rights) {}

    /** A new token, and the line of the file that admits it. */
    public record Issued(String token, String line) {
        @Override
        public String toString() {
            return line;
        }
    }

    private final Map<String, Holder> byHash = new HashMap<>();

    private Tokens() {}

    /** Throws {@link SettingException}, which never quotes the text: a token may have been pasted into it. */
    public static Tokens parse(String source, String text) {
        Tokens tokens = new Tokens();
        List<String> lines = text.lines().toList();
        for (int i = 0; i < lines.size(); i++) {
            List<String> words = WORDS.splitToStream(lines.get(i))
                    .takeWhile(word -> !word.startsWith("#"))
                    .toList();
            if (words.isEmpty()) {
                continue;
            }
            try {
                tokens.add(words);
            } catch (SettingException e) {
                throw new SettingException(source + ", line " + (i + 1) + ": " + e.getMessage());
            }
        }
        return tokens;
    }

    /** Makes a token with rights such as {@code read:orders}. These tokens do not change. */
    public Issued issue(String name, List<String> rights) {
        holder(name, rights);
        byte[] secret = new byte[32];
        new SecureRandom().nextBytes(secret);
        String token = "sinter_" + Base64.getUrlEncoder().withoutPadding().encodeToString(secret);
        return new Issued(token, name + " " + hash(token) + " " + String.join(" ", rights));
    }

    Optional<Grants> grantsOf(String token) {
        return Optional.ofNullable(byHash.get(hash(token)))
                .map(holder -> new Grants(holder.name(), token, holder.rights()));
    }

    private void add(List<String> words) {
        if (words.size() < 3 || !HASH.matcher(words.get(1)).matches()) {
            throw new SettingException("expected NAME sha256:HASH RIGHT:TABLE..., as 'sinter token' writes it");
        }
        if (byHash.put(words.get(1), holder(words.get(0), words.subList(2, words.size()))) != null) {
            throw new SettingException("an earlier line has the same token; put all its rights on one line");
        }
    }

    private Holder holder(String name, List<String> rights) {
        if (!NAME.matcher(name).matches()) {
            throw new SettingException("a token's name takes up to 64 letters, digits and the signs _ . @ -");
        }
        if (byHash.values().stream().anyMatch(other -> other.name().equals(name))) {
            throw new SettingException("there is already a token of this name; choose another, or delete its line");
        }
        Map<String, Right> byTable = new HashMap<>();
        for (String right : rights) {
            Matcher parts = RIGHT.matcher(right);
            if (!parts.matches()) {
                throw new SettingException("a right is read:TABLE, write:TABLE or admin:TABLE, with * for every table");
            }
            byTable.merge(
                    parts.group(2),
                    ValueType.choice(Right.class).parser().apply(parts.group(1)),
                    BinaryOperator.maxBy(Comparator.naturalOrder()));
        }
        return new Holder(name, Map.copyOf(byTable));
    }

    private static String hash(String token) {
        return "sha256:" + Hashing.sha256().hashString(token, UTF_8);
    }
}
