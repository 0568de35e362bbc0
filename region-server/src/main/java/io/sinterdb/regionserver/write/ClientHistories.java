package io.sinterdb.regionserver.write;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.ClientHistory;
import io.sinterdb.proto.internal.LogRecord;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The results of recent writes to one region, so that a retry applies once and gets its first answer. A result is
 * kept until its client says that it is settled, or falls silent for longer than any retry can take.
 */
public final class ClientHistories {
    private static final int MAX_CLIENTS = 100_000;
    private static final int MAX_RESULTS = 200_000;

    private record ClientId(long high, long low) {
        boolean isAnonymous() {
            return high == 0 && low == 0;
        }
    }

    private static final class History {
        final NavigableMap<Long, WriteResult> results = new TreeMap<>();
        long settledBelow;
        long lastSeenNanos;
    }

    private final Map<ClientId, History> clients = new LinkedHashMap<>();
    private final Duration retryWindow;
    private int results;

    public ClientHistories(List<ClientHistory> saved, Duration retryWindow, long nowNanos) {
        this.retryWindow = retryWindow;
        for (ClientHistory client : saved) {
            History history = new History();
            history.results.putAll(client.getResultsMap());
            history.settledBelow = client.getSettledBelow();
            history.lastSeenNanos = nowNanos - TimeUnit.MILLISECONDS.toNanos(client.getIdleMillis());
            clients.put(new ClientId(client.getClientHigh(), client.getClientLow()), history);
            results += history.results.size();
        }
    }

    /** Returns the write's first result, or null if it is new. Throws if it can be neither answered nor applied. */
    @Nullable
    WriteResult resultOf(Write write, long nowNanos) {
        History history = clients.get(new ClientId(write.getClientHigh(), write.getClientLow()));
        WriteResult first = history == null ? null : history.results.get(write.getNumber());
        if (first != null) {
            return first;
        }
        if (write.getAgeMillis() > retryWindow.toMillis()
                || (history != null && write.getNumber() < history.settledBelow)) {
            throw new ServiceException(
                    Code.OUTCOME_UNKNOWN,
                    "this retry is too old to tell whether the write applied; read the key to find out");
        }
        // A client's oldest open write always gets through, since it is what frees the results behind it.
        boolean full = history == null
                ? clients.size() >= MAX_CLIENTS
                : results >= MAX_RESULTS && write.getNumber() > write.getSettledBelow();
        if (full && !forgetSilent(nowNanos)) {
            throw new ServiceException(Code.OVERLOADED, "too many writes to this region are unsettled; retry shortly");
        }
        return null;
    }

    public void remember(LogRecord record, long nowNanos) {
        ClientId id = new ClientId(record.getClientHigh(), record.getClientLow());
        if (id.isAnonymous()) {
            return;
        }
        History history = clients.computeIfAbsent(id, absent -> new History());
        results -= history.results.size();
        history.lastSeenNanos = nowNanos;
        history.settledBelow = Math.max(history.settledBelow, record.getSettledBelow());
        while (!history.results.isEmpty() && history.results.firstKey() < history.settledBelow) {
            history.results.pollFirstEntry();
        }
        history.results.put(record.getNumber(), record.getResult());
        results += history.results.size();
    }

    public List<ClientHistory> save(long nowNanos) {
        forgetSilent(nowNanos);
        List<ClientHistory> saved = new ArrayList<>();
        clients.forEach((id, history) -> saved.add(ClientHistory.newBuilder()
                .setClientHigh(id.high())
                .setClientLow(id.low())
                .setSettledBelow(history.settledBelow)
                .setIdleMillis(TimeUnit.NANOSECONDS.toMillis(nowNanos - history.lastSeenNanos))
                .putAllResults(history.results)
                .build()));
        return saved;
    }

    /** A retry may leave its client at the end of the window, and the second window covers its time on the way. */
    private boolean forgetSilent(long nowNanos) {
        boolean any =
                clients.values().removeIf(history -> nowNanos - history.lastSeenNanos > 2 * retryWindow.toNanos());
        results = clients.values().stream()
                .mapToInt(history -> history.results.size())
                .sum();
        return any;
    }
}
