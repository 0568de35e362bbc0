package io.sinterdb.common.manifest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.FencedException;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.proto.internal.Manifest;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class ManifestStoreTest {
    private final MemoryStorage storage = new MemoryStorage();
    private final ManifestStore manifests = new ManifestStore(storage.objects());

    @Test
    void listsRegionsUntilTheyAreDeleted() throws IOException {
        manifests.commit(0, manifest(10, 0));
        manifests.commit(0, manifest(9, 0));
        assertThat(manifests.regions()).containsExactly(9L, 10L);

        manifests.delete(9);

        assertThat(manifests.regions()).containsExactly(10L);
        assertThatThrownBy(() -> manifests.commit(1, manifest(9, 1))).isInstanceOf(FencedException.class);
        assertThat(manifests.latest(9)).isEmpty();
    }

    @Test
    void keepsOlderManifestsWhileTheNewestIsAnotherRegions() throws IOException {
        for (long region = 1; region <= 2; region++) {
            manifests.commit(0, manifest(region, 0));
            manifests.commit(1, manifest(region, 1));
        }
        String newest = storage.objects().list("manifest/1").get(1).name();
        storage.overwrite(newest, storage.objects().read(newest.replace("/1/", "/2/")));

        assertThatThrownBy(() -> manifests.collect(1))
                .isInstanceOf(CorruptionException.class)
                .hasMessageContaining("region 2");
        assertThat(storage.objects().list("manifest/1")).hasSize(2);
    }

    private static Manifest manifest(long region, long epoch) {
        return Manifest.newBuilder().setRegion(region).setEpoch(epoch).build();
    }
}
