package io.sinterdb.common.security;

import com.google.protobuf.Message;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.v1.Failure.Code;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/**
 * Admits a call, or throws. A token decides the caller's rights even on a connection with a server's certificate,
 * which is how a server relays a client's stream without lending it anything.
 */
final class AccessInterceptor implements ServerInterceptor {
    private final Authenticator authenticator;

    AccessInterceptor(Authenticator authenticator) {
        this.authenticator = authenticator;
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        String method = call.getMethodDescriptor().getFullMethodName();
        String authorization = headers.get(Grants.HEADER);
        if (AccessRules.isOpen(method) || (authorization == null && hasCertificate(call))) {
            return next.startCall(call, headers);
        }
        Tokens admittedBy = authenticator.tokens();
        Grants caller = authenticator.authenticate(authorization);
        AccessRules.Rule rule = AccessRules.forTokens(method)
                .orElseThrow(() -> new ServiceException(Code.FORBIDDEN, method + " is for the cluster's own servers"));
        Context context = Context.current().withValue(Grants.KEY, caller);
        ServerCall<Q, R> filtered = new SimpleForwardingServerCall<>(call) {
            @Override
            @SuppressWarnings("unchecked") // A reply keeps its type.
            public void sendMessage(R reply) {
                super.sendMessage((R) AccessRules.visibleTo(caller, reply));
            }
        };
        return new SimpleForwardingServerCallListener<>(Contexts.interceptCall(context, filtered, headers, next)) {
            private Tokens checkedAgainst = admittedBy;

            @Override
            public void onMessage(Q request) {
                Tokens current = authenticator.tokens();
                if (!current.equals(checkedAgainst)) {
                    if (!authenticator.authenticate(authorization).hasSameRights(caller)) {
                        throw new ServiceException(Code.UNAVAILABLE, "the token's rights have changed; call again");
                    }
                    checkedAgainst = current;
                }
                rule.check(caller, (Message) request);
                super.onMessage(request);
            }
        };
    }

    /** The handshake has already checked any certificate against the cluster's authorities. */
    private static boolean hasCertificate(ServerCall<?, ?> call) {
        SSLSession session = call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION);
        try {
            return session != null && session.getPeerCertificates().length > 0;
        } catch (SSLPeerUnverifiedException none) {
            return false;
        }
    }
}
