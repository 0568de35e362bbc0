package io.sinterdb.cli.format;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.sinterdb.cli.format.JsonRecord.Field;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads JSON objects, which may stand one to a line or in one array. Numbers keep their spelling. */
final class JsonRecords {
    /** What a name or a value costs in memory beyond its characters. */
    private static final int TOKEN_CHARS = 32;

    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Row.MAX_CHARS)
                    .build())
            .build();

    private final String file;
    private final long linesSkipped;
    private final JsonParser parser;
    /** Where the object being read starts, or 0 between objects. */
    private long line;

    private long room;

    JsonRecords(TextFile text) throws IOException {
        this.file = text.name();
        this.linesSkipped = text.line() - 1;
        this.parser = JSON.createParser(text.rest());
    }

    /** Returns the next object, or null after the last. */
    @Nullable
    JsonRecord next() throws IOException {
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
            return new JsonRecord(file, line, readObject());
        } catch (JsonProcessingException e) {
            line = line > 0 ? line : linesSkipped + parser.currentLocation().getLineNr();
            throw refusal(describe(e));
        }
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
