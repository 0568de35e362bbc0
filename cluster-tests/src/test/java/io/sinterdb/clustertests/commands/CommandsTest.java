package io.sinterdb.clustertests.commands;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.clustertests.harness.Cluster;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.proto.internal.Role;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every client command, as its help and its manual describe it. */
class CommandsTest {
    @TempDir
    static Path directory;

    private static InProcessCluster cluster;
    private static Shell sinter;

    @BeforeAll
    static void start() {
        cluster = InProcessCluster.builder(directory.resolve("cluster")).start();
        sinter = new Shell(cluster.address());
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void managesTables() {
        assertThat(sinter.ok(
                        "table create events --split g --split p --policy size-tiered --ttl 7d --set compression=zstd"))
                .isEqualTo("created events: 3 regions\n");
        assertThat(sinter.ok("table list").lines()).contains("events");
        assertThat(sinter.ok("table describe events"))
                .containsPattern("compaction.policy +size-tiered\n")
                .containsPattern("ttl +7d\n")
                .contains("start to 'g'", "'g' to 'p'", "'p' to end");
        sinter.ok("table alter events --policy leveled --reset ttl");
        assertThat(sinter.ok("table describe events"))
                .containsPattern("compaction.policy +leveled\n")
                .containsPattern("ttl +none +\\(default\\)");
        sinter.ok("table drop events");
        assertThat(sinter.ok("table list").lines()).doesNotContain("events");
    }

    @Test
    void writesAndReadsSingleKeys() {
        sinter.ok("table create single");
        assertThat(sinter.ok("put single @ada", "Zoë ${user.home}")).isEmpty();
        assertThat(sinter.ok("get single @ada")).isEqualTo("Zoë ${user.home}\n");
        sinter.ok("put single -- -dash", "");
        assertThat(sinter.ok("--timeout 1m get single -- -dash")).isEqualTo("\n");
        assertThat(sinter.run("get single absent").fails(1, "'absent'").out()).isEmpty();

        sinter.ok("put single lock a --if-absent");
        sinter.run("put single lock b --if-absent").fails(1);
        sinter.run("put single lock b --if-value c").fails(1);
        sinter.ok("put single lock b --if-value a");
        sinter.run("delete single lock --if-value a").fails(1);
        assertThat(sinter.ok("get single lock")).isEqualTo("b\n");
        sinter.ok("delete single lock");
        sinter.run("get single lock").fails(1);

        assertThat(sinter.ok("increment single count")).isEqualTo("1\n");
        assertThat(sinter.ok("increment single count -5")).isEqualTo("-4\n");
        sinter.ok("put single brief x --ttl 50ms --if-absent");
        Cluster.eventually().until(() -> sinter.run("get single brief").status() == 1);
    }

    @Test
    void scansAndDeletesRanges() {
        sinter.ok("table create ranges --split b");
        sinter.reading("key,value\na,1\nb,2\nba,3\nc,4\nd,5\n").ok("import ranges -");
        assertThat(sinter.ok("scan ranges --to c")).isEqualTo("a\t1\nb\t2\nba\t3\n");
        assertThat(sinter.ok("scan ranges --prefix b --keys-only")).isEqualTo("b\nba\n");
        assertThat(sinter.ok("scan ranges --limit 0")).isEmpty();
        assertThat(sinter.ok("scan ranges --from b --to d --reverse --limit 2 --format jsonl"))
                .isEqualTo("{\"key\":\"c\",\"value\":\"4\"}\n{\"key\":\"ba\",\"value\":\"3\"}\n");
        sinter.ok("delete ranges --from a --to c");
        sinter.ok("delete ranges --from d --to", "");
        assertThat(sinter.ok("export ranges --format csv")).isEqualTo("key,value\nc,4\n");
    }

    @Test
    void looksUpAListOfKeys() {
        sinter.ok("table create listed");
        sinter.reading("key,value\na,1\n\"b \",2\nb,3\né,4\n").ok("import listed -");
        assertThat(sinter.reading("\ufeffé\r\n\r\na \r\nb \r\n".getBytes(StandardCharsets.UTF_16LE))
                        .ok("get listed --keys -")
                        .lines()
                        .map(line -> Json.object(line).get("value")))
                .containsExactly("4", "1", "2");
        assertThat(sinter.reading("a\n".repeat(3000) + "z\n")
                        .run("get listed --keys -")
                        .fails(1, "1 of 3001", "line 3001")
                        .out())
                .hasLineCount(3000);
    }

    @Test
    void theLaterRowWinsAndAnyBytesSurviveBothFormats() {
        sinter.ok("table create original --split 5");
        String rows =
                IntStream.range(0, 3000).mapToObj(i -> i % 10 + ";" + i + "\n").collect(Collectors.joining());
        assertThat(sinter.reading("Id;Count\n" + rows).ok("import original - --key id --value count"))
                .isEqualTo("3000 rows stored in original\n");
        assertThat(sinter.ok("scan original").lines())
                .containsExactlyElementsOf(
                        IntStream.range(0, 10).mapToObj(i -> i + "\t299" + i).toList());

        byte[] binary = {0, -1, '\r', '\n', '"'};
        sinter.reading(binary).ok("put original --escapes \\xfe\\x00 --value-file -");
        assertThat(sinter.run("get original --escapes \\xfe\\x00 --raw").bytes())
                .isEqualTo(binary);
        for (String format : List.of("jsonl", "csv")) {
            sinter.ok("table create copy-" + format);
            sinter.reading(sinter.run("export original --format " + format).bytes())
                    .ok("import copy-" + format + " -");
            assertThat(sinter.ok("scan copy-" + format))
                    .isEqualTo(sinter.ok("scan original"))
                    .contains("\\xfe\\x00\t");
        }
    }

    @Test
    void appliesBatches() {
        sinter.ok("table create accounts --set group.delimiter=/");
        Shell transfer = sinter.reading("""
                {"op":"expect-absent","key":"ada/last"}
                {"op":"increment","key":"ada/balance","by":-20}
                {"op":"put","key":"ada/last","value":"books","ttl":"1h"}
                """);
        transfer.run("batch accounts -").fails(2, "--atomic");
        assertThat(transfer.ok("batch accounts - --atomic")).isEqualTo("{\"applied\":true,\"counts\":[-20]}\n");
        transfer.run("batch accounts - --atomic").fails(1, "nothing was changed");

        Shell mixed = sinter.reading("""
                {"op":"increment","key":"ada/last"}
                {"key":"bob/last","value":"tea"}
                """);
        mixed.run("batch accounts - --atomic").fails(2, "group");
        assertThat(mixed.run("batch accounts -")
                        .fails(2, "1 of 2")
                        .out()
                        .lines()
                        .map(line -> Json.object(line).get("applied")))
                .containsExactly(false, true);
        sinter.reading("{\"op\":\"delete\",\"key\":\"ada/last\"}\n{\"op\":\"increment\",\"key\":\"k\",\"bye\":2}")
                .run("batch accounts -")
                .fails(2, "line 2", "'bye'");
        assertThat(sinter.ok("scan accounts")).isEqualTo("ada/balance\t-20\nada/last\tbooks\nbob/last\ttea\n");
    }

    @Test
    void compactsAndReportsIt() {
        sinter.ok("table create merged --set compaction.auto=false");
        for (String value : List.of("1", "2", "3")) {
            sinter.ok("put merged k", value);
            sinter.ok("flush merged");
        }
        assertThat(regionsOf("merged"))
                .singleElement()
                .satisfies(region -> assertThat(region).containsEntry("files", 3L));
        sinter.onScreen().ok("compact merged --wait");
        assertThat(regionsOf("merged").get(0))
                .containsEntry("files", 1L)
                .containsEntry("start", "")
                .containsKeys("end", "server", "bytes");
        sinter.ok("compact merged --minor --from a --to z --wait");

        Map<String, Object> status = Json.object(sinter.ok("status --json"));
        assertThat(Json.objects(status, "servers"))
                .allSatisfy(server -> assertThat(server)
                        .containsKeys(
                                "id",
                                "role",
                                "pid",
                                "cacheHits",
                                "cacheMisses",
                                "warmedBlocks",
                                "flushedBytes",
                                "compactedBytes"));
        assertThat(Json.objects(status, "compactions").get(0))
                .containsKeys("queued", "running")
                .containsEntry("completedLocal", 0L)
                .doesNotContainEntry("completedRemote", 0L);
        assertThat(sinter.ok("verify")).endsWith("all intact\n");
        assertThat(sinter.ok("repair merged --dry-run")).isEqualTo("no file of merged is damaged\n");
    }

    @Test
    void explainsATableAndAdvisesOnIt() {
        sinter.ok("table create layered --set compaction.auto=false");
        sinter.run("advise layered").fails(2, "flush it");
        for (String value : List.of("1", "2", "3")) {
            sinter.ok("put layered k", value);
            sinter.ok("flush layered");
        }
        sinter.ok("get layered k");
        String before = sinter.ok("explain layered");
        assertThat(before)
                .contains("policy leveled", "write: 1.00x", "up to 3 files", "next:")
                .containsPattern("space: about (2\\.9|3\\.0)");
        assertThat(before.lines().filter(line -> line.contains("█"))).hasSize(3);
        assertThat(sinter.ok("advise layered"))
                .contains("75% writes, 25% gets")
                .containsPattern("\nleveled .*\\(current\\)");
        sinter.ok("compact layered --wait");
        assertThat(sinter.ok("explain layered")).contains("write: 1.3", "up to 1 file ", "space: about 1.00x");
    }

    @Test
    void splitsMergesMovesAndDrains() {
        sinter.ok("table create elastic");
        sinter.ok("put elastic z 1");
        assertThat(sinter.ok("split elastic m")).contains("start to 'm'", "'m' to end");
        assertThat(sinter.ok("merge elastic a")).contains("start to end");
        String added = cluster.add(Role.ROLE_REGION_SERVER).id();
        Cluster.eventually().until(() -> sinter.ok("status").contains(added));
        assertThat(sinter.ok("move elastic z", added)).contains(added);
        sinter.ok("drain", added);
        assertThat(sinter.ok("status")).doesNotContain(added);
        assertThat(sinter.ok("get elastic z")).isEqualTo("1\n");
    }

    @Test
    void snapshotsAndBacksUp() {
        String backups = directory.resolve("my backups").toString();
        sinter.ok("table create kept");
        sinter.ok("put kept k old");
        sinter.ok("snapshot create kept monday");
        sinter.ok("put kept k new");
        assertThat(sinter.ok("snapshot list")).containsPattern("monday +kept");
        sinter.ok("snapshot clone monday cloned");
        assertThat(sinter.ok("backup create monday", backups)).contains("copied 1 of 1 file");
        assertThat(sinter.ok("backup list", backups)).containsPattern("monday +kept");
        sinter.ok("snapshot restore monday");
        sinter.ok("snapshot drop monday");
        sinter.ok("backup restore monday", backups, "--table", "restored");
        assertThat(Stream.of("kept", "cloned", "restored").map(table -> sinter.ok("get", table, "k")))
                .containsOnly("old\n");
    }

    @Test
    void noControlCharacterOfAUsersReachesAScreen() {
        String hostile = "\033[2J\u009b\u202e\007";
        sinter.ok("table create hostile --split", hostile);
        sinter.ok("put hostile", hostile, hostile);
        Shell screen = sinter.onScreen().reading(hostile);
        List<Shell.Outcome> outcomes = new ArrayList<>();
        Stream.of(
                        "status",
                        "status --json",
                        "table describe hostile",
                        "scan hostile",
                        "export hostile",
                        "export hostile --format csv",
                        "get hostile --keys -")
                .forEach(line -> outcomes.add(screen.run(line)));
        outcomes.add(screen.run("get hostile", hostile));
        assertThat(outcomes).allMatch(outcome -> outcome.status() == 0);
        outcomes.add(screen.run("get", hostile, "k").fails(2));
        outcomes.add(screen.run("get hostile", hostile + "2").fails(1));
        assertThat(outcomes)
                .allSatisfy(outcome ->
                        assertThat(outcome.out() + outcome.err()).doesNotContain("\033", "\u009b", "\u202e", "\007"));
    }

    private static List<Map<String, Object>> regionsOf(String table) {
        return Json.objects(Json.object(sinter.ok("status --json")), "regions").stream()
                .filter(region -> region.get("table").equals(table))
                .toList();
    }
}
