package io.sinterdb.client.internal;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.Condition;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Range;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The operations on one table. Any thread may call them. What is over a limit throws a {@link CallFailure} at once. */
public final class TableCalls {
    private final Loop loop;
    private final Dispatcher dispatcher;
    private final WriteLedger ledger;
    private final Target target;

    TableCalls(Loop loop, Dispatcher dispatcher, WriteLedger ledger, Target target) {
        this.loop = loop;
        this.dispatcher = dispatcher;
        this.ledger = ledger;
        this.target = target;
    }

    public CompletableFuture<Optional<ByteString>> get(ByteString key) {
        Limits.checkKey(key);
        return dispatcher.submit(new GetRequest(target, key));
    }

    /** Reads each key by itself, and all at the same time. */
    public CompletableFuture<List<Optional<ByteString>>> getAll(List<ByteString> keys) {
        Limits.checkKeys(keys);
        return all(keys.stream().map(this::get).toList());
    }

    /** Applies all of the mutations if all of the conditions hold. */
    public CompletableFuture<WriteResult> write(List<Condition> conditions, List<Mutation> mutations) {
        int bytes = Limits.checkWrite(conditions, mutations);
        return dispatcher.submit(new WriteRequest(target, ledger, conditions, mutations, bytes));
    }

    /** Writes each mutation by itself: those of one key in order, and the rest at the same time. */
    public <T> CompletableFuture<List<T>> writeEach(
            List<Mutation> mutations, Function<WriteResult, T> written, Function<CallFailure, T> failed) {
        Limits.checkCount(mutations.size(), "mutations");
        Limits.checkTotal(mutations.stream()
                .mapToLong(each ->
                        (long) each.getKey().size() + each.getPut().getValue().size())
                .sum());
        Map<ByteString, CompletableFuture<WriteResult>> latest = new HashMap<>();
        List<CompletableFuture<T>> results = new ArrayList<>();
        for (Mutation mutation : mutations) {
            CompletableFuture<WriteResult> write = latest.compute(
                    mutation.getKey(),
                    (key, earlier) -> earlier == null ? write(mutation) : writeAfter(earlier, mutation));
            results.add(write.handle(
                    (result, thrown) -> thrown == null ? written.apply(result) : failed.apply(CallFailure.of(thrown))));
        }
        return all(results);
    }

    /** Deletes a range region by region, each part as a write of its own. */
    public CompletableFuture<WriteResult> deleteRange(Range range) {
        Limits.check(range);
        if (!Ranges.isEmpty(range)) {
            return deleteFrom(range.getStart(), range.getEnd());
        }
        if (!range.getStart().equals(range.getEnd())) {
            throw Limits.invalid("the range starts after its end; swap its bounds");
        }
        return CompletableFuture.completedFuture(WriteResult.getDefaultInstance());
    }

    public PairSource scan(StartScan scan) {
        Limits.check(scan.getRange());
        return new ScanCursor(loop, dispatcher, new Target(target.table(), target.deadlineNanos(), false), scan);
    }

    /** Returns the results in order once there are all of them, or else a failure. */
    private static <T> CompletableFuture<List<T>> all(List<CompletableFuture<T>> futures) {
        return CompletableFuture.allOf(futures.toArray(new CompletableFuture<?>[0]))
                .thenApply(done -> futures.stream().map(CompletableFuture::join).toList());
    }

    private CompletableFuture<WriteResult> write(Mutation mutation) {
        try {
            return write(List.of(), List.of(mutation));
        } catch (CallFailure invalid) {
            return CompletableFuture.failedFuture(invalid);
        }
    }

    /** A write in doubt may still land, so nothing may follow it to the same key. Nor may anything skip a failure. */
    private CompletableFuture<WriteResult> writeAfter(CompletableFuture<WriteResult> earlier, Mutation mutation) {
        return earlier.exceptionally(failure -> {
                    throw new CallFailure(
                            Code.CONFLICT, "not sent, since an earlier write to the same key failed; send both again");
                })
                .thenCompose(done -> write(mutation));
    }

    private CompletableFuture<WriteResult> deleteFrom(ByteString start, ByteString end) {
        Mutation part = Mutation.newBuilder()
                .setKey(start)
                .setDeleteRange(Mutation.DeleteRange.newBuilder().setEnd(end))
                .build();
        return dispatcher
                .submit(new WriteRequest(target, ledger, List.of(), List.of(part), start.size() + end.size()))
                .thenCompose(result -> result.getResumeKey().isEmpty()
                        ? CompletableFuture.completedFuture(result)
                        : deleteFrom(result.getResumeKey(), end).exceptionally(failure -> {
                            throw CallFailure.of(failure).inDoubt();
                        }));
    }
}
