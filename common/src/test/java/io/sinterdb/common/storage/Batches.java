package io.sinterdb.common.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Logs of text, for tests. */
public final class Batches {
    private Batches() {}

    public static void append(LogStore.Writer writer, String... batches) throws IOException {
        for (String batch : batches) {
            writer.append(UTF_8.encode(batch), true);
        }
    }

    public static List<String> readAll(LogStore logs, long log, long from) throws IOException {
        List<String> batches = new ArrayList<>();
        logs.read(log, from, batch -> batches.add(UTF_8.decode(batch).toString()));
        return batches;
    }
}
