package io.sinterdb.common.settings;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Every setting there is. All roles know all of them, so that one file can configure a cluster. */
public final class SettingCatalog {
    private static final List<Setting<?>> ALL = Stream.of(
                    ClusterSettings.class,
                    StorageSettings.class,
                    SecuritySettings.class,
                    ZooKeeperSettings.class,
                    CoordinatorSettings.class,
                    RegionServerSettings.class,
                    CompactionSettings.class,
                    TableSettings.class,
                    PolicySettings.class)
            .flatMap(holder -> declaredBy(holder).stream())
            .toList();
    private static final Map<String, Setting<?>> BY_NAME =
            ALL.stream().collect(Collectors.toUnmodifiableMap(Setting::name, setting -> setting));

    private SettingCatalog() {}

    public static List<Setting<?>> all() {
        return ALL;
    }

    /** Throws {@link SettingException}, with the nearest name, if there is no such setting. */
    public static Setting<?> named(String name) {
        Setting<?> setting = BY_NAME.get(name);
        if (setting == null) {
            String hint = Spelling.nearest(name, ALL.stream().map(Setting::name).toList())
                    .map(nearest -> "did you mean " + nearest + "?")
                    .orElse("'sinter settings' lists them all");
            throw new SettingException("unknown setting '" + name + "'; " + hint);
        }
        return setting;
    }

    private static List<Setting<?>> declaredBy(Class<?> holder) {
        List<Setting<?>> settings = new ArrayList<>();
        try {
            for (Field field : holder.getFields()) {
                if (Modifier.isStatic(field.getModifiers()) && field.get(null) instanceof Setting<?> setting) {
                    settings.add(setting);
                }
            }
        } catch (IllegalAccessException e) {
            throw new LinkageError("settings are public constants", e);
        }
        return settings;
    }
}
