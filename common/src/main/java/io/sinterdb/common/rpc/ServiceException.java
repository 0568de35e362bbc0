package io.sinterdb.common.rpc;

import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/** A failure in the form in which it crosses the network: a code to act on and one line to read. */
public final class ServiceException extends RuntimeException {
    private final Code code;

    public ServiceException(Code code, String message) {
        this(code, message, null);
    }

    public ServiceException(Code code, String message, @Nullable Throwable cause) {
        super(message, cause, false, false);
        this.code = code;
    }

    public ServiceException(Failure failure) {
        this(failure.getCode(), failure.getMessage());
    }

    /** Classifies any failure. One that no rule expects is a bug. */
    public static ServiceException of(Throwable thrown) {
        Throwable failure = Futures.unwrap(thrown);
        if (failure instanceof ServiceException known) {
            return known;
        }
        if (failure instanceof UncheckedIOException unchecked && unchecked.getCause() != null) {
            return of(unchecked.getCause());
        }
        if (failure instanceof SettingException) {
            return new ServiceException(Code.INVALID, String.valueOf(failure.getMessage()), failure);
        }
        if (failure instanceof CorruptionException) {
            return new ServiceException(Code.CORRUPT, String.valueOf(failure.getMessage()), failure);
        }
        if (failure instanceof IOException) {
            return new ServiceException(Code.UNAVAILABLE, "storage failed: " + failure.getMessage(), failure);
        }
        return new ServiceException(Code.INTERNAL, "internal error: " + failure, failure);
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
}
