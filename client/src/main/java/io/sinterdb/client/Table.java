package io.sinterdb.client;

import static io.sinterdb.client.Outcomes.awaitChange;
import static io.sinterdb.client.Outcomes.awaitRead;

import io.sinterdb.client.internal.Connection;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * An ordered map from keys to values. Thread-safe, and cheap to make.
 *
 * <p>Each method blocks until it has an answer, and retries through moves and failures until the deadline. Operations
 * on one key are linearizable, and a write applies once however often it is retried. A failure is a
 * {@link SinterException}.
 */
public final class Table {
    private final Connection connection;
    private final String name;
    private final Duration deadline;

    /** Never refused for what is pending, since each thread waits for its own calls. */
    private final AsyncTable calls;

    Table(Connection connection, String name, Duration deadline) {
        this.connection = connection;
        this.name = name;
        this.deadline = deadline;
        calls = new AsyncTable(connection.bounded(name, deadline));
    }

    /** Returns the table's name. */
    public String name() {
        return name;
    }

    /** Returns this table with another deadline for each call. */
    public Table withDeadline(Duration deadline) {
        return new Table(connection, name, SinterClient.checkTime("deadline", deadline));
    }

    /** Returns the same operations as futures. */
    public AsyncTable async() {
        return new AsyncTable(connection.refusable(name, deadline));
    }

    /** Opens a writer for loading many keys. */
    public BulkWriter bulkWriter() {
        return new BulkWriter(connection.bounded(name, deadline));
    }

    /** Returns a key's value, if it has one. */
    public Optional<byte[]> get(byte[] key) {
        return awaitRead(calls.get(key));
    }

    /** Returns a key's value, if it has one. */
    public Optional<String> get(String key) {
        return awaitRead(calls.get(key));
    }

    /** Returns the value of each key, in order. The keys are read at the same time, but not from one snapshot. */
    public List<Optional<byte[]>> getAll(List<byte[]> keys) {
        return awaitRead(calls.getAll(keys));
    }

    /** Returns the value of each key, in order. The keys are read at the same time, but not from one snapshot. */
    public List<Optional<String>> getAll(String... keys) {
        return awaitRead(calls.getAll(keys));
    }

    /** Sets a key's value, with the table's time to live. */
    public void put(byte[] key, byte[] value) {
        awaitChange(calls.put(key, value));
    }

    /** Sets a key's value, with the table's time to live. */
    public void put(String key, String value) {
        awaitChange(calls.put(key, value));
    }

    /** Sets a key's value, which expires after {@code ttl}. */
    public void put(byte[] key, byte[] value, Duration ttl) {
        awaitChange(calls.put(key, value, ttl));
    }

    /** Sets a key's value, which expires after {@code ttl}. */
    public void put(String key, String value, Duration ttl) {
        awaitChange(calls.put(key, value, ttl));
    }

    /** Sets a key's value if it has none. Returns whether it did. */
    public boolean putIfAbsent(byte[] key, byte[] value) {
        return awaitChange(calls.putIfAbsent(key, value));
    }

    /** Sets a key's value if it has none. Returns whether it did. */
    public boolean putIfAbsent(String key, String value) {
        return awaitChange(calls.putIfAbsent(key, value));
    }

    /** Sets a key's value if it is now {@code expected}. Returns whether it did. */
    public boolean compareAndSet(byte[] key, byte[] expected, byte[] value) {
        return awaitChange(calls.compareAndSet(key, expected, value));
    }

    /** Sets a key's value if it is now {@code expected}. Returns whether it did. */
    public boolean compareAndSet(String key, String expected, String value) {
        return awaitChange(calls.compareAndSet(key, expected, value));
    }

    /** Adds to a counter, which is stored as decimal text, and returns the new count. An absent key counts as zero. */
    public long increment(byte[] key, long by) {
        return awaitChange(calls.increment(key, by));
    }

    /** Adds to a counter, which is stored as decimal text, and returns the new count. An absent key counts as zero. */
    public long increment(String key, long by) {
        return awaitChange(calls.increment(key, by));
    }

    /** Removes a key, whether or not it has a value. */
    public void delete(byte[] key) {
        awaitChange(calls.delete(key));
    }

    /** Removes a key, whether or not it has a value. */
    public void delete(String key) {
        awaitChange(calls.delete(key));
    }

    /**
     * Removes the keys from {@code start} up to but not including {@code end}, with one tombstone in each region. An
     * empty bound is open. It is atomic within a region, but not across them.
     */
    public void deleteRange(byte[] start, byte[] end) {
        awaitChange(calls.deleteRange(start, end));
    }

    /**
     * Removes the keys from {@code start} up to but not including {@code end}, with one tombstone in each region. An
     * empty bound is open. It is atomic within a region, but not across them.
     */
    public void deleteRange(String start, String end) {
        awaitChange(calls.deleteRange(start, end));
    }

    /**
     * Applies each mutation by itself, and returns a result for each, in order. Some may fail while others apply.
     * Mutations of one key apply in the order given, and stop at the first that fails.
     */
    public List<Result> batch(List<Mutation> mutations) {
        return awaitChange(calls.batch(mutations));
    }

    /**
     * Applies all of the mutations, in order, or none. Their keys must be one key, or lie in one of the atomic groups
     * that the table declares with {@code group.prefix-length} or {@code group.delimiter}.
     */
    public Result atomic(List<Mutation> mutations) {
        return awaitChange(calls.atomic(mutations));
    }

    /**
     * Applies all of the mutations if all of the conditions hold, and otherwise none. The keys of both must lie in one
     * atomic group.
     */
    public Result atomic(List<Condition> conditions, List<Mutation> mutations) {
        return awaitChange(calls.atomic(conditions, mutations));
    }

    /** Opens a scan, which starts when it is first read. */
    public Scanner scan(Scan scan) {
        return new Scanner(calls.scan(scan));
    }
}
