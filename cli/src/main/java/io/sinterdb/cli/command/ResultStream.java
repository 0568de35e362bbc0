package io.sinterdb.cli.command;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Locale;

/**
 * Standard output, on which a failed write ends the command. The failure is unchecked so that no {@code PrintWriter}
 * swallows it: an export to a full disk must not succeed.
 */
final class ResultStream extends OutputStream {
    private final OutputStream out;

    ResultStream(OutputStream out) {
        this.out = out;
    }

    @Override
    public void write(int b) {
        write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        try {
            out.write(bytes, offset, length);
        } catch (IOException e) {
            String cause = String.valueOf(e.getMessage());
            // A reader that has seen enough, as `head` has, is no failure.
            throw cause.toLowerCase(Locale.ROOT).contains("pipe")
                    ? new CommandException(ExitStatus.DONE, cause)
                    : CommandException.failed("cannot write the output (" + cause + "); it is incomplete");
        }
    }
}
