package io.sinterdb.bench.ycsb;

import io.sinterdb.bench.store.Client;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.HdrHistogram.Histogram;
import site.ycsb.DB;
import site.ycsb.DBException;
import site.ycsb.WorkloadException;
import site.ycsb.measurements.Measurements;
import site.ycsb.workloads.CoreWorkload;

/**
 * Runs YCSB's core workload on threads of this process. YCSB's own launcher takes a JVM for each run, whose compiling
 * would be much of what is measured.
 */
record Ycsb(int records, int threads, Duration warmUp, Duration measured) {
    record Figures(double operationsPerSecond, double p99Millis) {}

    /** Has a new store compile its code, by working on a few of the records that a load will then write again. */
    void rehearse(Client client) throws IOException, InterruptedException, ExecutionException, WorkloadException {
        Ycsb small = new Ycsb(records / 50, threads, Duration.ZERO, warmUp);
        for (Workload workload : List.of(Workload.LOAD, Workload.A, Workload.E, Workload.A)) {
            small.run(client, workload);
            client.writeAndFlush(Collections.emptyIterator());
        }
    }

    Figures run(Client client, Workload workload) throws InterruptedException, ExecutionException, WorkloadException {
        Properties properties = properties(workload);
        Measurements.setProperties(properties);
        CoreWorkload core = new CoreWorkload();
        core.init(properties);
        Run run = new Run(core, workload == Workload.LOAD);
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            List<Future<Histogram>> parts = new ArrayList<>();
            for (int thread = 0; thread < threads; thread++) {
                DB binding = client.newYcsbBinding();
                binding.setProperties(properties);
                parts.add(pool.submit(() -> run.drive(binding)));
            }
            Histogram micros = new Histogram(3);
            for (Future<Histogram> part : parts) {
                micros.add(part.get());
            }
            return new Figures(micros.getTotalCount() / run.countedSeconds(), micros.getValueAtPercentile(99) / 1e3);
        } finally {
            pool.shutdownNow();
        }
    }

    private Properties properties(Workload workload) {
        Properties properties = new Properties();
        properties.putAll(workload.mix);
        properties.setProperty("table", Client.TABLE);
        properties.setProperty("recordcount", Integer.toString(records));
        properties.setProperty("fieldcount", "1");
        properties.setProperty("fieldlength", "1000");
        properties.setProperty("requestdistribution", "zipfian");
        // Time ends a run. From this count YCSB only guesses how many keys its inserts will add.
        properties.setProperty("operationcount", Integer.toString(records));
        return properties;
    }

    /** What one run's threads share. A load counts from its first record to its last. */
    private final class Run {
        private final CoreWorkload core;
        private final boolean loads;
        private final long countFrom;
        private final AtomicInteger unloaded = new AtomicInteger(records);

        Run(CoreWorkload core, boolean loads) {
            this.core = core;
            this.loads = loads;
            this.countFrom = System.nanoTime() + (loads ? 0 : warmUp.toNanos());
        }

        Histogram drive(DB binding) throws DBException {
            DB checked = new Checked(binding);
            Histogram micros = new Histogram(3);
            binding.init();
            for (long start = System.nanoTime(); goesOn(start); ) {
                if (loads) {
                    core.doInsert(checked, null);
                } else {
                    core.doTransaction(checked, null);
                }
                long end = System.nanoTime();
                if (end - countFrom >= 0) {
                    micros.recordValue((end - start) / 1000);
                }
                start = end;
            }
            binding.cleanup();
            return micros;
        }

        double countedSeconds() {
            return (System.nanoTime() - countFrom) / 1e9;
        }

        private boolean goesOn(long now) {
            return loads ? unloaded.getAndDecrement() > 0 : now - countFrom < measured.toNanos();
        }
    }
}
