package io.sinterdb.common.settings;

import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** An immutable set of valid settings. A lookup parses, so hot paths keep what they read. */
public final class Settings {
    public static final Settings DEFAULTS = new Settings(new TreeMap<>());

    private final SortedMap<String, String> given;

    private Settings(SortedMap<String, String> given) {
        this.given = Collections.unmodifiableSortedMap(given);
    }

    /** Throws {@link SettingException} for an unknown name or a bad value. */
    public static Settings of(Map<String, String> values) {
        return DEFAULTS.with(values);
    }

    /** Lays {@code values} over these settings. Throws {@link SettingException} as {@link #of} does. */
    public Settings with(Map<String, String> values) {
        SortedMap<String, String> merged = new TreeMap<>(given);
        values.forEach((name, text) -> {
            SettingCatalog.named(name).parse(text);
            merged.put(name, text);
        });
        return new Settings(merged);
    }

    public Settings with(Setting<?> setting, String text) {
        return with(Map.of(setting.name(), text));
    }

    public <T> T get(Setting<T> setting) {
        return setting.parse(text(setting));
    }

    public String text(Setting<?> setting) {
        return given.getOrDefault(setting.name(), setting.defaultText());
    }

    public boolean isGiven(Setting<?> setting) {
        return given.containsKey(setting.name());
    }

    /** The settings that were given, secrets included. */
    public SortedMap<String, String> given() {
        return given;
    }

    public SortedMap<String, String> given(Setting.Scope scope) {
        SortedMap<String, String> values = new TreeMap<>(given);
        values.keySet().removeIf(name -> SettingCatalog.named(name).scope() != scope);
        return values;
    }
}
