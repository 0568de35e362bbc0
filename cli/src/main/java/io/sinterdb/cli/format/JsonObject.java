package io.sinterdb.cli.format;

import com.fasterxml.jackson.core.io.JsonStringEncoder;

/** Builds the compact JSON object that stands for a whole row. */
final class JsonObject {
    private final StringBuilder text = new StringBuilder("{");

    static StringBuilder quote(String string, StringBuilder json) {
        JsonStringEncoder.getInstance().quoteAsString(string, json.append('"'));
        return json.append('"');
    }

    void addString(String name, String value) {
        quote(value, field(name));
    }

    void addJson(String name, String json) {
        field(name).append(json);
    }

    String finish() {
        return text.append('}').toString();
    }

    private StringBuilder field(String name) {
        return quote(name, text.length() > 1 ? text.append(',') : text).append(':');
    }
}
