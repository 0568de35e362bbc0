package io.sinterdb.storage.s3;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.ObjectNames;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.storage.ObjectStore.Listed;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;

/** Keeps each log as an {@link ObjectLog}. Replay and trimming touch many small objects, so they do so in parallel. */
final class ObjectLogStore implements LogStore {
    private static final int PARALLEL_REQUESTS = 32;
    private static final long READ_AHEAD_BYTES = 16 << 20;

    private final ObjectStore store;
    private final ExecutorService requests = Executors.newFixedThreadPool(
            PARALLEL_REQUESTS,
            new ThreadFactoryBuilder()
                    .setNameFormat("s3-log-%d")
                    .setDaemon(true)
                    .build());

    ObjectLogStore(ObjectStore store) {
        this.store = store;
    }

    @Override
    public Writer create(long id) throws IOException {
        return ObjectLogWriter.start(new ObjectLog(store, id));
    }

    @Override
    public void seal(long id) throws IOException {
        ObjectLog log = new ObjectLog(store, id);
        store.createIfAbsent(log.sealRequest(), new byte[0]);
        while (!isSealed(id)) {
            long trimmed = log.trimmed().get();
            Map.Entry<Long, Long> last = log.entries().lastEntry();
            boolean stopped = last != null && last.getValue() == ObjectLog.STOP_BYTES && last.getKey() >= trimmed;
            long number = stopped ? last.getKey() : Math.max(trimmed, last == null ? 1 : last.getKey() + 1);
            // A number that was free because the writer had used and trimmed it stops nobody.
            if ((stopped || log.stopAt(number)) && number >= log.trimmed().get()) {
                store.createIfAbsent(log.sealProof(), new byte[0]);
            }
        }
    }

    @Override
    public boolean isSealed(long id) throws IOException {
        ObjectLog log = new ObjectLog(store, id);
        return store.readIfPresent(log.sealProof()).isPresent();
    }

    @Override
    public Optional<String> read(long id, long from, BatchConsumer consumer) throws IOException {
        ObjectLog log = new ObjectLog(store, id);
        NavigableMap<Long, Long> entries = log.entries();
        if (from == 0 && entries.values().stream().allMatch(length -> length == ObjectLog.STOP_BYTES)) {
            return Optional.empty();
        }
        Map<Long, Future<Optional<byte[]>>> ahead = new HashMap<>();
        long last = entries.isEmpty() ? 0 : entries.lastKey();
        for (long number = Math.max(Math.max(from, 1), log.trimmed().get()); number <= last; ) {
            if (!ahead.containsKey(number)) {
                ahead = readAhead(log, entries.tailMap(number, true));
            }
            Future<Optional<byte[]>> pending = ahead.remove(number);
            Optional<byte[]> stored = pending == null ? Optional.empty() : await(pending);
            if (stored.isEmpty()) {
                number = skipTrimmed(log, number);
                continue;
            }
            Optional<ByteBuffer> batch = log.decode(number++, stored.get());
            if (batch.isEmpty()) {
                break;
            }
            consumer.accept(batch.get());
        }
        // A put is atomic, so no tail is ever torn.
        return Optional.empty();
    }

    @Override
    public void trim(long id, long position) throws IOException {
        ObjectLog log = new ObjectLog(store, id);
        Collection<Long> older = log.entries().headMap(position).keySet();
        if (!older.isEmpty()) {
            log.trimmed().raiseTo(position);
            for (List<Long> group : Iterables.partition(older, PARALLEL_REQUESTS)) {
                List<Future<Long>> deletes = new ArrayList<>();
                for (long number : group) {
                    deletes.add(submit(() -> {
                        store.delete(log.nameOf(number));
                        return number;
                    }));
                }
                for (Future<Long> delete : deletes) {
                    await(delete);
                }
            }
        }
    }

    @Override
    public List<Long> list() throws IOException {
        List<Listed> held = store.list(ObjectLog.DIRECTORY).stream()
                .filter(object -> object.length() != ObjectLog.STOP_BYTES)
                .toList();
        return ObjectNames.numberedDirectories(held, ObjectLog.DIRECTORY);
    }

    @Override
    public void delete(long id) throws IOException {
        if (!isSealed(id)) {
            throw new IOException("log " + id + " is not sealed, so its writer may still need it");
        }
        ObjectLog log = new ObjectLog(store, id);
        NavigableMap<Long, Long> entries = log.entries();
        if (!entries.isEmpty()) {
            trim(id, entries.lastKey());
        }
        log.trimmed().erase();
    }

    @Override
    public void close() throws IOException {
        requests.shutdown();
        store.close();
    }

    private Map<Long, Future<Optional<byte[]>>> readAhead(ObjectLog log, Map<Long, Long> lengths) throws IOException {
        Map<Long, Future<Optional<byte[]>>> reads = new HashMap<>();
        long bytes = 0;
        for (Map.Entry<Long, Long> entry : Iterables.limit(lengths.entrySet(), PARALLEL_REQUESTS)) {
            reads.put(entry.getKey(), submit(() -> store.readIfPresent(log.nameOf(entry.getKey()))));
            bytes += entry.getValue();
            if (bytes >= READ_AHEAD_BYTES) {
                break;
            }
        }
        return reads;
    }

    private static long skipTrimmed(ObjectLog log, long missing) throws IOException {
        long kept = log.trimmed().get();
        if (kept <= missing) {
            throw new CorruptionException(log.nameOf(missing), 0, "this entry of the log is missing");
        }
        return kept;
    }

    private <T> Future<T> submit(Callable<T> request) throws IOException {
        try {
            return requests.submit(request);
        } catch (RejectedExecutionException e) {
            throw new IOException("the storage is closed", e);
        }
    }

    private static <T> T await(Future<T> request) throws IOException {
        try {
            return requireNonNull(Uninterruptibles.getUninterruptibly(request));
        } catch (ExecutionException e) {
            Throwables.throwIfInstanceOf(requireNonNull(e.getCause()), IOException.class);
            throw new IllegalStateException(e);
        }
    }
}
