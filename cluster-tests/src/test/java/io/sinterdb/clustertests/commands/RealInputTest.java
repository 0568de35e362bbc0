package io.sinterdb.clustertests.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.clustertests.harness.Cluster;
import io.sinterdb.common.testing.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The IEEE's register of vendors goes through a cluster of real processes, and survives the death of them all. */
class RealInputTest {
    private static final Path REGISTER = Path.of("/usr/share/ieee-data/oui.csv");
    private static final Pattern READY = Pattern.compile("ready at ([^,]+),.*");

    @TempDir
    Path directory;

    private Process local;

    @Test
    void exportsExactlyWhatWasWritten() throws IOException {
        Prerequisites.require(Files.isReadable(REGISTER), REGISTER + ", from the package ieee-data");
        List<CSVRecord> rows;
        try (CSVParser parser = CSVParser.parse(
                REGISTER, UTF_8, CSVFormat.RFC4180.builder().setHeader().get())) {
            rows = parser.getRecords();
        }
        NavigableMap<String, Object> expected = new TreeMap<>();
        rows.forEach(row -> expected.put(row.get("Assignment"), row.toMap()));
        assertThat(expected).hasSizeLessThan(rows.size());
        assertThat(rows).anyMatch(row -> row.get("Organization Address").contains("\n"));

        Shell sinter = startLocal();
        sinter.run("local --port 0 --dir", directory.resolve("data").toString()).fails(2, "in use");
        sinter.ok("table create oui --split 4");
        assertThat(sinter.ok("import oui --key Assignment", REGISTER.toString()))
                .isEqualTo(rows.size() + " rows stored in oui\n");
        sinter.ok("flush oui");
        change(sinter, expected, 0);
        sinter.ok("delete oui --from 3C --to 44");
        expected.subMap("3C", "44").clear();
        sinter.ok("flush oui");
        sinter.ok("compact oui --wait");
        change(sinter, expected, 1);

        Map<String, Object> status = Json.object(sinter.ok("status --json"));
        assertThat(Json.objects(status, "regions"))
                .extracting(region -> region.get("server"))
                .hasSize(2)
                .doesNotHaveDuplicates();
        assertThat(Json.objects(status, "servers"))
                .filteredOn(server -> !server.get("compactedBytes").equals(0L))
                .extracting(server -> server.get("role"))
                .containsExactly("compaction-server");

        killAll();
        List<Map.Entry<String, Object>> exported = startLocal()
                .ok("export oui")
                .lines()
                .map(Json::object)
                .map(RealInputTest::entry)
                .toList();
        assertThat(exported).isEqualTo(List.copyOf(expected.entrySet()));
    }

    @AfterEach
    void killAll() {
        if (local != null) {
            // The servers go first, or they would notice that their parent had, and stop in good order.
            List<ProcessHandle> all = Stream.concat(local.descendants(), Stream.of(local.toHandle()))
                    .toList();
            all.forEach(ProcessHandle::destroyForcibly);
            local.onExit().join();
            local = null;
        }
    }

    private static Map.Entry<String, Object> entry(Map<String, Object> pair) {
        String value = (String) pair.get("value");
        return Map.entry((String) pair.get("key"), value.startsWith("{") ? Json.object(value) : value);
    }

    private static void change(Shell sinter, NavigableMap<String, Object> expected, int round) {
        List<String> keys = List.copyOf(expected.keySet());
        for (int i = round; i < keys.size(); i += 7000) {
            sinter.ok("put oui", keys.get(i), "changed " + round);
            expected.put(keys.get(i), "changed " + round);
            sinter.ok("delete oui", keys.get(i + 2));
            expected.remove(keys.get(i + 2));
        }
        sinter.ok("put oui 3F-new-" + round, "new");
        expected.put("3F-new-" + round, "new");
    }

    private Shell startLocal() throws IOException {
        Path log = directory.resolve("local.log");
        local = Shell.process(
                        directory,
                        "local",
                        "--port",
                        "0",
                        "--dir",
                        directory.resolve("data").toString(),
                        "--set",
                        "zookeeper.session-timeout=30s")
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        Cluster.eventually()
                .until(() ->
                        !local.isAlive() || READY.matcher(Files.readString(log)).find());
        Matcher ready = READY.matcher(Files.readString(log));
        assertThat(ready.find()).as(Files.readString(log)).isTrue();
        return new Shell(ready.group(1));
    }
}
