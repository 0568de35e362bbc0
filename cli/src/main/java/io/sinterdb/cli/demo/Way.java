package io.sinterdb.cli.demo;

import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.TableSettings;
import java.util.Map;

/** A way to compact: who merges, and how reads move to the result. */
enum Way {
    LOCAL_COLD("local", "cold switch", "local", "off"),
    OFFLOADED_COLD("offloaded", "cold switch", "remote", "off"),
    OFFLOADED_WARM("offloaded", "handover", "remote", "incremental");

    private final String merge;
    private final String change;
    private final String compactionMode;
    private final String handoverMode;

    Way(String merge, String change, String compactionMode, String handoverMode) {
        this.merge = merge;
        this.change = change;
        this.compactionMode = compactionMode;
        this.handoverMode = handoverMode;
    }

    String merge() {
        return merge;
    }

    String change() {
        return change;
    }

    String title() {
        return merge + ", " + change;
    }

    Map<String, String> settings() {
        return Map.of(CompactionSettings.MODE.name(), compactionMode, TableSettings.HANDOVER_MODE.name(), handoverMode);
    }
}
