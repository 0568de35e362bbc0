package io.sinterdb.bench;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import io.sinterdb.bench.handover.HandoverBenchmark;
import io.sinterdb.bench.merge.MergeBenchmark;
import io.sinterdb.bench.micro.MicroBenchmark;
import io.sinterdb.bench.policies.PoliciesBenchmark;
import io.sinterdb.bench.scale.ScaleBenchmark;
import io.sinterdb.bench.ycsb.YcsbBenchmark;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code bench} command. */
@Command(
        name = "bench",
        description = "Measures Sinter beside its peers, and prints each figure with its target.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        showDefaultValues = true,
        footer = "%nExit status: 0 every target met; 1 a target missed; 2 bad usage; 3 the run failed.",
        subcommands = {
            HandoverBenchmark.class,
            MergeBenchmark.class,
            MicroBenchmark.class,
            PoliciesBenchmark.class,
            ScaleBenchmark.class,
            YcsbBenchmark.class,
        })
public final class Bench {
    private static final int BAD_USAGE = 2;
    private static final int FAILED = 3;

    private Bench() {}

    public static void main(String[] args) {
        if (LoggerFactory.getLogger("io.sinterdb") instanceof Logger ours) {
            ours.setLevel(Level.WARN);
        }
        CommandLine line = new CommandLine(new Bench())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setParameterExceptionHandler((e, arguments) -> {
                    String command = e.getCommandLine().getCommandSpec().qualifiedName();
                    System.err.println(e.getMessage() + "; see '" + command + " --help'");
                    return BAD_USAGE;
                })
                .setExitCodeExceptionMapper(e -> FAILED);
        System.exit(line.execute(args.length == 0 ? new String[] {"--help"} : args));
    }
}
