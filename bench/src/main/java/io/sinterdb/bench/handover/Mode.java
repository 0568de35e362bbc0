package io.sinterdb.bench.handover;

import io.sinterdb.common.settings.TableSettings;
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

    /** Sinter's table settings for this mode. A remote cache must have lapsed before the next trial begins. */
    Map<String, String> settings() {
        String deadline = this == REMOTE_CACHE ? "3s" : TableSettings.HANDOVER_DEADLINE.defaultText();
        return Map.of("compaction.mode", merger, "handover.mode", change, "handover.deadline", deadline);
    }

    @Override
    public String toString() {
        return title;
    }
}
