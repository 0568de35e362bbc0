package io.sinterdb.coordinator.upkeep;

import io.sinterdb.common.chain.RecordChain;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.snapshot.Images;
import java.io.IOException;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The names of all that storage holds. Only what is listed here can be found to be garbage, and the list is older than
 * every reference that it is compared with.
 */
record Inventory(
        List<String> files, List<String> manifests, List<String> images, List<Long> logs, List<String> keptLogs) {
    private static final Pattern MANIFEST = Pattern.compile(ManifestStore.DIRECTORY + "/(\\d{1,18})/");

    static Inventory take(ObjectStore objects, LogStore logs) throws IOException {
        return new Inventory(
                names(objects, FileNames.DIRECTORY),
                names(objects, ManifestStore.DIRECTORY).stream()
                        .filter(RecordChain::isRecord)
                        .toList(),
                names(objects, Images.DIRECTORY),
                logs.list(),
                names(objects, Quarantine.LOG_MARKS));
    }

    /** Counts the records of each region that has any. */
    NavigableMap<Long, Integer> manifestCounts() {
        NavigableMap<Long, Integer> counts = new TreeMap<>();
        for (String name : manifests) {
            Matcher parts = MANIFEST.matcher(name);
            if (parts.lookingAt()) {
                counts.merge(Long.parseLong(parts.group(1)), 1, Integer::sum);
            }
        }
        return counts;
    }

    private static List<String> names(ObjectStore objects, String directory) throws IOException {
        return objects.list(directory).stream().map(ObjectStore.Listed::name).toList();
    }
}
