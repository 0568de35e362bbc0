package io.sinterdb.common.transport;

import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.rpc.Statuses;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Answers one unary method with the role's handler, or else with the fallback, and times it. */
final class UnaryHandler<Q, R> implements ServerCallHandler<Q, R> {
    private static final Duration[] BUCKETS = LongStream.of(1, 5, 25, 100, 500, 2_500, 10_000)
            .mapToObj(Duration::ofMillis)
            .toArray(Duration[]::new);

    private final String method;
    private final MeterRegistry meters;
    private @Nullable Function<Q, CompletableFuture<R>> own;
    private @Nullable Function<Q, CompletableFuture<R>> fallback;
    // Registered at the first call, so that methods which a server never gets add no series.
    private volatile @Nullable Timer latency;

    UnaryHandler(MethodDescriptor<Q, R> method, MeterRegistry meters) {
        String name = method.getFullMethodName();
        this.method = name.substring(name.lastIndexOf('.') + 1);
        this.meters = meters;
    }

    /** Called only before the server opens. */
    void set(Function<Q, CompletableFuture<R>> handler, boolean isFallback) {
        if ((isFallback ? fallback : own) != null) {
            throw new IllegalStateException(method + " has two handlers");
        }
        if (isFallback) {
            fallback = handler;
        } else {
            own = handler;
        }
    }

    @Override
    public ServerCall.Listener<Q> startCall(ServerCall<Q, R> call, Metadata headers) {
        boolean fromServer = headers.containsKey(GrpcNetwork.FROM_SERVER);
        call.request(1);
        return new ServerCall.Listener<>() {
            private boolean asked;

            @Override
            public void onMessage(Q request) {
                asked = true;
                long start = System.nanoTime();
                answer(request, fromServer ? null : fallback).whenComplete((reply, failure) -> {
                    latency().record(System.nanoTime() - start, TimeUnit.NANOSECONDS);
                    finish(call, reply, failure);
                });
            }

            @Override
            public void onHalfClose() {
                if (!asked) {
                    throw new ServiceException(Code.INVALID, "the call carried no request");
                }
            }
        };
    }

    private CompletableFuture<R> answer(Q request, @Nullable Function<Q, CompletableFuture<R>> next) {
        if (own == null) {
            return next != null
                    ? apply(next, request)
                    : CompletableFuture.failedFuture(
                            new ServiceException(Code.UNAVAILABLE, "this server does not answer " + method));
        }
        CompletableFuture<R> first = apply(own, request);
        if (next == null) {
            return first;
        }
        Context caller = Context.current();
        return first.exceptionallyCompose(failure -> {
            if (ServiceException.of(failure).code() != Code.NOT_LEADER) {
                return first;
            }
            Context previous = caller.attach();
            try {
                return apply(next, request);
            } finally {
                caller.detach(previous);
            }
        });
    }

    private CompletableFuture<R> apply(Function<Q, CompletableFuture<R>> handler, Q request) {
        try {
            return handler.apply(request);
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private void finish(ServerCall<Q, R> call, R reply, @Nullable Throwable failure) {
        if (failure == null) {
            call.sendHeaders(new Metadata());
            call.sendMessage(reply);
            call.close(Status.OK, new Metadata());
        } else {
            String code = ValueType.spell(Statuses.fromStatus(failure).code());
            Counter.builder("sinter.rpc.failures")
                    .description("Unary calls that this server failed")
                    .tags("method", method, "code", code)
                    .register(meters)
                    .increment();
            FailureInterceptor.fail(call, failure);
        }
    }

    private Timer latency() {
        Timer timer = latency;
        if (timer == null) {
            timer = Timer.builder("sinter.rpc.latency")
                    .description("Time that this server took to answer unary calls")
                    .tag("method", method)
                    .serviceLevelObjectives(BUCKETS)
                    .register(meters);
            latency = timer;
        }
        return timer;
    }
}
