package io.sinterdb.planner.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.planner.PlanningInput;
import java.util.List;
import org.junit.jupiter.api.Test;

class AdvisorTest {
    private static final long LIVE_BYTES = 24L * (64 << 20);

    @Test
    void writesFavourTieringAndScansOrScarceSpaceFavourLeveling() {
        List<Advisor.Forecast> forWrites = rank(new PlanningInput.Workload(1_000, 0, 0), 10);
        Advisor.Forecast leveled = forWrites.stream()
                .filter(forecast -> forecast.policy().equals("leveled"))
                .findFirst()
                .orElseThrow();
        assertThat(forWrites.get(0).writeAmplification()).isLessThan(0.8 * leveled.writeAmplification());
        assertThat(forWrites)
                .extracting(Advisor.Forecast::policy)
                .doesNotContain("fifo")
                .hasSize(PolicySettings.Name.values().length - 1);

        assertThat(rank(new PlanningInput.Workload(1, 0, 1_000), 10).get(0).runs())
                .isLessThan(forWrites.get(0).runs());
        assertThat(rank(new PlanningInput.Workload(1_000, 0, 0), 1.2).get(0).spaceAmplification())
                .isLessThanOrEqualTo(1.2);
    }

    private static List<Advisor.Forecast> rank(PlanningInput.Workload rates, double maxSpace) {
        return Advisor.rank(new Advisor.Description(Load.UNIFORM, LIVE_BYTES, 200, rates), Settings.DEFAULTS, maxSpace);
    }
}
