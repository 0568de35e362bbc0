package io.sinterdb.client;

import com.google.protobuf.ByteString;
import io.sinterdb.client.internal.CallFailure;
import io.sinterdb.client.internal.Ranges;
import io.sinterdb.client.internal.TableCalls;
import io.sinterdb.proto.internal.WriteResult;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A {@link Table}'s operations, as futures that fail with a {@link SinterException}. Thread-safe.
 *
 * <p>No method blocks. Once too many bytes are {@linkplain SinterClient.Builder#maxPendingBytes pending}, calls fail at
 * once with {@link SinterException.Overloaded}. Calls that overlap may apply in any order, and cancelling a future does
 * not stop its call.
 *
 * <p>Futures complete on the client's own thread. Give an executor to any callback that is slow or that blocks.
 */
public final class AsyncTable {
    private final TableCalls calls;

    AsyncTable(TableCalls calls) {
        this.calls = calls;
    }

    /** See {@link Table#get(byte[])}. */
    public CompletableFuture<Optional<byte[]>> get(byte[] key) {
        return Outcomes.of(() -> calls.get(Bytes.of(key)), value -> value.map(ByteString::toByteArray));
    }

    /** See {@link Table#get(String)}. */
    public CompletableFuture<Optional<String>> get(String key) {
        return Outcomes.of(() -> calls.get(Bytes.of(key)), value -> value.map(Bytes::text));
    }

    /** See {@link Table#getAll(List)}. */
    public CompletableFuture<List<Optional<byte[]>>> getAll(List<byte[]> keys) {
        return getAll(keys.stream().map(Bytes::of), ByteString::toByteArray);
    }

    /** See {@link Table#getAll(String...)}. */
    public CompletableFuture<List<Optional<String>>> getAll(String... keys) {
        return getAll(Stream.of(keys).map(Bytes::of), Bytes::text);
    }

    /** See {@link Table#put(byte[], byte[])}. */
    public CompletableFuture<Void> put(byte[] key, byte[] value) {
        return apply(() -> Mutation.put(key, value));
    }

    /** See {@link Table#put(String, String)}. */
    public CompletableFuture<Void> put(String key, String value) {
        return apply(() -> Mutation.put(key, value));
    }

    /** See {@link Table#put(byte[], byte[], Duration)}. */
    public CompletableFuture<Void> put(byte[] key, byte[] value, Duration ttl) {
        return apply(() -> Mutation.put(key, value).withTtl(ttl));
    }

    /** See {@link Table#put(String, String, Duration)}. */
    public CompletableFuture<Void> put(String key, String value, Duration ttl) {
        return apply(() -> Mutation.put(key, value).withTtl(ttl));
    }

    /** See {@link Table#putIfAbsent(byte[], byte[])}. */
    public CompletableFuture<Boolean> putIfAbsent(byte[] key, byte[] value) {
        return applyIf(() -> Condition.absent(key), () -> Mutation.put(key, value));
    }

    /** See {@link Table#putIfAbsent(String, String)}. */
    public CompletableFuture<Boolean> putIfAbsent(String key, String value) {
        return applyIf(() -> Condition.absent(key), () -> Mutation.put(key, value));
    }

    /** See {@link Table#compareAndSet(byte[], byte[], byte[])}. */
    public CompletableFuture<Boolean> compareAndSet(byte[] key, byte[] expected, byte[] value) {
        return applyIf(() -> Condition.valueIs(key, expected), () -> Mutation.put(key, value));
    }

    /** See {@link Table#compareAndSet(String, String, String)}. */
    public CompletableFuture<Boolean> compareAndSet(String key, String expected, String value) {
        return applyIf(() -> Condition.valueIs(key, expected), () -> Mutation.put(key, value));
    }

    /** See {@link Table#increment(byte[], long)}. */
    public CompletableFuture<Long> increment(byte[] key, long by) {
        return Outcomes.of(() -> write(Mutation.increment(key, by)), written -> written.getCounts(0));
    }

    /** See {@link Table#increment(String, long)}. */
    public CompletableFuture<Long> increment(String key, long by) {
        return Outcomes.of(() -> write(Mutation.increment(key, by)), written -> written.getCounts(0));
    }

    /** See {@link Table#delete(byte[])}. */
    public CompletableFuture<Void> delete(byte[] key) {
        return apply(() -> Mutation.delete(key));
    }

    /** See {@link Table#delete(String)}. */
    public CompletableFuture<Void> delete(String key) {
        return apply(() -> Mutation.delete(key));
    }

    /** See {@link Table#deleteRange(byte[], byte[])}. */
    public CompletableFuture<Void> deleteRange(byte[] start, byte[] end) {
        return Outcomes.of(() -> calls.deleteRange(Ranges.of(Bytes.of(start), Bytes.of(end))), written -> null);
    }

    /** See {@link Table#deleteRange(String, String)}. */
    public CompletableFuture<Void> deleteRange(String start, String end) {
        return Outcomes.of(() -> calls.deleteRange(Ranges.of(Bytes.of(start), Bytes.of(end))), written -> null);
    }

    /** See {@link Table#batch(List)}. */
    public CompletableFuture<List<Result>> batch(List<Mutation> mutations) {
        return Outcomes.of(
                () -> calls.writeEach(
                        protos(mutations), Result::new, failure -> new Result(SinterException.of(failure))),
                results -> results);
    }

    /** See {@link Table#atomic(List)}. */
    public CompletableFuture<Result> atomic(List<Mutation> mutations) {
        return atomic(List.of(), mutations);
    }

    /** See {@link Table#atomic(List, List)}. */
    public CompletableFuture<Result> atomic(List<Condition> conditions, List<Mutation> mutations) {
        return Outcomes.of(
                () -> calls.write(
                        conditions.stream().map(condition -> condition.proto).toList(), protos(mutations)),
                Result::new);
    }

    /** Opens a scan, which starts when its first page is asked for. */
    public AsyncScanner scan(Scan scan) {
        try {
            return new AsyncScanner(calls.scan(scan.toProto()));
        } catch (CallFailure invalid) {
            throw SinterException.of(invalid);
        }
    }

    private <T> CompletableFuture<List<Optional<T>>> getAll(Stream<ByteString> keys, Function<ByteString, T> convert) {
        return Outcomes.of(
                () -> calls.getAll(keys.toList()),
                values -> values.stream().map(value -> value.map(convert)).toList());
    }

    private CompletableFuture<Void> apply(Supplier<Mutation> mutation) {
        return Outcomes.of(() -> write(mutation.get()), written -> null);
    }

    private CompletableFuture<Boolean> applyIf(Supplier<Condition> condition, Supplier<Mutation> mutation) {
        return Outcomes.of(
                () -> calls.write(List.of(condition.get().proto), List.of(mutation.get().proto)),
                written -> !written.getConditionFailed());
    }

    private CompletableFuture<WriteResult> write(Mutation mutation) {
        return calls.write(List.of(), List.of(mutation.proto));
    }

    private static List<io.sinterdb.proto.v1.Mutation> protos(List<Mutation> mutations) {
        return mutations.stream().map(mutation -> mutation.proto).toList();
    }
}
