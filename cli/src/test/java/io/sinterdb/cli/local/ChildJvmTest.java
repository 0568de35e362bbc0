package io.sinterdb.cli.local;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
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

    @Test
    void aLocalRegionServerIsTunedAsTheLauncherTunesOne() throws IOException {
        String script = Files.readString(Path.of("../bin/sinter"));
        String branch = script.substring(script.indexOf("\nregion-server)"), script.indexOf("\ncoordinator |"));
        List<String> tuning = Pattern.compile("-XX:[\\w+=-]+")
                .matcher(branch)
                .results()
                .map(MatchResult::group)
                .toList();
        assertThat(tuning).isNotEmpty().isSubsetOf(ChildJvm.ofRegionServer(Settings.DEFAULTS, 1));
    }

    private static long heap(Map<String, String> given) {
        return ChildJvm.regionServerHeap(Settings.of(given), GIB);
    }
}
