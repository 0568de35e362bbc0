package io.sinterdb.bench.handover;

import java.util.Map;

/** A way to compact: who merges, and how reads move to the result. */
enum Mode {
    LOCAL("local", "local", "off"),
    OFFLOADED("offloaded", "remote", "off"),
    REMOTE_CACHE("remote-cache", "remote", "remote-cache"),
    HANDOVER("handover", "remote", "incremental"),
    HBASE("HBase", "", "");

    private final String title;
    private final String merger;
    private final String change;

    Mode(String title, String merger, String change) {
        this.title = title;
        this.merger = merger;
        this.change = change;
    }

    /** Sinter's table settings for this mode. */
    Map<String, String> settings() {
        return Map.of("compaction.mode", merger, "handover.mode", change);
    }

    @Override
    public String toString() {
        return title;
    }
}
