package io.sinterdb.bench;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** A subcommand of {@link Bench}. It works in a scratch directory, and exits with 1 if it misses a target. */
public abstract class Benchmark implements Callable<Integer> {
    @Spec
    @SuppressWarnings("NullAway.Init")
    private CommandSpec spec;

    @Option(names = "--dir", description = "Where to put the scratch directory, on the disk to be measured.")
    private Path parent = Path.of(System.getProperty("java.io.tmpdir"));

    /** Measures, and adds the figures to {@code report}. Progress goes to standard error. */
    protected abstract void run(Path scratch, Report report) throws Exception;

    /** Refuses the command line, with {@code problem}, unless {@code valid}. */
    protected final void require(boolean valid, String problem) {
        if (!valid) {
            throw new ParameterException(spec.commandLine(), problem);
        }
    }

    /** The checkout from which the benchmark was started, for the peers and commands that it runs. */
    protected final Path checkout() {
        Path root = Path.of(System.getProperty("sinter.root", ".")).toAbsolutePath();
        require(Files.isDirectory(root.resolve("bench")), root + " is not a checkout of Sinter; run this as bin/bench");
        return root;
    }

    public static void delete(Path directory) throws IOException {
        MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }

    @Override
    public final Integer call() throws Exception {
        require(Files.isDirectory(parent), "--dir takes a directory that exists, not '" + parent + "'");
        Path scratch = Files.createTempDirectory(parent, "sinter-bench");
        Report report = new Report();
        try {
            run(scratch, report);
        } catch (ParameterException refused) {
            delete(scratch);
            throw refused;
        } catch (Exception failed) {
            spec.commandLine().getErr().println("The servers' logs and data are kept in " + scratch);
            throw failed;
        } finally {
            report.print(spec.commandLine().getOut());
        }
        delete(scratch);
        return report.metEveryTarget() ? 0 : 1;
    }
}
