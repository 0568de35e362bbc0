package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.QuietHours;
import io.sinterdb.common.settings.RateLimit;
import io.sinterdb.common.settings.Settings;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What a table's settings say about scheduling. */
record SchedulingRules(boolean offloads, RateLimit rateLimit, Optional<QuietHours> quietHours) {
    private static final Set<String> NAMES = Set.of(
            CompactionSettings.MODE.name(),
            CompactionSettings.RATE_LIMIT.name(),
            CompactionSettings.QUIET_HOURS.name());

    /** Ignores other settings, since an owner of a newer release may know more of them. */
    static SchedulingRules of(Map<String, String> given) {
        Map<String, String> relevant = new HashMap<>(given);
        relevant.keySet().retainAll(NAMES);
        Settings settings = Settings.of(relevant);
        return new SchedulingRules(
                settings.get(CompactionSettings.MODE) != CompactionSettings.Mode.LOCAL,
                settings.get(CompactionSettings.RATE_LIMIT),
                settings.get(CompactionSettings.QUIET_HOURS));
    }
}
