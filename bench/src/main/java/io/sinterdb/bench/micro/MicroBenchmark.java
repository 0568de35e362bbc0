package io.sinterdb.bench.micro;

import io.sinterdb.bench.Benchmark;
import io.sinterdb.bench.Report;
import io.sinterdb.bench.Samples;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.NoBenchmarksException;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench micro}. */
@Command(name = "micro", description = "Times the hot paths under JMH, with no network. They have no targets.")
public final class MicroBenchmark extends Benchmark {
    @Option(names = "--only", description = "A regular expression that chooses the paths.")
    private String only = "Paths";

    @Option(names = "--rounds", description = "Measured seconds for each path, after as many to warm up.")
    private int rounds = 5;

    @Override
    protected void run(Path scratch, Report report) throws RunnerException {
        require(rounds > 0, "--rounds takes a number above zero");
        Options options = new OptionsBuilder()
                .include(only)
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .forks(1)
                .jvmArgs("-XX:+UseG1GC", "-Xmx2g", "-Djava.io.tmpdir=" + scratch)
                .warmupIterations(rounds)
                .warmupTime(TimeValue.seconds(1))
                .measurementIterations(rounds)
                .measurementTime(TimeValue.seconds(1))
                .shouldFailOnError(true)
                .build();
        try {
            new Runner(options).run().forEach(result -> add(result, report));
        } catch (NoBenchmarksException e) {
            require(false, "no path matches '" + only + "'");
        }
    }

    private static void add(RunResult result, Report report) {
        Samples nanos = new Samples();
        result.getAggregatedResult()
                .getIterationResults()
                .forEach(second -> nanos.add(second.getPrimaryResult().getScore()));
        String name = result.getParams()
                .getBenchmark()
                .substring(MicroBenchmark.class.getPackageName().length() + 1);
        report.bound(name + ", ns", nanos, Report.Target.NONE);
    }
}
