package io.sinterdb.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.common.testing.Seeds;
import io.sinterdb.planner.model.Load;
import io.sinterdb.planner.model.ModelRegion;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SettlingTest {
    private static final Settings SMALL = Settings.of(Map.of(
            "memtable.size", "64KiB", "file.target-size", "32KiB", "window.size", "10s", "fifo.max-size", "2MiB"));

    /** Each policy takes over whatever another left, comes to rest after every flush, and keeps its runs disjoint. */
    @ParameterizedTest
    @EnumSource(PolicySettings.Name.class)
    void everyPolicySettlesAfterAnyOther(PolicySettings.Name policy) {
        SplittableRandom random = new SplittableRandom(Seeds.next());
        PolicySettings.Name[] all = PolicySettings.Name.values();
        ModelRegion region = new ModelRegion(plannerOf(policy), 2_000);
        long sequence = 0;
        long now = 1_000_000_000;
        for (PolicySettings.Name phase :
                List.of(all[random.nextInt(all.length)], policy, all[random.nextInt(all.length)], policy)) {
            region = region.under(plannerOf(phase));
            Load load = List.of(Load.values()).get(random.nextInt(Load.values().length));
            for (int flush = 0; flush < 30; flush++) {
                now += random.nextInt(8_000);
                List<ModelRegion.Entry> entries = new ArrayList<>();
                for (int left = 1 + random.nextInt(32); left > 0; left--) {
                    sequence++;
                    entries.add(new ModelRegion.Entry(
                            load.keyOf(sequence, 1_500, random),
                            sequence,
                            now,
                            load == Load.TIME_SERIES ? now + 60_000 : 0));
                }
                region.flush(entries, now);
                region.settle(
                        now + random.nextInt(7_000),
                        new PlanningInput.Workload(random.nextInt(1_000), 0, random.nextInt(10)));
                assertThat(Run.of(region.files()))
                        .as(phase + " under " + load)
                        .allMatch(run -> Overlaps.depth(run.files()) == 1);
            }
        }
    }

    private static Planner plannerOf(PolicySettings.Name policy) {
        return Planners.of(SMALL.with(PolicySettings.POLICY, ValueType.spell(policy)));
    }
}
