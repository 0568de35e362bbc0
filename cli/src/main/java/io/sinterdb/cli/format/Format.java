package io.sinterdb.cli.format;

import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.Locale;
import java.util.regex.Pattern;

/** A format in which pairs are imported and exported. */
public enum Format {
    JSONL,
    CSV;

    private static final Pattern JSON_START =
            Pattern.compile("\\s*+(?://.*+\\s*+){0,100}(?:\\[\\s*+)?\\{\\s*+\"|\\s*+\\[\\s*+]\\s*+\\z");
    private static final Pattern JSON_NAME = Pattern.compile("\\.(?:jsonl?|ndjson)(?:\\.gz)?$");

    /** Tells a file's format from its first characters or, where they are not plainly JSON, from its name. */
    static Format of(TextFile file) throws IOException {
        boolean json = JSON_START.matcher(file.preview()).lookingAt()
                || JSON_NAME.matcher(file.name().toLowerCase(Locale.ROOT)).find();
        return json ? JSONL : CSV;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
