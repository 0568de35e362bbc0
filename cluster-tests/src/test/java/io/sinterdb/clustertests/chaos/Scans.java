package io.sinterdb.clustertests.chaos;

import io.sinterdb.client.Entry;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.Table;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Scans that check their order and their groups, and go into the history as reads. */
final class Scans {
    private Scans() {}

    /** Records a read of each of the keys, which the scan must cover, and returns all that it saw. */
    static Map<String, String> read(Table table, Scan scan, boolean reverse, Collection<String> keys, History history) {
        long start = history.now();
        Map<String, String> seen = new HashMap<>();
        try (Scanner scanner = table.scan(reverse ? scan.reverse() : scan)) {
            String previous = null;
            for (Entry entry : scanner) {
                String key = entry.keyText();
                if (previous != null && (reverse ? previous.compareTo(key) : key.compareTo(previous)) <= 0) {
                    history.anomaly("a scan gave " + key + " after " + previous);
                }
                seen.put(key, entry.valueText());
                previous = key;
            }
        }
        long end = history.now();
        for (String key : keys) {
            List<Optional<String>> values = (KeySpace.isGroup(key) ? KeySpace.MEMBERS : List.of(""))
                    .stream()
                            .map(member -> Optional.ofNullable(seen.get(key + member)))
                            .toList();
            if (values.stream().distinct().count() > 1) {
                history.anomaly("a scan saw part of an atomic batch in " + key + ": " + values);
            }
            history.record(key, new Call(new Effect.Read(values.get(0)), start, end));
        }
        return seen;
    }
}
