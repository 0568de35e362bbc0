package io.sinterdb.client.internal;

import io.grpc.ChannelCredentials;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Everything that one client holds. It connects when it is first used. */
public final class Connection implements AutoCloseable {
    /** A client's settings, already validated. */
    public record Options(
            List<String> seeds,
            ChannelCredentials credentials,
            @Nullable String token,
            Duration deadline,
            Duration connectTimeout,
            long maxPendingBytes) {
        @Override
        public String toString() {
            return "options for " + seeds;
        }
    }

    private final Loop loop;
    private final Seeds seeds;
    private final Dispatcher dispatcher;
    private final AdminCalls admin;
    private final WriteLedger ledger = new WriteLedger();

    public Connection(Options options) {
        loop = new Loop(options);
        seeds = new Seeds(loop, options);
        dispatcher = new Dispatcher(loop, seeds, options.maxPendingBytes());
        admin = new AdminCalls(loop, seeds, options.deadline());
    }

    /** Returns a table's operations, for a caller that waits for them or otherwise bounds their number. */
    public TableCalls bounded(String table, Duration deadline) {
        return new TableCalls(loop, dispatcher, ledger, new Target(table, deadline.toNanos(), false));
    }

    /** Returns a table's operations, which are refused while too many bytes are pending. */
    public TableCalls refusable(String table, Duration deadline) {
        return new TableCalls(loop, dispatcher, ledger, new Target(table, deadline.toNanos(), true));
    }

    public AdminCalls admin() {
        return admin;
    }

    /** Whether this thread runs a client, and so must not wait for one. */
    public static boolean isClientThread() {
        return Loop.isAnyLoop();
    }

    @Override
    public void close() {
        loop.offer(() -> {
            dispatcher.close();
            admin.close();
            seeds.close();
        });
        loop.stop();
    }
}
