package io.sinterdb.planner;

import com.google.common.collect.Lists;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.Urgency;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * HBase's policies: merge neighbours in age of which none exceeds a ratio times the rest. {@code ratio} takes the
 * first such window from the oldest run; {@code exploring} compares them all, and takes the most runs for the fewest
 * bytes.
 */
final class Ratio implements Policy {
    private final boolean exploring;
    private final double ratio;
    private final int minRuns;
    private final int maxRuns;
    private final Optional<Duration> majorPeriod;
    private final double majorJitter;

    Ratio(Settings table, boolean exploring) {
        this.exploring = exploring;
        ratio = table.get(PolicySettings.RATIO);
        minRuns = table.get(PolicySettings.MIN_RUNS);
        maxRuns = table.get(PolicySettings.MAX_RUNS);
        majorPeriod = table.get(PolicySettings.MAJOR_PERIOD);
        majorJitter = table.get(PolicySettings.MAJOR_JITTER);
    }

    @Override
    public void plan(Draft draft) {
        List<Run> runs = Run.of(draft.files());
        draft.note("no " + minRuns + " neighbouring runs are within the ratio");
        if (runs.size() > 1
                && isMajorDue(draft)
                && draft.merge(
                        draft.files(),
                        1,
                        Proposal.NEW_RUN,
                        draft.outputFor(draft.files()),
                        Urgency.URGENCY_OPTIONAL,
                        "ratio.major-period has passed")) {
            return;
        }
        List<Run> oldestFirst = Lists.reverse(
                runs.stream().takeWhile(run -> draft.areFree(run.files())).toList());
        List<List<Run>> windows = new ArrayList<>();
        for (int first = 0; first + minRuns <= oldestFirst.size(); first++) {
            int longest = draft.fitting(
                            oldestFirst.subList(first, Math.min(oldestFirst.size(), first + maxRuns)), minRuns)
                    .size();
            for (int width = exploring ? minRuns : longest; width <= longest; width++) {
                List<Run> window = oldestFirst.subList(first, first + width);
                if (isWithinRatio(exploring ? Run.largest(window).orElseThrow() : window.get(0), window, draft)) {
                    windows.add(window);
                }
            }
        }
        Comparator<List<Run>> best =
                Comparator.<List<Run>>comparingInt(window -> -window.size()).thenComparingLong(Run::bytesOf);
        (exploring ? windows.stream().min(best) : windows.stream().findFirst())
                .ifPresent(window -> SizeTiers.join(draft, window, window.size() + " runs are within the ratio"));
    }

    /** A run no larger than a flush always qualifies. */
    private boolean isWithinRatio(Run run, List<Run> window, Draft draft) {
        return run.bytes() <= draft.flushBytes() || run.bytes() <= ratio * (Run.bytesOf(window) - run.bytes());
    }

    private boolean isMajorDue(Draft draft) {
        long oldest = draft.files().stream()
                .mapToLong(file -> file.getStats().getCreatedTime())
                .min()
                .orElseThrow();
        double jitter = majorJitter * (2 * new SplittableRandom(draft.input.region()).nextDouble() - 1);
        return majorPeriod
                .filter(period -> draft.input.nowMillis() - oldest >= period.toMillis() * (1 + jitter))
                .isPresent();
    }
}
