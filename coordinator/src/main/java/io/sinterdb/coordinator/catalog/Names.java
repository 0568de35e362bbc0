package io.sinterdb.coordinator.catalog;

import io.sinterdb.common.key.Keys;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.v1.Failure.Code;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;

/** The names that users give to tables and snapshots. They are safe in paths, commands and pages as they are. */
public final class Names {
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9_][A-Za-z0-9_.-]{0,127}");

    private Names() {}

    public static void check(String kind, String name) {
        if (!NAME.matcher(name).matches()) {
            throw new ServiceException(
                    Code.INVALID,
                    quote(name) + " cannot name a " + kind
                            + "; use 1 to 128 of A-Z, a-z, 0-9, '_', '.' and '-', and start with neither '.' nor '-'");
        }
    }

    /** Puts what a caller sent into a message, on one line and at a bounded length. */
    public static String quote(String name) {
        return "'" + (NAME.matcher(name).matches() ? name : Keys.show(name.getBytes(StandardCharsets.UTF_8))) + "'";
    }
}
