package io.sinterdb.clustertests.regions;

import io.sinterdb.client.BulkWriter;
import io.sinterdb.client.RegionInfo;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.Table;
import io.sinterdb.client.TableInfo;
import io.sinterdb.clustertests.harness.Cluster;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.storage.Storage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Fills tables and reads them back. */
final class Data {
    private Data() {}

    static String key(int number) {
        return "k%05d".formatted(number);
    }

    static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    /** Gives the keys in {@code [from, to)} random values of 200 characters, and returns what it wrote. */
    static NavigableMap<String, String> fill(Table table, int from, int to, Random random) {
        NavigableMap<String, String> written = new TreeMap<>();
        byte[] value = new byte[100];
        try (BulkWriter writer = table.bulkWriter()) {
            for (int i = from; i < to; i++) {
                random.nextBytes(value);
                written.put(key(i), HexFormat.of().formatHex(value));
                writer.put(key(i), written.get(key(i)));
            }
        }
        return written;
    }

    static NavigableMap<String, String> contents(Table table) {
        NavigableMap<String, String> found = new TreeMap<>();
        try (Scanner scanner = table.scan(Scan.all())) {
            scanner.forEach(entry -> found.put(entry.keyText(), entry.valueText()));
        }
        return found;
    }

    static List<String> starts(TableInfo table) {
        return table.regions().stream()
                .map(region -> Keys.show(region.range().start()))
                .toList();
    }

    /** Counts the regions of each server. Those that are not served count under the empty name. */
    static Map<String, Long> regionsByServer(TableInfo table) {
        return table.regions().stream().collect(Collectors.groupingBy(RegionInfo::server, Collectors.counting()));
    }

    /** Lists a directory of a live cluster's storage. */
    static List<ObjectStore.Listed> stored(Cluster<?> cluster, String directory) throws IOException {
        try (Storage storage = Storage.open(cluster.storage().toString())) {
            return storage.objects().list(directory);
        }
    }
}
