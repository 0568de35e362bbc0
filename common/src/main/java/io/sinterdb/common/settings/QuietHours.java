package io.sinterdb.common.settings;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The times of day at which a table's optional compactions may run. */
public record QuietHours(List<Window> windows, ZoneId zone) {
    private static final Pattern FORM = Pattern.compile("([\\d:,\\s-]+?)(?:\\s+([A-Za-z]\\S*))?");

    static final ValueType<QuietHours> TYPE = new ValueType<>(
            "times of day such as 22:00-06:00 or 01:00-05:00,13:00-14:00 Europe/Paris (UTC if no zone is named)",
            QuietHours::parse);

    /** From {@code start} until {@code end}, past midnight if need be. */
    public record Window(LocalTime start, LocalTime end) {
        private boolean contains(LocalTime time) {
            boolean begun = !time.isBefore(start);
            boolean unfinished = time.isBefore(end);
            return start.isBefore(end) ? begun && unfinished : begun || unfinished;
        }
    }

    public boolean contains(long epochMillis) {
        LocalTime time = LocalTime.ofInstant(Instant.ofEpochMilli(epochMillis), zone);
        return windows.stream().anyMatch(window -> window.contains(time));
    }

    private static QuietHours parse(String text) {
        Matcher parts = FORM.matcher(text.strip());
        checkArgument(parts.matches());
        try {
            return new QuietHours(
                    Splitter.on(',')
                            .splitToStream(parts.group(1))
                            .map(QuietHours::window)
                            .toList(),
                    parts.group(2) == null ? ZoneOffset.UTC : ZoneId.of(parts.group(2)));
        } catch (DateTimeException e) {
            throw new IllegalArgumentException(e);
        }
    }

    private static Window window(String text) {
        List<String> ends = Splitter.on('-').trimResults().splitToList(text);
        checkArgument(ends.size() == 2 && !ends.get(0).equals(ends.get(1)));
        return new Window(time(ends.get(0)), time(ends.get(1)));
    }

    private static LocalTime time(String text) {
        return text.equals("24:00") ? LocalTime.MIDNIGHT : LocalTime.parse(text.indexOf(':') == 1 ? "0" + text : text);
    }
}
