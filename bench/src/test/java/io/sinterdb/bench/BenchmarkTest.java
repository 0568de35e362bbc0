package io.sinterdb.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.bench.merge.MergeBenchmark;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class BenchmarkTest {
    private final StringWriter out = new StringWriter();

    @TempDir
    private Path directory;

    @Test
    void theMedianDecidesTheExitStatus() {
        assertThat(run(against(samples(1, 30, 25), samples(10)))).isZero();
        assertThat(out.toString()).containsPattern("25.00 \\(1.00 to 30.00\\) +peer +10.00 .* 2.50 +>= 2.00 +met");

        assertThat(run(against(samples(1, 30, 15), samples(10)))).isOne();
        assertThat(out.toString()).contains("MISSED");
    }

    @Test
    void mergeRunsBothEnginesAndLeavesNothingBehind() {
        run(new MergeBenchmark(), "--megabytes=1", "--rounds=1", "--value-bytes=100");

        assertThat(out.toString()).containsPattern("MB/s, 100 B values .* RocksDB .* >= 1.00");
        assertThat(directory).isEmptyDirectory();
    }

    private int run(Benchmark benchmark, String... options) {
        String[] arguments = Stream.concat(Stream.of("--dir=" + directory), Stream.of(options))
                .toArray(String[]::new);
        return new CommandLine(benchmark).setOut(new PrintWriter(out)).execute(arguments);
    }

    private static Benchmark against(Samples sinter, Samples peer) {
        return new Benchmark() {
            @Override
            protected void run(Path scratch, Report report) {
                report.compare("speed", sinter, "peer", peer, Report.Target.atLeast(2));
            }
        };
    }

    private static Samples samples(double... values) {
        Samples samples = new Samples();
        DoubleStream.of(values).forEach(samples::add);
        return samples;
    }
}
