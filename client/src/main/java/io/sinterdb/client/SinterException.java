package io.sinterdb.client;

import io.sinterdb.client.internal.CallFailure;

/**
 * A call failed, after whatever retries could help. The message is one line, with the cause and the remedy.
 *
 * <p>Every kind but {@link OutcomeUnknown} means that the call changed nothing.
 */
public abstract sealed class SinterException extends RuntimeException {
    private SinterException(String message) {
        super(message);
    }

    /** Returns whether it is certain that the call changed nothing. */
    public final boolean isOutcomeKnown() {
        return !(this instanceof OutcomeUnknown);
    }

    @Override
    public final String getMessage() {
        return String.valueOf(super.getMessage());
    }

    static SinterException of(Throwable thrown) {
        if (thrown instanceof SinterException known) {
            return known;
        }
        CallFailure failure = CallFailure.of(thrown);
        String message = failure.getMessage();
        return switch (failure.code()) {
            case INVALID -> new InvalidRequest(message);
            case NOT_FOUND -> new NotFound(message);
            case ALREADY_EXISTS -> new AlreadyExists(message);
            case CONFLICT -> new Conflict(message);
            case UNAUTHENTICATED, FORBIDDEN -> new AccessDenied(message);
            case OVERLOADED -> new Overloaded(message);
            case STORAGE_FULL -> new StorageFull(message);
            case CORRUPT -> new CorruptData(message);
            case SCAN_EXPIRED -> new ScanInterrupted(message);
            case OUTCOME_UNKNOWN -> new OutcomeUnknown(message);
            case UNAVAILABLE, WRONG_SERVER, NOT_LEADER, INTERNAL, UNRECOGNIZED -> new Unavailable(message);
        };
    }

    /** The request is malformed or over a limit, or the client is closed. */
    public static final class InvalidRequest extends SinterException {
        InvalidRequest(String message) {
            super(message);
        }
    }

    /** There is no such table, snapshot, server or job. An absent key is not an error. */
    public static final class NotFound extends SinterException {
        NotFound(String message) {
            super(message);
        }
    }

    /** A table or snapshot has that name already. */
    public static final class AlreadyExists extends SinterException {
        AlreadyExists(String message) {
            super(message);
        }
    }

    /** The present state does not allow the request, as when a split would cut an atomic group. */
    public static final class Conflict extends SinterException {
        Conflict(String message) {
            super(message);
        }
    }

    /** The token is missing or unknown, or lacks the right. */
    public static final class AccessDenied extends SinterException {
        AccessDenied(String message) {
            super(message);
        }
    }

    /** The cluster, or this client's limit on pending calls, pushes back. Slow down and try again. */
    public static final class Overloaded extends SinterException {
        Overloaded(String message) {
            super(message);
        }
    }

    /** Storage refuses writes, as a full disk does. Reads go on. */
    public static final class StorageFull extends SinterException {
        StorageFull(String message) {
            super(message);
        }
    }

    /** Stored bytes are damaged. The message names the file and offset. */
    public static final class CorruptData extends SinterException {
        CorruptData(String message) {
            super(message);
        }
    }

    /** A scan lost its snapshot inside an atomic group. Scan again from the start of that group. */
    public static final class ScanInterrupted extends SinterException {
        ScanInterrupted(String message) {
            super(message);
        }
    }

    /** The cluster gave no answer within the deadline, or the caller was interrupted. Nothing changed. */
    public static final class Unavailable extends SinterException {
        Unavailable(String message) {
            super(message);
        }
    }

    /** A change may have applied, or may yet. Repeat it if that is harmless, or else read to find out. */
    public static final class OutcomeUnknown extends SinterException {
        OutcomeUnknown(String message) {
            super(message);
        }
    }
}
