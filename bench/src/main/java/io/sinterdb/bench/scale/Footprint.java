package io.sinterdb.bench.scale;

import io.sinterdb.bench.Report;
import io.sinterdb.bench.store.Host;
import java.util.Map;

/** The memory that a region server is given here, and the most that its process should then take. */
final class Footprint {
    private static final int CACHE_MIB = 256;
    private static final int MEMTABLES_MIB = 256;
    private static final int ALLOWANCE_MIB = 300;

    static final Map<String, String> SETTINGS =
            Map.of("cache.size", CACHE_MIB + "MiB", "memtable.budget", MEMTABLES_MIB + "MiB");

    private Footprint() {}

    static void report(String when, ProcessHandle regionServer, Report report) {
        report.compare(
                when + ": peak resident MiB",
                Host.peakResidentMib(regionServer),
                "cache + memtables + " + ALLOWANCE_MIB,
                CACHE_MIB + MEMTABLES_MIB + ALLOWANCE_MIB,
                Report.Target.atMost(1));
    }
}
