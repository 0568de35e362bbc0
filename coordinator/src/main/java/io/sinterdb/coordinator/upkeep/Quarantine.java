package io.sinterdb.coordinator.upkeep;

import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.snapshot.Copies;
import java.io.IOException;

/**
 * Where a repair sets aside what it takes out of use. Nothing here is ever collected.
 *
 * <pre>
 * quarantine/NAME       a copy of the object NAME
 * quarantine/log/LOG    a mark: the log stays where it is for as long as this exists
 * </pre>
 */
final class Quarantine {
    static final String LOG_MARKS = "quarantine/log";

    private Quarantine() {}

    static String nameOf(String object) {
        return "quarantine/" + object;
    }

    static String markOf(long log) {
        return LOG_MARKS + "/" + log;
    }

    static void keepLog(ObjectStore objects, long log) throws IOException {
        objects.createIfAbsent(markOf(log), new byte[0]);
    }

    static void copy(ObjectStore objects, ObjectStore.Listed object) throws IOException {
        Copies.copy(objects, object.name(), object.length(), objects, nameOf(object.name()));
    }
}
