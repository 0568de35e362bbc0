package io.sinterdb.common.settings;

/**
 * One setting. Declare it as a public constant of a class that {@link SettingCatalog} lists.
 *
 * @param defaultText the default, as a user would write it
 */
public record Setting<T>(String name, Scope scope, ValueType<T> type, String defaultText, String meaning) {
    /** Where a setting may be given. */
    public enum Scope {
        SERVER,
        /** As {@link #SERVER}, but the value is never shown. */
        SECRET,
        /** On a table, or on servers as the default for their tables. */
        TABLE
    }

    static <T> Setting<T> server(String name, ValueType<T> type, String defaultText, String meaning) {
        return new Setting<>(name, Scope.SERVER, type, defaultText, meaning);
    }

    static <T> Setting<T> table(String name, ValueType<T> type, String defaultText, String meaning) {
        return new Setting<>(name, Scope.TABLE, type, defaultText, meaning);
    }

    T parse(String text) {
        try {
            return type.parser().apply(text);
        } catch (IllegalArgumentException | ArithmeticException e) {
            String given = scope == Scope.SECRET ? "" : ", not '" + text + "'";
            throw new SettingException(name + " takes " + type.description() + given);
        }
    }
}
