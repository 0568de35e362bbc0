package io.sinterdb.client.internal;

import com.google.common.base.Throwables;
import io.grpc.Metadata;
import io.grpc.Status;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.concurrent.CompletionException;
import javax.net.ssl.SSLException;

/**
 * Why a call failed. Once a future of this package fails with one, retries are over, and only the code
 * {@code OUTCOME_UNKNOWN} leaves in doubt whether anything changed.
 */
public final class CallFailure extends RuntimeException {
    private final Code code;

    public CallFailure(Code code, String message) {
        super(message, null, false, false);
        this.code = code;
    }

    CallFailure(Failure failure) {
        this(failure.getCode() == Code.UNRECOGNIZED ? Code.INTERNAL : failure.getCode(), failure.getMessage());
    }

    /** Returns the failure that a future of this package ended with. */
    public static CallFailure of(Throwable thrown) {
        if (thrown instanceof CompletionException && thrown.getCause() != null) {
            return of(thrown.getCause());
        }
        return thrown instanceof CallFailure known
                ? known
                : new CallFailure(Code.OUTCOME_UNKNOWN, "internal error in the client: " + thrown);
    }

    static CallFailure of(String address, Status status, Metadata trailers) {
        Failure failure = trailers.get(Headers.FAILURE);
        if (failure != null) {
            return new CallFailure(failure);
        }
        String cause = describe(status);
        return switch (status.getCode()) {
            case UNAUTHENTICATED -> new CallFailure(Code.UNAUTHENTICATED, cause);
            case PERMISSION_DENIED -> new CallFailure(Code.FORBIDDEN, cause);
            case UNIMPLEMENTED ->
                new CallFailure(Code.INVALID, address + " does not offer this call; check its address and version");
            default -> new CallFailure(Code.UNAVAILABLE, "cannot reach " + address + " (" + cause + ")");
        };
    }

    static CallFailure closed() {
        return new CallFailure(Code.INVALID, "the client is closed; build another");
    }

    private static String describe(Status status) {
        Throwable cause = status.getCause();
        if (status.getCode() == Status.Code.DEADLINE_EXCEEDED) {
            return "no answer in time";
        }
        String text = cause == null
                ? status.getDescription()
                : Throwables.getRootCause(cause).getMessage();
        String line = String.valueOf(text).lines().findFirst().orElse("");
        if (cause != null && Throwables.getCausalChain(cause).stream().anyMatch(SSLException.class::isInstance)) {
            return line.startsWith("not an SSL") ? "it does not speak TLS" : "TLS failed: " + line;
        }
        if (line.contains("Connection refused")) {
            return "connection refused";
        }
        return line.startsWith("Network closed") ? "it closed the connection, as it does if it needs TLS" : line;
    }

    public Code code() {
        return code;
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }

    public Failure toProto() {
        return Failure.newBuilder().setCode(code).setMessage(getMessage()).build();
    }

    public boolean isInDoubt() {
        return code == Code.OUTCOME_UNKNOWN;
    }

    /** Whether the same call may succeed later, or elsewhere. */
    boolean isTransient() {
        return switch (code) {
            case WRONG_SERVER, NOT_LEADER, OVERLOADED, UNAVAILABLE, SCAN_EXPIRED -> true;
            default -> false;
        };
    }

    /** Whether a change that was sent, and then met this failure, may have applied. */
    boolean leavesDoubt() {
        return code == Code.UNAVAILABLE || code == Code.INTERNAL;
    }

    /** Returns this failure as the last word on a change that may have applied. */
    CallFailure inDoubt() {
        return isInDoubt()
                ? this
                : new CallFailure(Code.OUTCOME_UNKNOWN, "the change may or may not have applied: " + getMessage());
    }

    /** Returns this transient failure as the last word on a call that has run out of time. */
    CallFailure afterTrying(long nanos) {
        String message = "gave up after " + Math.round(nanos / 1e8) / 10.0 + " s: " + getMessage();
        return code == Code.OVERLOADED
                ? new CallFailure(code, message)
                : new CallFailure(Code.UNAVAILABLE, message + "; check that the cluster is running at that address");
    }
}
