package io.sinterdb.cli.format;

import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** Writes pairs in a form from which {@link ImportOptions#read} gives the same bytes back. */
public interface PairWriter {
    /** Writes one pair, or only a key if the value is null. */
    void write(byte[] key, byte @Nullable [] value) throws IOException;

    /** Writes JSON Lines; for a screen, with every character that it would obey escaped. */
    static PairWriter jsonLines(OutputStream out, boolean screen) throws IOException {
        return new JsonPairWriter(out, screen);
    }

    /** Writes a header, and then CSV that is exact or, for a spreadsheet, holds no formula. */
    static PairWriter csv(OutputStream out, boolean keysOnly, boolean spreadsheet, boolean screen) throws IOException {
        return new CsvPairWriter(out, keysOnly, spreadsheet, screen);
    }
}
