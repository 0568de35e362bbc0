package io.sinterdb.clustertests.simulation;

import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.VerifyReport;
import io.sinterdb.proto.v1.VerifyRequest;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * A cluster with its clients and its operator, for one seed. {@code -Dsimulation.trace=true} prints all that happens.
 */
class Simulation implements AutoCloseable {
    private static final Duration STORM = Duration.ofSeconds(20);
    private static final Duration SETTLING = Duration.ofMinutes(2);
    private static final Duration SETTLING_STEP = Duration.ofSeconds(2);

    final Scheduler scheduler;
    final SimulatedCluster cluster;
    final Workload workload;
    final Operator operator;

    /** What a random run did. Two runs of one seed give equal summaries. */
    record Summary(long traceDigest, int requests, int faults, long simulatedSeconds) {}

    Simulation(long seed, Function<Scheduler, Map<String, String>> settings) {
        scheduler = new Scheduler(seed, Boolean.getBoolean("simulation.trace"));
        cluster = new SimulatedCluster(scheduler, settings.apply(scheduler));
        workload = new Workload(cluster);
        operator = new Operator(cluster);
    }

    /** Runs random requests, orders and faults under random settings, and then lets the cluster settle. */
    static Summary runRandom(long seed) throws IOException {
        try (Simulation simulation = new Simulation(seed, Simulation::randomSettings)) {
            return simulation.storm();
        }
    }

    /** With no fault left, the cluster must serve everything, finish its work, and collect all its garbage. */
    void settle() throws IOException {
        workload.stop();
        workload.checkAll();
        operator.compact().await();
        long deadline = scheduler.now() + SETTLING.toNanos();
        for (Optional<String> left = cluster.invariants.unsettled();
                left.isPresent();
                left = cluster.invariants.unsettled()) {
            if (scheduler.now() > deadline) {
                scheduler.fail("the cluster does not settle: " + left.get(), null);
            }
            if (!cluster.invariants.catalog().snapshots().isEmpty()) {
                operator.dropSnapshot().send();
            }
            scheduler.runFor(SETTLING_STEP);
        }
        VerifyReport report = scheduler.await(
                "storage is verified", cluster.insist(AdminGrpc.getVerifyMethod(), VerifyRequest.getDefaultInstance()));
        report.getDamageList().forEach(damage -> scheduler.fail("verify reports: " + damage, null));
        workload.checkAll();
    }

    @Override
    public void close() {
        cluster.close();
    }

    private Summary storm() throws IOException {
        Nemesis nemesis =
                new Nemesis(cluster, cluster.settings.given().get("durability").equals("sync"));
        workload.createTable(scheduler.chance(0.5) ? new int[] {16, 32} : new int[0]);
        workload.start(Duration.ofMillis(scheduler.chance(0.1) ? 300 : 3000));
        workload.clients.get(0).patience = scheduler.random.nextDouble();
        nemesis.changeWeather();
        long end = scheduler.now() + STORM.toNanos();
        atRandom(nemesis::strike, scheduler.between(Duration.ofSeconds(3), Duration.ofSeconds(15)), end);
        atRandom(operator::doSomething, scheduler.between(Duration.ofSeconds(1), Duration.ofSeconds(6)), end);
        scheduler.after(STORM, nemesis::relent);
        scheduler.runFor(STORM);
        settle();
        return new Summary(
                scheduler.trace.digest(), workload.requests(), nemesis.faults(), scheduler.now() / 1_000_000_000);
    }

    private void atRandom(Runnable action, Duration longestGap, long end) {
        scheduler.after(Duration.ofNanos(scheduler.random.nextLong(longestGap.toNanos())), () -> {
            if (scheduler.now() < end) {
                atRandom(action, longestGap, end);
                action.run();
            }
        });
    }

    private static Map<String, String> randomSettings(Scheduler scheduler) {
        Map<String, String> settings = new TreeMap<>();
        for (List<String> choices : List.of(
                List.of("durability", "sync", "sync", "sync", "sync", "flush"),
                List.of("memtable.size", "512B", "1KiB", "2KiB", "1MiB"),
                List.of("memtable.compaction", "false", "true"),
                List.of("log.max-size", "8KiB", "1MiB"),
                List.of("merge.min-runs", "2", "4"),
                List.of("window.size", "5s"),
                List.of("compression", "none", "lz4"),
                List.of("compaction.mode", "auto", "auto", "remote", "local"),
                List.of("compaction.rate-limit", "none", "none", "16KiB"),
                List.of("handover.mode", "incremental", "incremental", "incremental", "off"),
                List.of("handover.rate", "2KiB", "64MiB"),
                List.of("region.split-size", "4KiB", "8GiB"),
                List.of("region.merge-after", "5s", "none"),
                List.of("delete.deadline", "none", "none", "none", "20s"),
                List.of("collect.interval", "500ms", "2s"))) {
            settings.put(choices.get(0), scheduler.pick(choices.subList(1, choices.size())));
        }
        settings.put("compaction.policy", scheduler.pick(Operator.POLICIES));
        scheduler.trace.note("settings", settings::toString);
        return settings;
    }
}
