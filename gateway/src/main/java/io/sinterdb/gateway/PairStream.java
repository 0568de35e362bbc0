package io.sinterdb.gateway;

import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.sinterdb.client.internal.PairSource;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.rpc.Statuses;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Pair;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Answers one streaming call. It takes a page from its source only when the caller has room for more. */
final class PairStream<Q> extends ServerCall.Listener<Q> {
    private final ServerCall<Q, Pair> call;
    private final Semaphore streams;
    private final Function<Q, PairSource> opener;

    /** Held from when a page is asked for until it has been sent, and for good after the last. */
    private final AtomicBoolean busy = new AtomicBoolean();

    private volatile @Nullable PairSource source;

    PairStream(ServerCall<Q, Pair> call, Semaphore streams, Function<Q, PairSource> opener) {
        this.call = call;
        this.streams = streams;
        this.opener = opener;
        call.request(1);
    }

    @Override
    public void onMessage(Q request) {
        PairSource opened = opener.apply(request);
        if (!streams.tryAcquire()) {
            throw new ServiceException(Code.OVERLOADED, "this server has too many open streams; finish or cancel some");
        }
        call.sendHeaders(new Metadata());
        source = opened;
        pull();
    }

    @Override
    public void onHalfClose() {
        if (source == null) {
            throw new ServiceException(Code.INVALID, "the call carried no request");
        }
    }

    @Override
    public void onReady() {
        pull();
    }

    @Override
    public void onCancel() {
        onComplete();
    }

    @Override
    public void onComplete() {
        PairSource open = source;
        source = null;
        if (open != null) {
            open.close();
            streams.release();
        }
    }

    private void pull() {
        PairSource open = source;
        if (open != null && call.isReady() && busy.compareAndSet(false, true)) {
            open.next().whenComplete((page, failure) -> {
                if (failure == null) {
                    send(page);
                } else {
                    StatusRuntimeException status = Statuses.toStatus(StoreService.translate(failure));
                    call.close(status.getStatus(), Objects.requireNonNull(status.getTrailers()));
                }
            });
        }
    }

    private void send(PairSource.Page page) {
        page.pairs().forEach(call::sendMessage);
        if (page.last()) {
            call.close(Status.OK, new Metadata());
        } else {
            busy.set(false);
            pull();
        }
    }
}
