package io.sinterdb.gateway;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.grpc.ChannelCredentials;
import io.grpc.MethodDescriptor;
import io.sinterdb.client.internal.CallFailure;
import io.sinterdb.client.internal.Connection;
import io.sinterdb.client.internal.Limits;
import io.sinterdb.client.internal.PairSource;
import io.sinterdb.client.internal.Ranges;
import io.sinterdb.client.internal.TableCalls;
import io.sinterdb.common.rpc.Routes;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.DeleteRequest;
import io.sinterdb.proto.v1.DeleteResponse;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.GetRequest;
import io.sinterdb.proto.v1.GetResponse;
import io.sinterdb.proto.v1.MultiGetRequest;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Pair;
import io.sinterdb.proto.v1.PutRequest;
import io.sinterdb.proto.v1.PutResponse;
import io.sinterdb.proto.v1.ScanRequest;
import io.sinterdb.proto.v1.StoreGrpc;
import io.sinterdb.proto.v1.WriteRequest;
import io.sinterdb.proto.v1.WriteResponse;
import io.sinterdb.proto.v1.WriteResponse.Result;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The plain API, answered by a client of the cluster that runs inside this server. */
final class StoreService implements AutoCloseable {
    private static final Duration DEADLINE = Duration.ofSeconds(30);
    private static final long MAX_PENDING_BYTES = 128 << 20;
    private static final int MAX_STREAMS = 256;

    private final Connection.Options options;
    private final Semaphore streams = new Semaphore(MAX_STREAMS);

    /** Made at the first call, since most servers never get one. */
    @GuardedBy("this")
    private @Nullable Connection connection;

    StoreService(String ownAddress, ChannelCredentials credentials) {
        options = new Connection.Options(List.of(ownAddress), credentials, null, DEADLINE, DEADLINE, MAX_PENDING_BYTES);
    }

    void addRoutes(Routes routes) {
        unary(routes, StoreGrpc.getGetMethod(), this::get);
        unary(routes, StoreGrpc.getPutMethod(), this::put);
        unary(routes, StoreGrpc.getDeleteMethod(), this::delete);
        unary(routes, StoreGrpc.getWriteMethod(), this::write);
        streaming(routes, StoreGrpc.getMultiGetMethod(), this::multiGet);
        streaming(routes, StoreGrpc.getScanMethod(), this::scan);
    }

    @Override
    public synchronized void close() {
        if (connection != null) {
            connection.close();
        }
    }

    static ServiceException translate(Throwable thrown) {
        return Futures.unwrap(thrown) instanceof CallFailure failure
                ? new ServiceException(failure.toProto())
                : ServiceException.of(thrown);
    }

    private CompletableFuture<GetResponse> get(GetRequest request) {
        return table(request.getTable()).get(request.getKey()).thenApply(value -> {
            GetResponse.Builder response = GetResponse.newBuilder();
            value.ifPresent(response::setValue);
            return response.build();
        });
    }

    private PairSource multiGet(MultiGetRequest request) {
        Limits.checkKeys(request.getKeysList());
        return new KeyLookup(table(request.getTable()), request.getKeysList());
    }

    private PairSource scan(ScanRequest request) {
        return table(request.getTable())
                .scan(StartScan.newBuilder()
                        .setRange(Ranges.intersect(request.getRange(), Ranges.prefixed(request.getPrefix())))
                        .setReverse(request.getReverse())
                        .setKeysOnly(request.getKeysOnly())
                        .setLimit(request.getLimit())
                        .build());
    }

    private CompletableFuture<PutResponse> put(PutRequest request) {
        Mutation put = Mutation.newBuilder()
                .setKey(request.getKey())
                .setPut(Mutation.Put.newBuilder().setValue(request.getValue()).setTtlMillis(request.getTtlMillis()))
                .build();
        return table(request.getTable())
                .write(List.of(), List.of(put))
                .thenApply(done -> PutResponse.getDefaultInstance());
    }

    private CompletableFuture<DeleteResponse> delete(DeleteRequest request) {
        TableCalls table = table(request.getTable());
        Mutation one = Mutation.newBuilder()
                .setKey(request.getKey())
                .setDelete(Mutation.Delete.getDefaultInstance())
                .build();
        return (request.hasRange() ? table.deleteRange(request.getRange()) : table.write(List.of(), List.of(one)))
                .thenApply(done -> DeleteResponse.getDefaultInstance());
    }

    private CompletableFuture<WriteResponse> write(WriteRequest request) {
        TableCalls table = table(request.getTable());
        if (!request.getIndependent()) {
            return table.write(request.getConditionsList(), request.getMutationsList())
                    .thenApply(written -> WriteResponse.newBuilder()
                            .addResults(resultOf(written))
                            .build());
        }
        if (request.getConditionsCount() > 0) {
            throw new ServiceException(Code.INVALID, "an independent write takes no conditions; make it atomic");
        }
        return table.writeEach(
                        request.getMutationsList(),
                        StoreService::resultOf,
                        failure -> Result.newBuilder()
                                .setFailure(failure.toProto())
                                .build())
                .thenApply(results ->
                        WriteResponse.newBuilder().addAllResults(results).build());
    }

    private static Result resultOf(WriteResult written) {
        return Result.newBuilder()
                .setApplied(!written.getConditionFailed())
                .addAllCounts(written.getCountsList())
                .build();
    }

    private synchronized TableCalls table(String name) {
        if (connection == null) {
            connection = new Connection(options);
        }
        return connection.refusable(name, Deadlines.timeLeft(DEADLINE));
    }

    private static <Q, R> void unary(
            Routes routes, MethodDescriptor<Q, R> method, Function<Q, CompletableFuture<R>> handler) {
        routes.unary(
                method,
                request -> CompletableFuture.completedFuture(request)
                        .thenCompose(handler)
                        .exceptionally(failure -> {
                            throw translate(failure);
                        }));
    }

    private <Q> void streaming(Routes routes, MethodDescriptor<Q, Pair> method, Function<Q, PairSource> opener) {
        routes.streaming(
                method,
                (call, headers) -> new PairStream<>(call, streams, request -> {
                    try {
                        return opener.apply(request);
                    } catch (CallFailure invalid) {
                        throw translate(invalid);
                    }
                }));
    }
}
