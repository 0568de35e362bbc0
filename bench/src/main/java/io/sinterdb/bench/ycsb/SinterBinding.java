package io.sinterdb.bench.ycsb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.client.Entry;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.SinterException;
import io.sinterdb.client.Table;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.Vector;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import site.ycsb.ByteIterator;
import site.ycsb.DB;
import site.ycsb.Status;

/**
 * Lets YCSB drive Sinter, with one blocking call for each operation. The property {@code sinter.cluster} names the
 * seeds, and the table must exist.
 */
public final class SinterBinding extends DB {
    private static final String CLUSTER = "sinter.cluster";

    // YCSB makes a binding for each thread, and they share a client as an application's threads would.
    private static @Nullable SinterClient shared;
    private static int users;

    private final boolean ownsClient;
    private @Nullable SinterClient client;
    private boolean updatesAreWhole;

    /** For YCSB's own launcher. */
    public SinterBinding() {
        ownsClient = true;
    }

    /** Uses a client that its caller closes. */
    public SinterBinding(SinterClient client) {
        this.ownsClient = false;
        this.client = client;
    }

    @Override
    public void init() {
        if (ownsClient) {
            client = acquire(getProperties().getProperty(CLUSTER, "127.0.0.1:7400"));
        }
        updatesAreWhole = "1".equals(getProperties().getProperty("fieldcount"))
                || Boolean.parseBoolean(getProperties().getProperty("writeallfields"));
    }

    @Override
    public void cleanup() {
        if (ownsClient) {
            release();
        }
    }

    @Override
    public Status read(String name, String key, @Nullable Set<String> fields, Map<String, ByteIterator> result) {
        return on(name, table -> {
            Optional<byte[]> record = table.get(key.getBytes(UTF_8));
            record.ifPresent(found -> result.putAll(Records.decode(found, fields)));
            return record.isPresent() ? Status.OK : Status.NOT_FOUND;
        });
    }

    @Override
    @SuppressWarnings({"JdkObsolete", "NonApiType"}) // YCSB asks for these types.
    public Status scan(
            String name,
            String start,
            int count,
            @Nullable Set<String> fields,
            Vector<HashMap<String, ByteIterator>> result) {
        return on(name, table -> {
            try (Scanner scanner = table.scan(Scan.all().from(start).limit(count))) {
                for (Entry entry : scanner) {
                    result.add(Records.decode(entry.value(), fields));
                }
            }
            return Status.OK;
        });
    }

    @Override
    public Status insert(String name, String key, Map<String, ByteIterator> fields) {
        return on(name, table -> {
            table.put(key.getBytes(UTF_8), Records.encode(fields));
            return Status.OK;
        });
    }

    @Override
    public Status update(String name, String key, Map<String, ByteIterator> fields) {
        return updatesAreWhole
                ? insert(name, key, fields)
                : on(name, table -> merge(table, key.getBytes(UTF_8), Records.encode(fields)));
    }

    @Override
    public Status delete(String name, String key) {
        return on(name, table -> {
            table.delete(key);
            return Status.OK;
        });
    }

    private static Status merge(Table table, byte[] key, byte[] changes) {
        for (Optional<byte[]> old = table.get(key); old.isPresent(); old = table.get(key)) {
            Map<String, ByteIterator> fields = Records.decode(old.get(), null);
            fields.putAll(Records.decode(changes, null));
            if (table.compareAndSet(key, old.get(), Records.encode(fields))) {
                return Status.OK;
            }
        }
        return Status.NOT_FOUND;
    }

    private Status on(String name, Function<Table, Status> operation) {
        try {
            return operation.apply(Objects.requireNonNull(client).table(name));
        } catch (SinterException e) {
            System.err.println(e.getMessage());
            return Status.ERROR;
        }
    }

    private static synchronized SinterClient acquire(String seeds) {
        users++;
        if (shared == null) {
            shared = SinterClient.connect(seeds);
        }
        return shared;
    }

    private static synchronized void release() {
        if (--users == 0 && shared != null) {
            shared.close();
            shared = null;
        }
    }
}
