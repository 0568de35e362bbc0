package io.sinterdb.coordinator.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.coordinator.catalog.CatalogStore;
import io.sinterdb.coordinator.catalog.Leader;
import io.sinterdb.coordinator.loop.ManualEnvironment;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.v1.VerifyReport;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class VerifierTest {
    private final ManualEnvironment environment = new ManualEnvironment();
    private final MemoryStorage storage = new MemoryStorage();
    private final ManifestStore manifests = new ManifestStore(storage.objects());
    private final Leader leader = new Leader(environment, storage.objects());
    private final Verifier verifier = new Verifier(leader.loop, leader.writer, storage.objects(), storage.logs());
    private final long region = leader.addTable("t", 1).get(0).getId();

    @BeforeEach
    void writeManifest() throws IOException {
        manifests.commit(0, Manifest.newBuilder().setRegion(region).build());
    }

    @Test
    void aDeposedLeaderDoesNotReportWhatItsSuccessorCollected() throws IOException {
        new Leader(environment, storage.objects()).commit(change -> change.addRemoved(region));
        manifests.delete(region);

        CompletableFuture<VerifyReport> report = verifier.verify();
        environment.runFor(Duration.ofMinutes(1));

        assertThat(report).isNotDone();
        assertThat(leader.fenced).isTrue();
    }

    @Test
    void aLeaderReportsDamageToTheCatalogThatWouldConfirmIt() throws IOException {
        for (var record : storage.objects().list(CatalogStore.DIRECTORY)) {
            storage.overwrite(record.name(), new byte[20]);
        }

        assertThat(environment.finish(verifier.verify()).getDamageList())
                .singleElement()
                .asString()
                .contains(CatalogStore.DIRECTORY);
    }

    @Test
    void aLeaderThatCannotCommitStillAnswersAndSaysWhatItCouldNotConfirm() throws IOException {
        manifests.delete(region);
        storage.before((operation, name) -> {
            if (operation.needsSpace()) {
                throw new IOException("No space left on device");
            }
        });
        leader.writer.commit(change -> change.addReserved(leader.writer.newId(change)));
        environment.runFor(Duration.ofSeconds(1));

        VerifyReport report = environment.finish(verifier.verify());

        assertThat(report.getDamageList()).hasSize(1);
        assertThat(report.getWarningsList()).singleElement().asString().contains("No space left");
    }
}
