package io.sinterdb.cli.role;

import io.sinterdb.cli.command.ExitStatus;

/** While open, makes SIGTERM and Ctrl-C stop a server in good order, with the exit status of a job well done. */
public final class StopSignal implements AutoCloseable {
    private final Thread hook;

    public StopSignal(Runnable stop) {
        hook = new Thread(
                () -> {
                    stop.run();
                    Runtime.getRuntime().halt(ExitStatus.DONE);
                },
                "stop");
        Runtime.getRuntime().addShutdownHook(hook);
    }

    @Override
    public void close() {
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException ignored) {
            // The signal has come, and the hook will end the process.
        }
    }
}
