package io.sinterdb.cli.format;

import io.sinterdb.common.text.TextException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The rows of a file, in its order. */
public interface RowReader {
    /**
     * Returns the next row, or null after the last.
     *
     * @throws TextException for a bad row, with its line
     */
    @Nullable
    Row next() throws IOException;
}
