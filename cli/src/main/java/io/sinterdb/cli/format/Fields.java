package io.sinterdb.cli.format;

/** The names under which an exported pair's parts appear. */
final class Fields {
    static final String KEY = "key";
    static final String VALUE = "value";
    static final String KEY_BASE64 = "key_base64";
    static final String VALUE_BASE64 = "value_base64";

    private Fields() {}
}
