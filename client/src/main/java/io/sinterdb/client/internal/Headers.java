package io.sinterdb.client.internal;

import io.grpc.Metadata;
import io.grpc.protobuf.ProtoUtils;
import io.sinterdb.proto.v1.Failure;

/** The protocol's headers and trailers. */
public final class Headers {
    /** Names the region server that a relayed stream is for. */
    public static final Metadata.Key<String> MEMBER =
            Metadata.Key.of("sinter-member", Metadata.ASCII_STRING_MARSHALLER);

    static final Metadata.Key<String> AUTHORIZATION =
            Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
    static final Metadata.Key<Failure> FAILURE =
            Metadata.Key.of("sinter-failure-bin", ProtoUtils.metadataMarshaller(Failure.getDefaultInstance()));

    private Headers() {}
}
