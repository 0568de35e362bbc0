package io.sinterdb.bench.ycsb;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.Vector;
import org.jspecify.annotations.Nullable;
import site.ycsb.ByteIterator;
import site.ycsb.DB;
import site.ycsb.Status;

/** Ends a run at the first operation that fails or finds nothing, which YCSB would count as a fast one. */
final class Checked extends DB {
    private final DB binding;

    Checked(DB binding) {
        this.binding = binding;
    }

    @Override
    public Status read(String table, String key, @Nullable Set<String> fields, Map<String, ByteIterator> result) {
        return check(binding.read(table, key, fields, result), key);
    }

    @Override
    @SuppressWarnings({"JdkObsolete", "NonApiType"}) // YCSB asks for these types.
    public Status scan(
            String table,
            String start,
            int count,
            @Nullable Set<String> fields,
            Vector<HashMap<String, ByteIterator>> result) {
        Status status = binding.scan(table, start, count, fields, result);
        return check(status.isOk() && result.isEmpty() ? Status.NOT_FOUND : status, start);
    }

    @Override
    public Status update(String table, String key, Map<String, ByteIterator> fields) {
        return check(binding.update(table, key, fields), key);
    }

    @Override
    public Status insert(String table, String key, Map<String, ByteIterator> fields) {
        return check(binding.insert(table, key, fields), key);
    }

    @Override
    public Status delete(String table, String key) {
        return check(binding.delete(table, key), key);
    }

    private static Status check(Status status, String key) {
        if (!status.isOk()) {
            throw new IllegalStateException("an operation on " + key + " ended with " + status.getName());
        }
        return status;
    }
}
