package io.sinterdb.common.merge;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A job's compaction filter is missing or has failed. The message names it. */
public final class FilterException extends IOException {
    FilterException(String filter, String problem, @Nullable Throwable cause) {
        super("compaction filter '" + filter + "' " + problem, cause);
    }
}
