package io.sinterdb.cli.format;

import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes pairs of a file's JSON objects. */
final class JsonRows implements RowReader {
    private final JsonRecords records;
    private final ImportOptions options;
    private final Remarks remarks;

    JsonRows(TextFile text, ImportOptions options, Remarks remarks) throws IOException {
        this.records = new JsonRecords(text);
        this.options = options;
        this.remarks = remarks;
    }

    @Override
    public @Nullable Row next() throws IOException {
        JsonRecord object = records.next();
        if (object == null) {
            return null;
        }
        byte[] key = object.bytes(Objects.requireNonNullElse(options.key, Fields.KEY), "name the key's with --key");
        byte[] value = options.key != null && options.value == null
                ? object.whole()
                : object.bytes(
                        Objects.requireNonNullElse(options.value, Fields.VALUE),
                        "add it, or name another with --value");
        if (object.fields().size() > 2 && options.key == null && options.value == null) {
            remarks.add(object.line(), "only the fields 'key' and 'value' were stored; --key key stores whole objects");
        }
        return Row.checked(object.file(), object.line(), key, value);
    }
}
