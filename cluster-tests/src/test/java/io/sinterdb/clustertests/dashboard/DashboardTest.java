package io.sinterdb.clustertests.dashboard;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.client.CompactOptions;
import io.sinterdb.client.Mutation;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import io.sinterdb.clustertests.harness.Certificates;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.common.security.Tokens;
import io.sinterdb.proto.internal.Role;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One visit to the standby coordinator of a secured cluster, during which the page is never reloaded. */
class DashboardTest {
    private static final String MARKUP = "<img src=x onerror=alert(1)>\"'&amp;";

    @AutoClose
    private Browser browser;

    @AutoClose
    private InProcessCluster cluster;

    @AutoClose
    private SinterClient client;

    @Test
    void itFollowsALiveCluster(@TempDir Path directory) throws Exception {
        browser = new Browser(directory);
        Tokens.Issued token = Tokens.parse("", "").issue("operator", List.of("admin:*"));
        Node standby = startCluster(directory, token);
        browser.open("https://any:" + token.token() + "@" + standby.httpAddress() + "/");

        awaitText("#regions", "No tables yet");
        awaitText("#servers", cluster.servers().stream().map(Node::id).toArray(String[]::new));
        showsKeysAsText();
        showsAJobAndThenItsHandover();
        filters();
        switchesTheme();
        assertThat(browser.complaints()).isEmpty();
        assertThat(browser.evaluate("document.documentElement.outerHTML")).doesNotContain(token.token());

        standby.kill();
        awaitText("#notices", "Not live");
    }

    private void showsKeysAsText() throws Exception {
        client.admin()
                .createTable(
                        "odd",
                        List.of(MARKUP.getBytes(UTF_8), "é\u202e\n".getBytes(UTF_8), new byte[] {(byte) 0xff, 'x'}),
                        Map.of());

        awaitText("#regions .key", MARKUP, "é\\xe2\\x80\\xae\\x0a", "\\xffx");
        assertThat(browser.evaluate("document.querySelectorAll('main img').length"))
                .isEqualTo("0");
    }

    private void showsAJobAndThenItsHandover() throws Exception {
        client.admin()
                .createTable(
                        "busy",
                        List.of(),
                        Map.of(
                                "compaction.auto",
                                "false",
                                "compression",
                                "none",
                                "block.size",
                                "1KiB",
                                "handover.step-size",
                                "1KiB",
                                "handover.rate",
                                "2KiB",
                                "compaction.rate-limit",
                                "16KiB"));
        Table table = client.table("busy");
        String[] keys = IntStream.range(0, 1000).mapToObj(i -> MARKUP + i).toArray(String[]::new);
        for (int run = 0; run < 2; run++) {
            table.batch(List.of(keys).stream()
                    .map(key -> Mutation.put(key, "v".repeat(1000)))
                    .toList());
            client.admin().flush("busy");
        }
        eventually().pollInterval(Duration.ofMillis(200)).untilAsserted(() -> {
            table.getAll(keys);
            assertThat(browser.text(".chart:nth-child(2) b")).endsWith("%");
        });
        eventually()
                .until(() -> browser.evaluate("document.querySelectorAll('.runs .level-0').length")
                        .equals("2"));

        client.admin().compact("busy", CompactOptions.full().inBackground());
        awaitText("#jobs", "busy", "running");
        awaitText(
                "#jobs .slice",
                cluster.servers(Role.ROLE_COMPACTION_SERVER).get(0).id());

        client.admin().alterTable("busy", Map.of(), List.of("compaction.rate-limit"));
        awaitText(".handover .key", MARKUP);
        String frontier = browser.text(".handover .key");
        eventually().until(() -> browser.text(".handover .key"), later -> later.compareTo(frontier) > 0);
    }

    private void filters() throws Exception {
        browser.type("#filter", "odd");

        assertThat(browser.text("#regions h3")).isEqualTo("odd");
    }

    private void switchesTheme() throws Exception {
        String colour = "getComputedStyle(document.body).backgroundColor";
        String before = browser.evaluate(colour);
        browser.click("#theme");

        assertThat(browser.evaluate(colour)).isNotEqualTo(before);
    }

    private Node startCluster(Path directory, Tokens.Issued token) throws Exception {
        Certificates certificates = Certificates.create(directory, "cluster");
        cluster = InProcessCluster.builder(directory)
                .regionServers(1)
                .set("tls.identity", certificates.identity().toString())
                .set("tls.ca", certificates.authority().toString())
                .set(
                        "tokens.file",
                        Files.writeString(directory.resolve("tokens"), token.line())
                                .toString())
                .set("zookeeper.password", "the-zookeeper-password")
                .start();
        client = cluster.clientBuilder()
                .tls(certificates.authority())
                .token(token.token())
                .build();
        return cluster.add(Role.ROLE_COORDINATOR);
    }

    private void awaitText(String selector, String... parts) {
        eventually()
                .pollInterval(Duration.ofMillis(200))
                .untilAsserted(() -> assertThat(browser.text(selector)).contains(parts));
    }
}
