package io.sinterdb.client.internal;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ClientStreamTracer;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The way to the leading coordinator. Any server forwards to it, so the client stays with one until it fails, and then
 * tries the seeds in turn and, once a round, a region server that it has heard of.
 */
final class Seeds {
    /** How one attempt ended. Called on the loop, once. */
    interface Listener<R> {
        void answered(R response);

        void failed(CallFailure failure, boolean sent);
    }

    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(2);

    private final Loop loop;
    private final Connection.Options options;
    private List<String> learned = List.of();
    private int turn;
    private String address;
    private @Nullable ManagedChannel channel;
    private int failuresInARow;
    private boolean everReached;

    Seeds(Loop loop, Connection.Options options) {
        this.loop = loop;
        this.options = options;
        address = options.seeds().get(0);
    }

    /** The server in use. */
    String address() {
        return address;
    }

    void learn(List<String> addresses) {
        if (!addresses.isEmpty()) {
            learned = addresses;
        }
    }

    /** How long a server that is well may take to answer. It grows with failures, in case all are merely slow. */
    Duration patience() {
        return FIRST_PATIENCE.multipliedBy(
                Math.min(1 + failuresInARow / options.seeds().size(), 5));
    }

    /**
     * Whether a call that has waited this long should stop, because the seeds seem to be wrong. Each must have failed
     * twice, since a JVM that starts on a busy machine can spend its first attempt loading classes.
     */
    boolean seemWrong(long waitedNanos) {
        return !everReached
                && failuresInARow >= 2 * options.seeds().size()
                && waitedNanos >= options.connectTimeout().toNanos();
    }

    /** Makes one attempt, and returns the means to cancel it. */
    <Q, R> Runnable attempt(MethodDescriptor<Q, R> method, Q request, @Nullable Duration limit, Listener<R> listener) {
        if (channel == null) {
            channel = loop.channelTo(address);
        }
        Exchange<Q, R> exchange = new Exchange<>(channel, method, limit, listener);
        loop.schedule(patience().toNanos(), exchange::stopUnlessSent);
        exchange.call.start(exchange, loop.newHeaders());
        exchange.call.request(1);
        exchange.call.sendMessage(request);
        exchange.call.halfClose();
        return () -> exchange.call.cancel("the caller left", null);
    }

    void close() {
        if (channel != null) {
            channel.shutdownNow();
        }
    }

    /** Drops the channel too, since gRPC would keep it from connecting again for a second or more. */
    private void moveOnFrom(ManagedChannel failed) {
        if (!failed.equals(channel)) {
            return;
        }
        failed.shutdown();
        channel = null;
        failuresInARow++;
        List<String> seeds = options.seeds();
        turn = (turn + 1) % (seeds.size() + Math.min(1, learned.size()));
        address = turn < seeds.size()
                ? seeds.get(turn)
                : learned.get(ThreadLocalRandom.current().nextInt(learned.size()));
    }

    private final class Exchange<Q, R> extends ClientCall.Listener<R> {
        private final String target = address;
        private final ManagedChannel used;
        private final ClientCall<Q, R> call;
        private final Listener<R> listener;
        private @Nullable R response;
        private boolean sent;
        private boolean ended;

        Exchange(ManagedChannel used, MethodDescriptor<Q, R> method, @Nullable Duration limit, Listener<R> listener) {
            this.used = used;
            this.listener = listener;
            CallOptions traced = CallOptions.DEFAULT.withStreamTracerFactory(new ClientStreamTracer.Factory() {
                @Override
                public ClientStreamTracer newClientStreamTracer(ClientStreamTracer.StreamInfo info, Metadata headers) {
                    return new ClientStreamTracer() {
                        @Override
                        public void outboundHeaders() {
                            sent = true;
                        }
                    };
                }
            });
            call = used.newCall(
                    method, limit == null ? traced : traced.withDeadlineAfter(limit.toNanos(), TimeUnit.NANOSECONDS));
        }

        void stopUnlessSent() {
            if (!sent && !ended) {
                call.cancel("no answer in time", null);
            }
        }

        @Override
        public void onMessage(R message) {
            response = message;
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            ended = true;
            everReached |= status.isOk() || trailers.containsKey(Headers.FAILURE);
            if (status.isOk() && response != null) {
                failuresInARow = 0;
                listener.answered(response);
                return;
            }
            CallFailure failure = CallFailure.of(target, status, trailers);
            if (failure.code() == Code.UNAVAILABLE || failure.code() == Code.NOT_LEADER) {
                moveOnFrom(used);
            }
            listener.failed(failure, sent);
        }
    }
}
