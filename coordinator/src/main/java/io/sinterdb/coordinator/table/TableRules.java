package io.sinterdb.coordinator.table;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.Grouping;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingCatalog;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.coordinator.catalog.TableDefaults;
import io.sinterdb.planner.Planners;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.v1.AlterTableRequest;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;

/** What a table's settings and split points must be. Each refusal says what would be right. */
public final class TableRules {
    private static final int MAX_SPLITS = 100_000;

    private TableRules() {}

    /** Refuses a key at which no region may start. */
    public static void checkSplitKey(byte[] key, Grouping grouping) {
        if (key.length == 0 || key.length > Keys.MAX_KEY_BYTES) {
            throw invalid("a split key has " + key.length + " bytes; give one of 1 to " + Keys.MAX_KEY_BYTES);
        }
        byte[] groupStart = grouping.groupOf(key).start();
        if (!Arrays.equals(groupStart, key)) {
            throw invalid("a split at '" + Keys.show(key) + "' would cut an atomic group; split at '"
                    + Keys.show(groupStart) + "' instead");
        }
    }

    /** Returns the ranges between split keys, which may come in any order and more than once. */
    static List<KeyRange> rangesBetween(List<ByteString> splits, Grouping grouping) {
        if (splits.size() > MAX_SPLITS) {
            throw invalid(splits.size() + " split keys are too many; give at most " + MAX_SPLITS);
        }
        NavigableSet<byte[]> keys = new TreeSet<>(Keys.ORDER);
        splits.forEach(key -> keys.add(key.toByteArray()));
        List<KeyRange> ranges = new ArrayList<>();
        KeyRange rest = KeyRange.ALL;
        for (byte[] key : keys) {
            checkSplitKey(key, grouping);
            ranges.add(rest.withEnd(key));
            rest = rest.withStart(key);
        }
        ranges.add(rest);
        return ranges;
    }

    /** Returns the settings that would be in effect for a table with these of its own. */
    static Settings check(Map<String, String> own, TableDefaults defaults) {
        own.keySet().forEach(TableRules::checkScope);
        Settings settings = defaults.settings(own);
        if (settings.get(TableSettings.GROUP_PREFIX_LENGTH) > 0
                && !settings.get(TableSettings.GROUP_DELIMITER).isEmpty()) {
            throw invalid("group.prefix-length and group.delimiter exclude each other; give only one");
        }
        Planners.of(settings);
        return settings;
    }

    /** Returns the table's own settings after a change. */
    static NavigableMap<String, String> altered(Table table, AlterTableRequest request, TableDefaults defaults) {
        NavigableMap<String, String> own = new TreeMap<>(table.getSettingsMap());
        for (String name : request.getResetList()) {
            checkScope(name);
            if (request.containsSettings(name)) {
                throw invalid(name + " is both set and reset; do only one");
            }
            own.remove(name);
        }
        own.putAll(request.getSettingsMap());
        Settings before = defaults.settings(table.getSettingsMap());
        Settings after = defaults.settings(own);
        for (Setting<?> fixed : TableDefaults.FIXED) {
            if (!before.get(fixed).equals(after.get(fixed))) {
                throw invalid(fixed.name() + " is fixed when a table is created; create another table to change it");
            }
        }
        check(own, defaults);
        return own;
    }

    private static void checkScope(String name) {
        if (SettingCatalog.named(name).scope() != Setting.Scope.TABLE) {
            throw invalid(name + " is a setting of servers, not of tables; give it when the servers start");
        }
    }

    private static ServiceException invalid(String message) {
        return new ServiceException(Code.INVALID, message);
    }
}
