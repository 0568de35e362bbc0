package io.sinterdb.common.rpc;

import com.google.common.base.Throwables;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.ProtoUtils;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.Failure.Code;
import org.jspecify.annotations.Nullable;

/** Turns failures into gRPC statuses and back. The status is for any client; the trailer keeps the exact code. */
public final class Statuses {
    public static final Metadata.Key<Failure> FAILURE =
            Metadata.Key.of("sinter-failure-bin", ProtoUtils.metadataMarshaller(Failure.getDefaultInstance()));

    /** A message travels twice, escaped, in trailers that peers limit to 8 KiB. */
    private static final int MAX_MESSAGE_CHARS = 500;

    private Statuses() {}

    public static StatusRuntimeException toStatus(Throwable thrown) {
        ServiceException failure = fromStatus(thrown);
        String message = shorten(failure.getMessage());
        Metadata trailers = new Metadata();
        trailers.put(FAILURE, failure.toProto().toBuilder().setMessage(message).build());
        return statusOf(failure.code()).withDescription(message).asRuntimeException(trailers);
    }

    /** As {@link ServiceException#of}, but also understands what a gRPC call fails with. */
    public static ServiceException fromStatus(Throwable thrown) {
        Throwable failure = Futures.unwrap(thrown);
        return failure instanceof StatusRuntimeException || failure instanceof StatusException
                ? fromStatus(Status.fromThrowable(failure), Status.trailersFromThrowable(failure), "a server")
                : ServiceException.of(failure);
    }

    /** Reads the end of a failed call to {@code peer}. With no trailer, it was the transport that failed. */
    public static ServiceException fromStatus(Status status, @Nullable Metadata trailers, String peer) {
        Failure failure = trailers == null ? null : trailers.get(FAILURE);
        if (failure != null) {
            return new ServiceException(failure);
        }
        Throwable cause = status.getCause();
        String detail = status.getCode() == Status.Code.DEADLINE_EXCEEDED
                ? "timed out"
                : String.valueOf(
                        cause == null
                                ? status.getDescription()
                                : Throwables.getRootCause(cause).getMessage());
        return new ServiceException(Code.UNAVAILABLE, peer + " did not answer: " + detail, cause);
    }

    private static String shorten(String message) {
        if (message.length() <= MAX_MESSAGE_CHARS) {
            return message;
        }
        // The remedy stands at the end, so the middle goes.
        int kept = MAX_MESSAGE_CHARS / 2;
        return message.substring(0, kept) + "..." + message.substring(message.length() - kept);
    }

    private static Status statusOf(Code code) {
        return switch (code) {
            case INVALID -> Status.INVALID_ARGUMENT;
            case NOT_FOUND -> Status.NOT_FOUND;
            case ALREADY_EXISTS -> Status.ALREADY_EXISTS;
            case WRONG_SERVER, NOT_LEADER, UNAVAILABLE -> Status.UNAVAILABLE;
            case OVERLOADED, STORAGE_FULL -> Status.RESOURCE_EXHAUSTED;
            case OUTCOME_UNKNOWN -> Status.UNKNOWN;
            case CORRUPT -> Status.DATA_LOSS;
            case UNAUTHENTICATED -> Status.UNAUTHENTICATED;
            case FORBIDDEN -> Status.PERMISSION_DENIED;
            case CONFLICT -> Status.FAILED_PRECONDITION;
            case SCAN_EXPIRED -> Status.ABORTED;
            case INTERNAL, UNRECOGNIZED -> Status.INTERNAL;
        };
    }
}
