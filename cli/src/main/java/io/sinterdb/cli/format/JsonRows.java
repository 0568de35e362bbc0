package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.sinterdb.cli.command.Show;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes pairs of JSON objects, which may stand one to a line or in one array. Numbers keep their spelling. */
final class JsonRows implements RowReader {
    /** What a name or a value costs in memory beyond its characters. */
    private static final int TOKEN_CHARS = 32;

    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Row.MAX_CHARS)
                    .build())
            .build();

    /** A string's content, or any other value's JSON. */
    private record Field(JsonToken kind, String text) {}

    private final String file;
    private final ImportOptions options;
    private final Remarks remarks;
    private final long linesSkipped;
    private final JsonParser parser;
    /** Where the object being read starts, or 0 between objects. */
    private long line;

    private long room;

    JsonRows(TextFile text, ImportOptions options, Remarks remarks) throws IOException {
        this.file = text.name();
        this.options = options;
        this.remarks = remarks;
        this.linesSkipped = text.line() - 1;
        this.parser = JSON.createParser(text.rest());
    }

    @Override
    public @Nullable Row next() throws IOException {
        line = 0;
        try {
            JsonToken token = parser.nextToken();
            while (token == JsonToken.END_ARRAY
                    || (token == JsonToken.START_ARRAY
                            && parser.getParsingContext().getParent().inRoot())) {
                token = parser.nextToken();
            }
            if (token == null) {
                return null;
            }
            line = linesSkipped + parser.currentTokenLocation().getLineNr();
            if (token != JsonToken.START_OBJECT) {
                throw refusal("this is not a JSON object; write each pair as {\"key\":\"...\",\"value\":\"...\"}");
            }
            return pair(readObject());
        } catch (JsonProcessingException e) {
            line = line > 0 ? line : linesSkipped + parser.currentLocation().getLineNr();
            throw refusal(describe(e));
        }
    }

    private Row pair(Map<String, Field> fields) throws TextException {
        if (options.key != null && options.value == null) {
            JsonObject whole = new JsonObject();
            fields.forEach((name, field) -> {
                if (field.kind() == JsonToken.VALUE_STRING) {
                    whole.addString(name, field.text());
                } else {
                    whole.addJson(name, field.text());
                }
            });
            return Row.checked(file, line, take(fields, options.key, "--key"), utf8(whole.finish()));
        }
        int count = fields.size();
        byte[] key = take(fields, Objects.requireNonNullElse(options.key, Fields.KEY), "--key");
        byte[] value = take(fields, Objects.requireNonNullElse(options.value, Fields.VALUE), "--value");
        if (count > 2 && options.value == null) {
            remarks.add(line, "only the fields 'key' and 'value' were stored; --key key stores whole objects");
        }
        return Row.checked(file, line, key, value);
    }

    private byte[] take(Map<String, Field> fields, String name, String option) throws TextException {
        String encodedName = name + "_base64";
        Field plain = fields.get(name);
        Field encoded = fields.get(encodedName);
        if (plain == null && encoded == null) {
            plain = similar(fields, name);
            encoded = similar(fields, encodedName);
        }
        if (plain != null && encoded != null) {
            throw refusal(
                    "the object has both " + Show.quoted(name) + " and " + Show.quoted(encodedName) + "; keep one");
        }
        Field field = plain != null ? plain : encoded;
        if (field == null) {
            throw refusal("the object has no field " + Show.quoted(name) + "; add it, or name another with " + option
                    + (fields.isEmpty() ? "" : " (it has " + Names.list(fields.keySet()) + ")"));
        }
        if (field.kind() == JsonToken.VALUE_NULL) {
            throw refusal("the field " + Show.quoted(name) + " is null; give it text, or remove the line");
        }
        return plain != null ? utf8(field.text()) : Row.base64(file, line, field.text());
    }

    private @Nullable Field similar(Map<String, Field> fields, String name) throws TextException {
        List<String> found = Names.matching(fields.keySet(), name);
        if (found.size() > 1) {
            throw refusal("the fields " + Names.list(found) + " look alike; spell one exactly with --key or --value");
        }
        return found.isEmpty() ? null : fields.get(found.get(0));
    }

    private Map<String, Field> readObject() throws IOException {
        room = Row.MAX_CHARS;
        Map<String, Field> fields = new LinkedHashMap<>();
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            String name = text(TOKEN_CHARS);
            JsonToken kind = parser.nextToken();
            fields.put(name, new Field(kind, kind.isStructStart() ? readNested() : text(TOKEN_CHARS)));
        }
        return fields;
    }

    private String readNested() throws IOException {
        StringBuilder json = new StringBuilder();
        int depth = 0;
        boolean afterValue = false;
        for (JsonToken token = parser.currentToken(); ; token = parser.nextToken()) {
            json.append(afterValue && !token.isStructEnd() ? "," : "");
            switch (token) {
                case FIELD_NAME -> JsonObject.quote(text(TOKEN_CHARS), json).append(':');
                case VALUE_STRING -> JsonObject.quote(text(1), json);
                default -> json.append(text(1));
            }
            afterValue = token.isScalarValue() || token.isStructEnd();
            depth += token.isStructStart() ? 1 : token.isStructEnd() ? -1 : 0;
            if (depth == 0) {
                return json.toString();
            }
        }
    }

    private String text(int overhead) throws IOException {
        String text = parser.getText();
        room -= (long) text.length() + overhead;
        if (room < 0) {
            throw new StreamConstraintsException("The object is too large");
        }
        return text;
    }

    private byte[] utf8(String text) throws TextException {
        for (int i = 0; i < text.length(); i++) {
            if (Character.isSurrogate(text.charAt(i)) && Character.isBmpCodePoint(text.codePointAt(i++))) {
                throw refusal("a string holds half of a surrogate pair; complete it, or give the bytes in Base64");
            }
        }
        return text.getBytes(UTF_8);
    }

    private String describe(JsonProcessingException error) {
        if (error instanceof StreamConstraintsException) {
            return "the object is larger or deeper than any value can be; shorten it";
        }
        if (error instanceof JsonEOFException
                || linesSkipped + parser.currentLocation().getLineNr() > line + 1) {
            return "the JSON that starts here is broken or not closed; correct the line";
        }
        // Jackson follows its finding with advice for programmers.
        String finding = error.getOriginalMessage().split(": | \\(for | in field| in VALUE", 2)[0];
        return "this is not valid JSON (" + finding.replaceAll(" \\(code [^)]*\\)", "") + "); correct the line";
    }

    private TextException refusal(String problem) {
        return new TextException(file, line, problem);
    }
}
