package io.sinterdb.gateway;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import io.sinterdb.client.internal.Headers;
import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Grants;
import io.sinterdb.common.transport.Channels;
import io.sinterdb.proto.internal.Calls;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.RegionDataGrpc;
import io.sinterdb.proto.internal.Replies;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;

/**
 * Carries a client's stream to a region server, with the client's token. The client names a member and never an
 * address, so it cannot aim the relay at anything outside the cluster.
 */
final class Relay implements ServerCallHandler<Calls, Replies> {
    private final Membership membership;
    private final Channels channels;

    Relay(Membership membership, Channels channels) {
        this.membership = membership;
        this.channels = channels;
    }

    @Override
    public ServerCall.Listener<Calls> startCall(ServerCall<Calls, Replies> client, Metadata headers) {
        Member target = regionServer(String.valueOf(headers.get(Headers.MEMBER)));
        ClientCall<Calls, Replies> server = channels.to(target.getAddress(), Grants.current())
                .newCall(RegionDataGrpc.getExchangeMethod(), CallOptions.DEFAULT);
        Valve calls = new Valve(client::request, server::isReady);
        Valve replies = new Valve(server::request, client::isReady);
        server.start(new FromServer(client, calls, replies), new Metadata());
        server.request(1);
        return new ServerCall.Listener<>() {
            @Override
            public void onMessage(Calls frame) {
                server.sendMessage(frame);
                calls.passed();
            }

            @Override
            public void onReady() {
                replies.openIfReady();
            }

            @Override
            public void onHalfClose() {
                server.halfClose();
            }

            @Override
            public void onCancel() {
                server.cancel("the client left", null);
            }
        };
    }

    private Member regionServer(String id) {
        return membership.members().stream()
                .filter(member -> member.getRole() == Role.ROLE_REGION_SERVER
                        && member.getId().equals(id))
                .findFirst()
                .orElseThrow(() -> new ServiceException(
                        Code.UNAVAILABLE, "no live region server has the id in the header sinter-member"));
    }

    private static final class FromServer extends ClientCall.Listener<Replies> {
        private final ServerCall<Calls, Replies> client;
        private final Valve calls;
        private final Valve replies;
        private boolean reached;

        FromServer(ServerCall<Calls, Replies> client, Valve calls, Valve replies) {
            this.client = client;
            this.calls = calls;
            this.replies = replies;
        }

        @Override
        public void onReady() {
            if (!reached) {
                reached = true;
                client.sendHeaders(new Metadata());
                calls.passed();
            }
            calls.openIfReady();
        }

        @Override
        public void onMessage(Replies frame) {
            client.sendMessage(frame);
            replies.passed();
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            client.close(status, trailers);
        }
    }

    /** Takes a frame from one side only when the other can take it, so the relay holds one frame each way. */
    private static final class Valve {
        private final IntConsumer source;
        private final BooleanSupplier sinkIsReady;
        private final AtomicBoolean due = new AtomicBoolean();

        Valve(IntConsumer source, BooleanSupplier sinkIsReady) {
            this.source = source;
            this.sinkIsReady = sinkIsReady;
        }

        void passed() {
            due.set(true);
            openIfReady();
        }

        void openIfReady() {
            if (sinkIsReady.getAsBoolean() && due.compareAndSet(true, false)) {
                source.accept(1);
            }
        }
    }
}
