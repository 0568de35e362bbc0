package io.sinterdb.common.server;

import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingCatalog;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Settings from a file, the environment and flags, each overriding the one before.
 *
 * <p>A file has a {@code name = value} on each line. A {@code #} that starts a word starts a comment, unless the value
 * is in quotes. No message quotes a line that it could not understand, since that may be a password.
 */
public final class Configuration {
    private static final Pattern ASSIGNMENT = Pattern.compile("([\\w.-]+)\\h*=(.*)", Pattern.DOTALL);
    private static final Pattern QUOTED = Pattern.compile("([\"'])(.*?)\\1(\\h+#.*)?", Pattern.DOTALL);
    private static final Pattern COMMENT = Pattern.compile("\\h#.*", Pattern.DOTALL);

    private Configuration() {}

    /** Throws {@link TextException} for a fault in the file, and {@link SettingException} for any other. */
    public static Settings load(
            Optional<Path> file, Function<String, Optional<String>> environment, List<String> assignments)
            throws IOException {
        Settings settings = file.isPresent() ? read(file.get()) : Settings.DEFAULTS;
        for (Setting<?> setting : SettingCatalog.all()) {
            Optional<String> value = environment.apply(variableOf(setting));
            try {
                settings = value.isPresent() ? settings.with(setting, value.get()) : settings;
            } catch (SettingException e) {
                throw new SettingException(variableOf(setting) + " in the environment: " + e.getMessage());
            }
        }
        for (String assignment : assignments) {
            Matcher parts = ASSIGNMENT.matcher(assignment);
            if (!parts.matches()) {
                throw new SettingException("--set takes NAME=VALUE, such as cache.size=256MiB");
            }
            settings = settings.with(Map.of(parts.group(1), parts.group(2)));
        }
        return settings;
    }

    /** The environment variable for a setting: {@code SINTER_CACHE_SIZE} for {@code cache.size}. */
    public static String variableOf(Setting<?> setting) {
        return "SINTER_"
                + setting.name().toUpperCase(Locale.ROOT).replace('.', '_').replace('-', '_');
    }

    /** The text of a file that gives these settings, secrets included. */
    public static String format(Settings settings) {
        StringBuilder text = new StringBuilder();
        settings.given().forEach((name, value) -> text.append(name + " = " + spell(name, value) + "\n"));
        return text.toString();
    }

    private static Settings read(Path file) throws IOException {
        Settings settings = Settings.DEFAULTS;
        Map<String, Integer> seenAt = new HashMap<>();
        List<String> lines = TextFile.readLines(file);
        for (int number = 1; number <= lines.size(); number++) {
            String line = TextFile.strip(lines.get(number - 1));
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            Matcher parts = ASSIGNMENT.matcher(line);
            if (!parts.matches()) {
                throw new TextException(file.toString(), number, "expected NAME = VALUE, or a comment after #");
            }
            Integer earlier = seenAt.put(parts.group(1), number);
            if (earlier != null) {
                throw new TextException(
                        file.toString(), number, parts.group(1) + " is also set on line " + earlier + "; keep one");
            }
            try {
                settings = settings.with(Map.of(parts.group(1), valueIn(parts.group(2))));
            } catch (SettingException e) {
                throw new TextException(file.toString(), number, String.valueOf(e.getMessage()));
            }
        }
        return settings;
    }

    private static String valueIn(String text) {
        Matcher quoted = QUOTED.matcher(TextFile.strip(text));
        return quoted.matches()
                ? quoted.group(2)
                : TextFile.strip(COMMENT.matcher(text).replaceFirst(""));
    }

    private static String spell(String name, String value) {
        for (String spelling : List.of(value, '"' + value + '"', "'" + value + "'")) {
            if (!value.contains("\n")
                    && !value.contains("\r")
                    && valueIn(" " + spelling).equals(value)) {
                return spelling;
            }
        }
        throw new SettingException(name + " has a value that no file can hold; remove its line breaks or quotes");
    }
}
