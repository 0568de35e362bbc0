package io.sinterdb.common.transport;

import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.rpc.Statuses;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Ends a call whose handler throws with the status for that failure, and tells the handler it was cancelled. */
final class FailureInterceptor implements ServerInterceptor {
    private static final Logger LOG = LoggerFactory.getLogger(FailureInterceptor.class);

    /** Closes a call with a failure. Only bugs are logged: the rest are the caller's to report. */
    static void fail(ServerCall<?, ?> call, Throwable thrown) {
        ServiceException failure = Statuses.fromStatus(thrown);
        if (failure.code() == Code.INTERNAL) {
            LOG.error("{} failed", call.getMethodDescriptor().getFullMethodName(), failure);
        }
        StatusRuntimeException status = Statuses.toStatus(failure);
        call.close(status.getStatus(), Objects.requireNonNull(status.getTrailers()));
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        ServerCall<Q, R> guarded = new ClosesOnce<>(call);
        try {
            return new Catching<>(guarded, next.startCall(guarded, headers));
        } catch (RuntimeException e) {
            fail(guarded, e);
            return new ServerCall.Listener<>() {};
        }
    }

    /** A handler may still be answering on other threads when its call is closed here. */
    private static final class ClosesOnce<Q, R> extends SimpleForwardingServerCall<Q, R> {
        private boolean closed;

        ClosesOnce(ServerCall<Q, R> call) {
            super(call);
        }

        @Override
        public synchronized void sendHeaders(Metadata headers) {
            if (!closed) {
                super.sendHeaders(headers);
            }
        }

        @Override
        public synchronized void sendMessage(R message) {
            if (!closed) {
                super.sendMessage(message);
            }
        }

        @Override
        public synchronized void close(Status status, Metadata trailers) {
            if (!closed) {
                closed = true;
                super.close(status, trailers);
            }
        }
    }

    private static final class Catching<Q> extends ServerCall.Listener<Q> {
        private final ServerCall<?, ?> call;
        private ServerCall.Listener<Q> handler;

        Catching(ServerCall<?, ?> call, ServerCall.Listener<Q> handler) {
            this.call = call;
            this.handler = handler;
        }

        @Override
        public void onMessage(Q message) {
            guard(() -> handler.onMessage(message));
        }

        @Override
        public void onHalfClose() {
            guard(handler::onHalfClose);
        }

        @Override
        public void onReady() {
            guard(handler::onReady);
        }

        @Override
        public void onCancel() {
            handler.onCancel();
        }

        @Override
        public void onComplete() {
            handler.onComplete();
        }

        private void guard(Runnable event) {
            try {
                event.run();
            } catch (RuntimeException e) {
                ServerCall.Listener<Q> failed = handler;
                handler = new ServerCall.Listener<>() {};
                fail(call, e);
                failed.onCancel();
            }
        }
    }
}
