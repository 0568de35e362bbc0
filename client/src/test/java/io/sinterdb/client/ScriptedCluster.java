package io.sinterdb.client;

import static org.awaitility.Awaitility.await;

import io.sinterdb.proto.internal.Reply;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterEach;

/** A client, and one scripted server that is its seed and holds every key. */
abstract class ScriptedCluster {
    static final Duration PATIENCE = Duration.ofMinutes(2);

    final ScriptedServer server = new ScriptedServer();
    final SinterClient client = SinterClient.builder()
            .seeds(server.address())
            .deadline(PATIENCE)
            .connectTimeout(PATIENCE)
            .build();
    final Table table = client.table("t");

    @AfterEach
    final void stop() {
        client.close();
        server.close();
    }

    /** Answers the calls with these replies in turn, but for the closing of scans. */
    final void reply(Reply.Builder... replies) {
        Iterator<Reply.Builder> next = Arrays.asList(replies).iterator();
        server.script = call -> call.hasCloseScan() ? Reply.newBuilder() : next.next();
    }

    static void eventually(Callable<Boolean> condition) {
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(10)).until(condition);
    }
}
