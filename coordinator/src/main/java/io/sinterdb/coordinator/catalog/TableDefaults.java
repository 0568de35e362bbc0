package io.sinterdb.coordinator.catalog;

import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.Table;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Lays tables' own settings over the defaults that the coordinator was given. */
public final class TableDefaults {
    /** These decide where regions may be cut, so a table keeps what it was created with, whatever the defaults. */
    public static final List<Setting<?>> FIXED =
            List.of(TableSettings.GROUP_PREFIX_LENGTH, TableSettings.GROUP_DELIMITER);

    private final Map<String, String> given;

    public TableDefaults(Settings coordinator) {
        this.given = coordinator.given(Setting.Scope.TABLE);
    }

    /** Returns what a new table records: its own settings, and the default groups unless it declares its own. */
    public NavigableMap<String, String> forNewTable(Map<String, String> own) {
        NavigableMap<String, String> recorded = new TreeMap<>(own);
        if (FIXED.stream().map(Setting::name).noneMatch(own::containsKey)) {
            FIXED.stream()
                    .map(Setting::name)
                    .filter(given::containsKey)
                    .forEach(name -> recorded.put(name, given.get(name)));
        }
        return recorded;
    }

    public Settings settings(Map<String, String> own) {
        return Settings.of(overlay(own));
    }

    /** Returns the table as a region server is told of it. */
    public Table forOrder(Table table) {
        return table.toBuilder().putAllSettings(overlay(table.getSettingsMap())).build();
    }

    private NavigableMap<String, String> overlay(Map<String, String> own) {
        NavigableMap<String, String> all = new TreeMap<>(given);
        FIXED.forEach(setting -> all.put(setting.name(), setting.defaultText()));
        all.putAll(own);
        return all;
    }
}
