package io.sinterdb.common.settings;

/** A setting's name or value is wrong. The message says what would be right. */
public final class SettingException extends IllegalArgumentException {
    public SettingException(String message) {
        super(message);
    }
}
