package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonToken;
import io.sinterdb.cli.command.Show;
import io.sinterdb.common.text.TextException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One JSON object of a file, whose fields are found whatever their case and spacing. */
record JsonRecord(String file, long line, Map<String, Field> fields) {
    /** A string's content, or any other value's JSON. */
    record Field(JsonToken kind, String text) {}

    boolean has(String name) throws TextException {
        return find(name) != null || find(name + "_base64") != null;
    }

    /** Returns the bytes of a field, or of its twin in Base64. */
    byte[] bytes(String name, String remedy) throws TextException {
        String encodedName = name + "_base64";
        Field plain = fields.get(name);
        Field encoded = fields.get(encodedName);
        if (plain == null && encoded == null) {
            plain = find(name);
            encoded = find(encodedName);
        }
        if (plain != null && encoded != null) {
            throw refusal(
                    "the object has both " + Show.quoted(name) + " and " + Show.quoted(encodedName) + "; keep one");
        }
        Field field = plain != null ? plain : encoded;
        if (field == null) {
            String only = fields.isEmpty() ? "" : ", only " + Names.list(fields.keySet());
            throw refusal("the object has no field " + Show.quoted(name) + only + "; " + remedy);
        }
        if (field.kind() == JsonToken.VALUE_NULL) {
            throw refusal("the field " + Show.quoted(name) + " is null; give it text, or remove the line");
        }
        return plain != null ? utf8(field.text()) : Row.base64(file, line, field.text());
    }

    /** Returns the whole object, compacted. */
    byte[] whole() throws TextException {
        JsonObject whole = new JsonObject();
        fields.forEach((name, field) -> {
            if (field.kind() == JsonToken.VALUE_STRING) {
                whole.addString(name, field.text());
            } else {
                whole.addJson(name, field.text());
            }
        });
        return utf8(whole.finish());
    }

    TextException refusal(String problem) {
        return new TextException(file, line, problem);
    }

    private @Nullable Field find(String name) throws TextException {
        List<String> found = Names.matching(fields.keySet(), name);
        if (found.size() > 1) {
            throw refusal("the fields " + Names.list(found) + " look alike; spell one exactly, or remove the others");
        }
        return found.isEmpty() ? null : fields.get(found.get(0));
    }

    private byte[] utf8(String text) throws TextException {
        for (int i = 0; i < text.length(); i++) {
            if (Character.isSurrogate(text.charAt(i)) && Character.isBmpCodePoint(text.codePointAt(i++))) {
                throw refusal("a string holds half of a surrogate pair; complete it, or give the bytes in Base64");
            }
        }
        return text.getBytes(UTF_8);
    }
}
