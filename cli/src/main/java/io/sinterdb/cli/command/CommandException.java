package io.sinterdb.cli.command;

import io.sinterdb.client.SinterException;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.text.TextException;
import io.sinterdb.proto.v1.Failure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.InvalidPathException;

/** Ends a command with an exit status and one line, which gives the cause and the remedy. */
public final class CommandException extends RuntimeException {
    private final int status;

    public CommandException(int status, String message) {
        super(message, null, false, false);
        this.status = status;
    }

    public static CommandException negative(String message) {
        return new CommandException(ExitStatus.NEGATIVE, message);
    }

    public static CommandException badInput(String message) {
        return new CommandException(ExitStatus.BAD_INPUT, message);
    }

    public static CommandException failed(String message) {
        return new CommandException(ExitStatus.FAILED, message);
    }

    /** Decides how any failure is reported. */
    public static CommandException of(Throwable thrown) {
        Throwable failure = Futures.unwrap(thrown);
        String message = String.valueOf(failure.getMessage());
        if (failure instanceof CommandException known) {
            return known;
        }
        if (failure instanceof UncheckedIOException && failure.getCause() != null) {
            return of(failure.getCause());
        }
        if (failure instanceof SettingException
                || failure instanceof TextException
                || failure instanceof InvalidPathException) {
            return badInput(message);
        }
        if (failure instanceof SinterException refusal) {
            return new CommandException(statusOf(refusal), message);
        }
        if (failure instanceof ServiceException service) {
            return new CommandException(statusOf(service.code()), message);
        }
        if (failure instanceof IOException) {
            return failed(message);
        }
        if (failure instanceof OutOfMemoryError) {
            return failed("out of memory; give the command a larger heap, as SINTER_JAVA_OPTS=-Xmx1g does");
        }
        return failed("internal error: " + failure + "; set SINTER_DEBUG=1 to see where, and report it");
    }

    /** Returns this failure with more said at the end of its line. */
    public CommandException adding(String detail) {
        return new CommandException(status, getMessage() + detail);
    }

    public int status() {
        return status;
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }

    private static int statusOf(SinterException failure) {
        boolean usersFault = failure instanceof SinterException.InvalidRequest
                || failure instanceof SinterException.NotFound
                || failure instanceof SinterException.AlreadyExists
                || failure instanceof SinterException.Conflict
                || failure instanceof SinterException.AccessDenied;
        return usersFault
                ? ExitStatus.BAD_INPUT
                : failure instanceof SinterException.CorruptData ? ExitStatus.NEGATIVE : ExitStatus.FAILED;
    }

    private static int statusOf(Failure.Code code) {
        return switch (code) {
            case INVALID, NOT_FOUND, ALREADY_EXISTS, CONFLICT, UNAUTHENTICATED, FORBIDDEN -> ExitStatus.BAD_INPUT;
            case CORRUPT -> ExitStatus.NEGATIVE;
            default -> ExitStatus.FAILED;
        };
    }
}
