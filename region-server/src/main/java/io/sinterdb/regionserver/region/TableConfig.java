package io.sinterdb.regionserver.region;

import io.sinterdb.common.key.Grouping;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.planner.Planner;
import io.sinterdb.planner.Planners;
import io.sinterdb.proto.internal.Table;
import java.time.Duration;
import java.util.Optional;

/**
 * A table's settings, with those that hot paths need read once.
 *
 * @param ttlMillis zero for none
 */
public record TableConfig(
        Table table,
        Settings settings,
        Planner planner,
        Grouping grouping,
        boolean sync,
        long ttlMillis,
        long memtableBytes,
        Optional<Duration> deleteDeadline) {

    public static TableConfig of(Table table, Settings server) {
        Settings settings = server.with(table.getSettingsMap());
        return new TableConfig(
                table,
                settings,
                Planners.of(settings),
                Grouping.of(settings),
                settings.get(TableSettings.DURABILITY) == TableSettings.Durability.SYNC,
                settings.get(TableSettings.TTL).map(Duration::toMillis).orElse(0L),
                settings.get(TableSettings.MEMTABLE_SIZE),
                settings.get(PolicySettings.DELETE_DEADLINE));
    }

    public String name() {
        return table.getName();
    }
}
