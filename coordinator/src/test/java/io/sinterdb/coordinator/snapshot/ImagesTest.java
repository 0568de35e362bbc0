package io.sinterdb.coordinator.snapshot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.Damage;
import io.sinterdb.common.storage.Envelope;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionImage;
import io.sinterdb.proto.internal.TableImage;
import io.sinterdb.proto.v1.SnapshotInfo;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ImagesTest {
    private static final String NAME = Images.nameOf(7);
    private static final TableImage IMAGE = TableImage.newBuilder()
            .setInfo(SnapshotInfo.newBuilder().setName("s").setTable("t"))
            .putSettings("ttl", "1d")
            .addRegions(RegionImage.newBuilder()
                    .setManifest(
                            Manifest.newBuilder().addFiles(FileRef.newBuilder().setName("f"))))
            .build();

    private final MemoryStorage storage = new MemoryStorage();
    private byte[] intact;

    @BeforeEach
    void write() throws IOException {
        Images.write(storage.objects(), NAME, IMAGE);
        assertThat(Images.read(storage.objects(), NAME)).isEqualTo(IMAGE);
        intact = storage.objects().read(NAME);
    }

    @Test
    void everyFlipCutAndExtensionIsReportedByName() {
        Random random = new Random(Seeds.next());
        for (int i = 0; i < 1000; i++) {
            storage.overwrite(NAME, Damage.any(random).apply(intact, random));
            assertRefused(NAME, NAME);
        }
    }

    @Test
    void anImageThatIsMissingOrUnderAnotherIdIsDamage() {
        assertRefused(Images.nameOf(8), "missing");
        storage.overwrite(Images.nameOf(8), intact);
        assertRefused(Images.nameOf(8), "checksum");
    }

    @Test
    void aNewerVersionIsRefusedByName() {
        storage.overwrite(NAME, new Envelope("snapshot", "SSNP", 2).wrap(7, ByteBuffer.wrap(IMAGE.toByteArray())));
        assertRefused(NAME, "snapshot format version 2 is newer");

        storage.overwrite(NAME, ByteBuffer.wrap(intact).putInt(Integer.BYTES, 2).array());
        assertRefused(NAME, "the version of the snapshot is damaged");
    }

    private void assertRefused(String name, String words) {
        assertThatThrownBy(() -> Images.read(storage.objects(), name))
                .isInstanceOf(CorruptionException.class)
                .hasMessageContaining(words);
    }
}
