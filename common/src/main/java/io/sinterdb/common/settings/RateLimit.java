package io.sinterdb.common.settings;

/**
 * A cap on the file bytes that merges write.
 *
 * @param bytesPerSecond zero if there is no fixed cap
 * @param auto whether merges give way to clients' requests instead
 */
public record RateLimit(long bytesPerSecond, boolean auto) {
    public static final RateLimit NONE = new RateLimit(0, false);
    public static final RateLimit AUTO = new RateLimit(0, true);

    static final ValueType<RateLimit> TYPE = ValueType.size("1KiB", "1TiB")
            .map(bytes -> new RateLimit(bytes, false))
            .or("auto")
            .map(limit -> limit.orElse(AUTO))
            .or("none")
            .map(limit -> limit.orElse(NONE));
}
