package io.sinterdb.common.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CompactionSettingsTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "22:00-06:00 | 23:30 | true",
                "22:00-06:00 | 05:59 | true",
                "22:00-06:00 | 06:00 | false",
                "00:00-24:00 | 12:00 | true",
                "1:00-2:00, 13:00 - 14:00 | 13:00 | true",
                "1:00-2:00, 13:00 - 14:00 | 03:00 | false",
                "01:00-02:00 Asia/Tokyo | 16:30 | true",
                "01:00-02:00 Asia/Tokyo | 01:30 | false"
            })
    void quietHoursHoldTheirTimesOfDay(String hours, String utc, boolean quiet) {
        long time = Instant.parse("2026-01-15T" + utc + ":00Z").toEpochMilli();

        assertThat(CompactionSettings.QUIET_HOURS.parse(hours).orElseThrow().contains(time))
                .isEqualTo(quiet);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "22-6", "22:00", "25:00-06:00", "06:00-06:00", "22:00-06:00 Mars/Olympus", "night"})
    void badQuietHoursAreRefusedWithAnExample(String hours) {
        assertThatThrownBy(() -> CompactionSettings.QUIET_HOURS.parse(hours))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining("22:00-06:00 or");
    }

    @Test
    void aRateLimitIsASizeAutoOrNone() {
        assertThat(CompactionSettings.RATE_LIMIT.parse("20MiB")).isEqualTo(new RateLimit(20 << 20, false));
        assertThat(CompactionSettings.RATE_LIMIT.parse("auto")).isEqualTo(RateLimit.AUTO);
        assertThat(CompactionSettings.RATE_LIMIT.parse("none")).isEqualTo(RateLimit.NONE);
        assertThatThrownBy(() -> CompactionSettings.RATE_LIMIT.parse("0")).hasMessageContaining("or auto, or none");
    }
}
