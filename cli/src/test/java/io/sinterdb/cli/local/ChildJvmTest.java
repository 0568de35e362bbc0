package io.sinterdb.cli.local;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.settings.Settings;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ChildJvmTest {
    private static final long GIB = 1L << 30;

    @Test
    void aRegionServersHeapHoldsWhatItsSettingsAskFor() {
        assertThat(heap(Map.of())).isEqualTo(GIB);
        // An automatic budget for memtables takes a quarter of the heap, and an automatic cache 40%.
        assertThat(heap(Map.of("cache.size", "4GiB"))).isBetween(8 * GIB, 9 * GIB);
        assertThat(heap(Map.of("cache.size", "4GiB", "memtable.budget", "2GiB")))
                .isBetween(8 * GIB, 9 * GIB);
        assertThat(heap(Map.of("memtable.size", "1GiB"))).isEqualTo(8 * GIB);
    }

    private static long heap(Map<String, String> given) {
        return ChildJvm.regionServerHeap(Settings.of(given), GIB);
    }
}
