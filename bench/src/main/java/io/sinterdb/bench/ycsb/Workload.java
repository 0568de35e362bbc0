package io.sinterdb.bench.ycsb;

import java.util.Map;

/** YCSB's core workloads, each with the multiple of HBase's throughput that Sinter aims for. */
enum Workload {
    LOAD(2, Map.of()),
    A(2, Map.of("readproportion", "0.5", "updateproportion", "0.5")),
    B(2, Map.of("readproportion", "0.95", "updateproportion", "0.05")),
    C(2, Map.of("readproportion", "1", "updateproportion", "0")),
    /** Updates alone, which YCSB has no letter for. */
    PUT(2, Map.of("readproportion", "0", "updateproportion", "1")),
    E(
            1.5,
            Map.of(
                    "readproportion",
                    "0",
                    "updateproportion",
                    "0",
                    "scanproportion",
                    "0.95",
                    "insertproportion",
                    "0.05",
                    "maxscanlength",
                    "100"));

    final double target;

    @SuppressWarnings("ImmutableEnumChecker") // Map.of is immutable.
    final Map<String, String> mix;

    Workload(double target, Map<String, String> mix) {
        this.target = target;
        this.mix = mix;
    }
}
