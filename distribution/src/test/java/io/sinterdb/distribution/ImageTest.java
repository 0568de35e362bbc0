package io.sinterdb.distribution;

import static io.sinterdb.distribution.Shell.CHECKOUT;
import static io.sinterdb.distribution.Shell.run;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.model.Bind;
import com.github.dockerjava.api.model.PortBinding;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.Network;
import org.testcontainers.containers.wait.strategy.Wait;

/** The image that the Dockerfile makes, in each of its roles. */
class ImageTest {
    private static final String IMAGE = "sinter:test";
    private static final int PORT = 7400;

    private final String volume = "sinter-test-" + UUID.randomUUID();
    private final Network network = Network.newNetwork();
    private final List<GenericContainer<?>> containers = new ArrayList<>();

    @BeforeAll
    static void build() {
        Shell.requireDocker();
        run(CHECKOUT, "docker", "build", "--build-arg", "BASE_IMAGE", "--tag", IMAGE, ".");
    }

    @AfterEach
    void remove() {
        containers.forEach(GenericContainer::stop);
        network.close();
        run(CHECKOUT, "docker", "volume", "rm", "--force", volume);
    }

    @Test
    void oneImageMakesAClusterThatTheHostCanUse() throws IOException, InterruptedException {
        container("zookeeper").withNetworkAliases("zookeeper").start();
        GenericContainer<?> coordinator = container("coordinator")
                .withExposedPorts(PORT)
                .withCreateContainerCmdModifier(
                        create -> create.getHostConfig().withPortBindings(PortBinding.parse("127.0.0.1::" + PORT)));
        coordinator.start();
        container("region-server").start();
        GenericContainer<?> compactionServer = container("compaction-server");
        compactionServer.start();

        try (SinterClient client = SinterClient.connect("127.0.0.1:" + coordinator.getMappedPort(PORT))) {
            client.admin().createTable("t");
            Table table = client.table("t");
            for (String value : List.of("old", "new")) {
                table.put("key", value);
                client.admin().flush("t");
            }
            client.admin().compact("t");

            assertThat(table.get("key")).contains("new");
            assertThat(client.admin().status().compactions().completedRemote()).isPositive();
        }
        assertThat(coordinator.execInContainer("id", "-un").getStdout()).isEqualTo("sinter\n");
        run(CHECKOUT, "docker", "stop", "--time", "60", compactionServer.getContainerId());
        assertThat(compactionServer.getLogs()).contains("Left the cluster");
    }

    @Test
    void anUnsecuredServerMustBeAskedFor() {
        Shell.Result refusal =
                Shell.attempt(CHECKOUT, "docker", "run", "--rm", "--network", "none", IMAGE, "coordinator");

        assertThat(refusal.status()).isEqualTo(2);
        assertThat(refusal.text()).contains("security.allow-insecure");
    }

    private GenericContainer<?> container(String role) {
        GenericContainer<?> container = new GenericContainer<>(IMAGE);
        containers.add(container);
        return container
                .withCommand(role)
                .withNetwork(network)
                .withEnv("SINTER_ZOOKEEPER_CONNECT", "zookeeper:2181")
                .withEnv("SINTER_SECURITY_ALLOW_INSECURE", "true")
                .withCreateContainerCmdModifier(
                        create -> create.getHostConfig().withBinds(Bind.parse(volume + ":/var/lib/sinter/data")))
                .waitingFor(Wait.forHealthcheck().withStartupTimeout(Duration.ofMinutes(2)));
    }
}
