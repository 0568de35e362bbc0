package io.sinterdb.bench.ycsb;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramLogReader;

/**
 * Runs the stock YCSB client in a JVM of its own. YCSB's totals include the time in which the JVMs are still compiling,
 * so the figures come from the histograms that it logs each second.
 */
record Ycsb(int records, int threads, Duration warmUp, Duration measured) {
    record Figures(double operationsPerSecond, double p99Millis) {}

    private static final int HEAP_MIB = 1024;
    private static final Duration LOAD_LIMIT = Duration.ofHours(6);

    Figures run(Store store, Workload workload, Path output) throws IOException, InterruptedException {
        Files.createDirectories(output);
        Path log = output.resolve("ycsb.log");
        Duration limit =
                workload == Workload.LOAD ? LOAD_LIMIT : warmUp.plus(measured).plusMinutes(5);
        Process client = Jvm.of(store.classPath(), HEAP_MIB, arguments(store, workload, output))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            boolean ended = client.waitFor(limit.toSeconds(), TimeUnit.SECONDS) && client.exitValue() == 0;
            String report = Files.readString(log);
            if (!ended
                    || !report.contains("Return=OK")
                    || report.replace("Return=OK", "").contains("Return=")) {
                throw new IOException("YCSB failed:\n" + report.substring(Math.max(0, report.length() - 4000)));
            }
        } finally {
            client.destroyForcibly();
        }
        return summarize(intervals(output), workload);
    }

    private List<String> arguments(Store store, Workload workload, Path output) {
        Map<String, Object> properties = new TreeMap<>(workload.mix);
        properties.put("workload", "site.ycsb.workloads.CoreWorkload");
        properties.put("table", Store.TABLE);
        properties.put("recordcount", records);
        properties.put("fieldcount", 1);
        properties.put("fieldlength", 1000);
        properties.put("requestdistribution", "zipfian");
        properties.put("status.interval", 1);
        properties.put("hdrhistogram.fileoutput", true);
        properties.put("hdrhistogram.output.path", output + "/");
        // Time ends a run. Where there are inserts, a larger count would spread reads over keys that are never made.
        properties.put("operationcount", workload == Workload.E ? 10_000_000 : Integer.MAX_VALUE);
        if (workload != Workload.LOAD) {
            properties.put("maxexecutiontime", warmUp.plus(measured).toSeconds());
        }
        List<String> arguments = new ArrayList<>(List.of(
                "site.ycsb.Client", workload == Workload.LOAD ? "-load" : "-t", "-s", "-threads", "" + threads));
        arguments.addAll(store.binding());
        properties.forEach((name, value) -> arguments.addAll(List.of("-p", name + "=" + value)));
        return arguments;
    }

    private static List<Histogram> intervals(Path output) throws IOException {
        List<Histogram> intervals = new ArrayList<>();
        for (String operation : List.of("READ", "UPDATE", "INSERT", "SCAN")) {
            Path file = output.resolve(operation + ".hdr");
            if (Files.exists(file)) {
                try (HistogramLogReader log = new HistogramLogReader(file.toFile())) {
                    for (var next = log.nextIntervalHistogram(); next != null; next = log.nextIntervalHistogram()) {
                        intervals.add((Histogram) next);
                    }
                }
            }
        }
        intervals.sort(Comparator.comparingLong(Histogram::getStartTimeStamp));
        return intervals;
    }

    /** A load has a fixed amount of work, so its warm-up is the first third of the records. */
    private Figures summarize(List<Histogram> intervals, Workload workload) throws IOException {
        Histogram micros = new Histogram(3);
        long warmAt = intervals.get(0).getStartTimeStamp() + warmUp.toMillis();
        long done = 0;
        for (Histogram interval : intervals) {
            boolean warm = workload == Workload.LOAD ? done >= records / 3 : interval.getStartTimeStamp() >= warmAt;
            done += interval.getTotalCount();
            if (warm) {
                micros.add(interval);
            }
        }
        if (micros.getTotalCount() == 0) {
            throw new IOException("workload " + workload + " ended within its warm-up; give more records or seconds");
        }
        double seconds = (micros.getEndTimeStamp() - micros.getStartTimeStamp()) / 1e3;
        return new Figures(micros.getTotalCount() / seconds, micros.getValueAtPercentile(99) / 1e3);
    }
}
