package io.sinterdb.planner;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Urgency;
import java.util.List;
import java.util.Optional;

/** A policy with what every policy shares. The deadline chooses its files first, then the policy, then triggers. */
final class TablePlanner implements Planner {
    private final Policy policy;
    private final Draft.Options options;
    private final Triggers triggers;
    private final Optional<DeleteDeadline> deadline;
    private final boolean automatic;
    private final int slowdownRuns;
    private final int stopRuns;

    TablePlanner(Settings table, Policy policy) {
        this.policy = policy;
        options = new Draft.Options(
                new Outputs(table),
                table.get(TableSettings.MEMTABLE_SIZE),
                table.get(PolicySettings.MAX_JOB_SIZE).orElse(Long.MAX_VALUE),
                table.get(PolicySettings.POLICY) == PolicySettings.Name.INCREMENTAL);
        triggers = new Triggers(table, policy);
        deadline = table.get(PolicySettings.DELETE_DEADLINE).map(time -> new DeleteDeadline(time.toMillis(), policy));
        automatic = table.get(PolicySettings.AUTO);
        slowdownRuns = table.get(PolicySettings.SLOWDOWN_RUNS);
        stopRuns = table.get(PolicySettings.STOP_RUNS);
    }

    @Override
    public Plan plan(PlanningInput input) {
        Draft draft = new Draft(input, options);
        if (automatic || deadline.isPresent()) {
            Triggers.dropExpired(draft);
        }
        deadline.ifPresent(rule -> rule.plan(draft));
        if (!automatic) {
            draft.note("compaction.auto is false");
            return draft.finish(0, "");
        }
        policy.plan(draft);
        if (!merges()) {
            return draft.finish(0, "");
        }
        List<Run> flushed = Run.of(draft.filesAt(0));
        if (flushed.size() >= slowdownRuns && draft.isIdle()) {
            // Writes must never wait for a merge that the policy sees no reason for.
            SizeTiers.join(draft, flushed, "level 0 has " + flushed.size() + " runs");
        }
        triggers.plan(draft);
        return draft.finish(
                Math.max(0, (double) (flushed.size() - slowdownRuns) / (stopRuns - slowdownRuns)),
                "level 0 has " + flushed.size() + " runs, and writes stop at " + stopRuns
                        + "; add compaction servers or raise compaction.rate-limit");
    }

    @Override
    public List<Proposal> planByHand(PlanningInput input, boolean minor, KeyRange range) {
        Draft draft = new Draft(input, options);
        List<FileRef> files = Overlaps.within(input.files(), range.toProto());
        List<Run> runs = Run.of(files);
        if (!merges()) {
            Triggers.dropExpired(draft);
            policy.plan(draft);
        } else if (minor && runs.size() > 2) {
            Run largest = Run.largest(runs).orElseThrow();
            Rewrites.merge(
                    draft,
                    Run.filesOf(
                            runs.stream().filter(run -> !run.equals(largest)).toList()),
                    Urgency.URGENCY_NORMAL,
                    "minor, by hand");
        } else if (!minor && !files.isEmpty() && files.size() == input.files().size()) {
            draft.merge(
                    files,
                    policy.lastLevel(),
                    Proposal.NEW_RUN,
                    draft.outputFor(files),
                    Urgency.URGENCY_NORMAL,
                    "full, by hand");
        } else if (runs.size() > (minor ? 1 : 0)) {
            Rewrites.merge(draft, files, Urgency.URGENCY_NORMAL, minor ? "minor, by hand" : "a key range, by hand");
        }
        return draft.proposals();
    }

    @Override
    public OutputOptions flushOptions() {
        return options.outputs().at(0);
    }

    @Override
    public boolean seeksInParallel() {
        return policy instanceof Guarded;
    }

    private boolean merges() {
        return !(policy instanceof Fifo);
    }
}
