package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.google.common.base.Utf8;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** One object a line. Bytes that are not UTF-8 go in Base64, under a name of their own. */
final class JsonPairWriter implements PairWriter {
    private final JsonGenerator json;
    private final boolean screen;

    JsonPairWriter(OutputStream out, boolean screen) throws IOException {
        this.json = JsonOutput.open(out, screen);
        this.screen = screen;
    }

    @Override
    public void write(byte[] key, byte @Nullable [] value) throws IOException {
        json.writeStartObject();
        field(Fields.KEY, Fields.KEY_BASE64, key);
        if (value != null) {
            field(Fields.VALUE, Fields.VALUE_BASE64, value);
        }
        json.writeEndObject();
        json.writeRaw('\n');
        json.flush();
    }

    private void field(String name, String encodedName, byte[] bytes) throws IOException {
        if (!Utf8.isWellFormed(bytes)) {
            json.writeBinaryField(encodedName, bytes);
        } else if (screen) {
            json.writeStringField(name, new String(bytes, UTF_8));
        } else {
            json.writeFieldName(name);
            json.writeUTF8String(bytes, 0, bytes.length);
        }
    }
}
