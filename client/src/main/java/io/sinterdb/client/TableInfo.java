package io.sinterdb.client;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A table's settings and regions.
 *
 * @param name the table's name
 * @param settings what was set for this table
 * @param effectiveSettings every table setting, with defaults applied
 * @param regions in key order
 */
public record TableInfo(
        String name, Map<String, String> settings, Map<String, String> effectiveSettings, List<RegionInfo> regions) {
    static TableInfo of(io.sinterdb.proto.v1.TableInfo from) {
        return new TableInfo(
                from.getName(),
                Collections.unmodifiableMap(new TreeMap<>(from.getSettingsMap())),
                Collections.unmodifiableMap(new TreeMap<>(from.getEffectiveSettingsMap())),
                from.getRegionsList().stream().map(RegionInfo::of).toList());
    }
}
