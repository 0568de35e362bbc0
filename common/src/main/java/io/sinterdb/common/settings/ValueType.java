package io.sinterdb.common.settings;

import static com.google.common.base.Preconditions.checkArgument;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How a setting's text is read.
 *
 * @param description completes the sentence "It takes ..."
 * @param parser throws {@link IllegalArgumentException} for text that it refuses
 */
public record ValueType<T>(String description, Function<String, T> parser) {
    private static final Pattern QUANTITY = Pattern.compile("(\\d+(?:\\.\\d+)?)\\s*([a-z]*)");
    private static final Map<String, Long> BYTES = Map.of(
            "",
            1L,
            "b",
            1L,
            "kib",
            1L << 10,
            "mib",
            1L << 20,
            "gib",
            1L << 30,
            "tib",
            1L << 40,
            "kb",
            1_000L,
            "mb",
            1_000_000L,
            "gb",
            1_000_000_000L,
            "tb",
            1_000_000_000_000L);
    private static final Map<String, Long> MILLIS =
            Map.of("ms", 1L, "s", 1_000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

    public static final ValueType<String> TEXT = new ValueType<>("text", text -> text);
    public static final ValueType<Boolean> FLAG =
            choice(List.of("true", "false")).map(Boolean::parseBoolean);
    public static final ValueType<Long> SIZE = size("1B", "1024TiB");
    public static final ValueType<Duration> DURATION =
            new ValueType<>("a time such as 500ms, 30s, 5m, 2h or 7d", text -> {
                long millis = quantity(text, MILLIS);
                checkArgument(millis > 0 && millis <= Duration.ofDays(36_500).toMillis());
                return Duration.ofMillis(millis);
            });

    public static ValueType<Long> size(String least, String most) {
        long min = quantity(least, BYTES);
        long max = quantity(most, BYTES);
        return new ValueType<>("a size with a unit (B, KiB, MiB, GiB) from " + least + " to " + most, text -> {
            long bytes = quantity(text, BYTES);
            checkArgument(bytes >= min && bytes <= max);
            return bytes;
        });
    }

    public static ValueType<Integer> integer(int min, int max) {
        return new ValueType<>("a whole number from " + min + " to " + max, text -> {
            int number = Integer.parseInt(text.strip());
            checkArgument(number >= min && number <= max);
            return number;
        });
    }

    public static ValueType<Double> decimal(double min, double max) {
        return new ValueType<>("a number from " + min + " to " + max, text -> {
            double number = new BigDecimal(text.strip()).doubleValue();
            checkArgument(number >= min && number <= max);
            return number;
        });
    }

    public static ValueType<String> choice(List<String> words) {
        return new ValueType<>("one of " + String.join(", ", words), text -> {
            checkArgument(words.contains(normalize(text)));
            return normalize(text);
        });
    }

    /** Reads an enum's constants, spelled in lower case with hyphens. */
    public static <E extends Enum<E>> ValueType<E> choice(Class<E> type) {
        List<E> constants = Arrays.asList(type.getEnumConstants());
        List<String> words = constants.stream().map(ValueType::spell).toList();
        return choice(words).map(word -> constants.get(words.indexOf(word)));
    }

    public static String spell(Enum<?> constant) {
        return normalize(constant.name()).replace('_', '-');
    }

    /** Also accepts {@code word}, such as "none" or "auto", for no value. */
    public ValueType<Optional<T>> or(String word) {
        return new ValueType<>(
                description + ", or " + word,
                text -> normalize(text).equals(word) ? Optional.empty() : Optional.of(parser.apply(text)));
    }

    public <R> ValueType<R> map(Function<T, R> conversion) {
        return new ValueType<>(description, parser.andThen(conversion));
    }

    private static long quantity(String text, Map<String, Long> units) {
        Matcher parts = QUANTITY.matcher(normalize(text));
        checkArgument(parts.matches() && units.containsKey(parts.group(2)));
        BigDecimal unit = BigDecimal.valueOf(units.getOrDefault(parts.group(2), 0L));
        return new BigDecimal(parts.group(1)).multiply(unit).toBigInteger().longValueExact();
    }

    private static String normalize(String text) {
        return text.strip().toLowerCase(Locale.ROOT);
    }
}
