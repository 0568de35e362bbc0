package io.sinterdb.clustertests.commands;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.clustertests.harness.InProcessCluster;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each mistake gets one line and its exit status, and changes nothing. */
class BadInputTest {
    @TempDir
    static Path directory;

    private static InProcessCluster cluster;
    private static Shell sinter;

    @BeforeAll
    static void start() {
        cluster = InProcessCluster.builder(directory.resolve("cluster"))
                .regionServers(1)
                .compactionServers(0)
                .start();
        sinter = new Shell(cluster.address());
        sinter.ok("table create t");
        sinter.ok("table create loaded");
        sinter.ok("put t k v");
    }

    @AfterEach
    void nothingWasLost() {
        assertThat(sinter.ok("table list") + sinter.ok("scan t")).isEqualTo("loaded\nt\nk\tv\n");
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "get nope k",
                "get nope --keys -",
                "put nope k v",
                "delete nope k",
                "delete nope --from a --to b",
                "increment nope k",
                "scan nope",
                "export nope --format csv",
                "import nope -",
                "flush nope",
                "compact nope --wait",
                "split nope k",
                "repair nope",
                "table describe nope",
                "table alter nope --ttl 1d",
                "table drop nope",
                "snapshot create nope s",
                "snapshot restore nope",
                "drain nope"
            })
    void anUnknownName(String line) {
        assertThat(sinter.run(line).fails(2, "nope").out()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            table create t                           | exists
            table create u --set memtable.sise=1MiB  | memtable.size
            table create u --set memtable.size=big   | MiB
            table create u --set cache.size=1GiB     | cache.size
            table create u --set compression         | NAME=VALUE
            table create u --policy best             | leveled
            table create u --ttl 7                   | 7d
            table create u --ttl 1d --set ttl=2d     | disagree
            table create a/b                         | a/b
            table alter t                            | --set
            put t k x --ttl soon                     | 30s
            put t k x --if-absent --if-value v       | give one
            put t k                                  | VALUE
            put t k --escapes \\q                    | \\xNN
            put t k --value-file absent              | no such file
            increment t k                            | k
            delete t                                 | KEY
            delete t --from a                        | --to
            delete t --from z --to a                 | lower key
            scan t --limit -1                        | zero or more
            import t absent.csv                      | no such file
            get t k --cluster nonsense               | HOST:PORT
            """)
    void aWrongSettingOrArgument(String line, String named) {
        sinter.run(line).fails(2, named);
    }

    @Test
    void aKeyOrValueOverItsLimit() {
        sinter.run("put t", "k".repeat((16 << 10) + 1), "v").fails(2, "16 KiB");
        sinter.run("put t", "", "v").fails(2, "empty");
        sinter.reading(new byte[(16 << 20) + 1]).run("put t k --value-file -").fails(2, "16 MiB");
        sinter.reading("k\n" + "k".repeat((16 << 10) + 1)).run("get t --keys -").fails(2, "line 2", "16 KiB");
    }

    @Test
    void aMalformedImportLine() {
        sinter.reading("{\"key\":\"a\",\"value\":\"1\"}\n{oops\n{\"key\":\"z\",\"value\":\"1\"}\n")
                .run("import loaded -")
                .fails(2, "line 2", "1 row stored");
        sinter.reading("key,value\nb,2\nc,\"3\n\"\nd\ne,5\n")
                .run("import loaded -")
                .fails(2, "line 5", "2 rows stored");
        assertThat(sinter.ok("scan loaded --keys-only")).isEqualTo("a\nb\nc\n");
    }

    @Test
    void aBusyPort() throws IOException {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            sinter.run(
                            "local --port " + taken.getLocalPort() + " --dir",
                            directory.resolve("busy").toString())
                    .fails(2, "" + taken.getLocalPort(), "--port");
        }
    }

    @Test
    void anUnreachableCluster() throws IOException {
        // A port that is bound but not listening refuses connections, and no other process can take it.
        try (Socket held = new Socket()) {
            held.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            String address = "127.0.0.1:" + held.getLocalPort();
            new Shell(address).run("get t k").fails(3, address);
            for (String line : List.of("get t k", "put t k v", "scan t", "status", "compact t --wait", "import t -")) {
                new Shell(address)
                        .reading("key,value\na,1\n")
                        .run(line + " --timeout 200ms")
                        .fails(3, address);
            }
        }
    }
}
