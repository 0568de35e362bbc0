package io.sinterdb.cli.command;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** A command that succeeds by returning and fails by throwing, as {@link CommandException#of} describes. */
@SuppressWarnings("NullAway.Init") // Set by picocli.
public abstract class SinterCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    protected abstract void run() throws IOException, InterruptedException;

    protected final Terminal terminal() {
        return Terminal.of(spec);
    }

    @Override
    public final Integer call() throws IOException, InterruptedException {
        run();
        return ExitStatus.DONE;
    }
}
