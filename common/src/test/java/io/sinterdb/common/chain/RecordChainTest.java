package io.sinterdb.common.chain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.Damage;
import io.sinterdb.common.storage.FencedException;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.common.storage.MemoryStorage.Hook;
import io.sinterdb.common.testing.Seeds;
import java.io.IOException;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecordChainTest {
    private final MemoryStorage storage = new MemoryStorage();
    private final RecordChain chain = new RecordChain(storage.objects(), "chain", "ledger", 1);
    private final RecordChain other = new RecordChain(storage.connect().objects(), "chain", "ledger", 1);

    @BeforeEach
    void commitTwoRecords() throws IOException {
        assertThat(chain.latest()).isEmpty();
        chain.commit(1, new byte[] {1});
        chain.commit(2, new byte[] {2});
    }

    @Test
    void aRepeatedCommitKnowsItsOwnRecordFromAnothers() throws IOException {
        storage.after((operation, name) -> {
            throw new IOException("the reply was lost");
        });
        assertThatThrownBy(() -> chain.commit(3, new byte[] {3})).hasMessage("the reply was lost");
        storage.after(Hook.NONE);

        chain.commit(3, new byte[] {3});
        assertThatThrownBy(() -> other.commit(3, new byte[] {4})).isInstanceOf(FencedException.class);
    }

    @Test
    void aRecordBelowTheBoundaryIsVoidAndIsCollected() throws IOException {
        other.collectBelow(2);
        assertThatThrownBy(() -> chain.commit(1, new byte[] {9})).isInstanceOf(FencedException.class);

        assertThat(chain.read(1)).isEmpty();
        assertThat(chain.read(2).orElseThrow().payload()).containsExactly(2);
        assertThat(chain.read(3)).isEmpty();
        other.collectBelow(2);
        assertThat(storage.objects().list("chain")).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void aReaderThatIsOvertakenAtAnyStepFindsTheNewestRecord(int step) throws IOException {
        AtomicInteger untilOvertaken = new AtomicInteger(step);
        storage.before((operation, name) -> {
            if (untilOvertaken.decrementAndGet() == 0) {
                other.commit(3, new byte[] {3});
                other.collectBelow(3);
                assertThatThrownBy(() -> other.commit(2, new byte[] {9})).isInstanceOf(FencedException.class);
            }
        });
        assertThat(chain.latest().orElseThrow().payload()).containsExactly(3);
    }

    @Test
    void aDeletedChainIsEmptyAndTakesNoRecord() throws IOException {
        other.delete();

        assertThatThrownBy(() -> chain.commit(3, new byte[0])).isInstanceOf(FencedException.class);
        assertThat(chain.latest()).isEmpty();
    }

    @Test
    void aDamagedNewestRecordIsAnErrorAndNeverAnOlderOne() throws IOException {
        Random random = new Random(Seeds.next());
        byte[] original = storage.objects().read(chain.nameOf(2));
        for (int run = 0; run < 1_000; run++) {
            storage.overwrite(chain.nameOf(2), Damage.any(random).apply(original, random));
            assertThatThrownBy(chain::latest)
                    .isInstanceOf(CorruptionException.class)
                    .hasMessageContaining(chain.nameOf(2));
        }
        storage.overwrite(chain.nameOf(2), storage.objects().read(chain.nameOf(1)));
        assertThatThrownBy(chain::latest).isInstanceOf(CorruptionException.class);
    }

    @Test
    void aChainThatLostItsOnlyRecordIsNotEmpty() throws IOException {
        chain.collectBelow(2);
        storage.objects().delete(chain.nameOf(2));

        assertThatThrownBy(chain::latest).hasMessageContaining("the newest ledger is missing");
    }

    @Test
    void refusesANewerVersionByName() throws IOException {
        new RecordChain(storage.objects(), "chain", "ledger", 2).commit(3, new byte[0]);

        assertThatThrownBy(chain::latest).hasMessageContaining("ledger format version 2 is newer than version 1");
    }
}
