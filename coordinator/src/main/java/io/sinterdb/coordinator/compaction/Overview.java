package io.sinterdb.coordinator.compaction;

import io.sinterdb.coordinator.compaction.TrackedJob.Phase;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.v1.CompactionJob;
import io.sinterdb.proto.v1.CompactionJob.State;
import io.sinterdb.proto.v1.CompactionList;
import io.sinterdb.proto.v1.CompactionTotals;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Predicate;

/** The scheduler's state, as operators see it. */
final class Overview {
    /** A shorter lack of servers is routine, as when a pool scales up from zero. */
    private static final long UNSERVED_WARNING_MILLIS = 10_000;

    private Overview() {}

    static CompactionTotals totals(Scheduler scheduler, long now) {
        CompactionTotals.Builder totals = CompactionTotals.newBuilder()
                .setCompletedRemote(scheduler.ended.completedRemote())
                .setCompletedLocal(scheduler.ended.completedLocal());
        for (TrackedJob job : scheduler.followedJobs()) {
            if (job.phase.isGivenUp()) {
                continue;
            }
            if (job.phase == Phase.RUNNING || job.phase == Phase.MERGED) {
                totals.setRunning(totals.getRunning() + 1);
            } else {
                totals.setQueued(totals.getQueued() + 1);
            }
            totals.setBacklogBytes(totals.getBacklogBytes() + job.coverage.bytesLeft());
            if (job.phase != Phase.DEFERRED) {
                totals.setOldestJobMillis(Math.max(totals.getOldestJobMillis(), now - job.offered));
            }
        }
        scheduler.pools().forEach(pool -> totals.putWantedServers(pool.name, pool.demand.wantedServers()));
        return totals.build();
    }

    static CompactionList list(Scheduler scheduler, Predicate<CompactionJob> selected, long now) {
        CompactionList.Builder list = CompactionList.newBuilder()
                .setAllPaused(scheduler.pauses.holdsAll())
                .addAllPausedTables(scheduler.pauses.tables());
        scheduler.followedJobs().stream()
                .filter(job -> job.phase != Phase.SET_ASIDE)
                .map(job -> describe(job, now))
                .filter(selected)
                .forEach(list::addJobs);
        scheduler.ended.setAsideJobs(now).stream().filter(selected).forEach(list::addJobs);
        for (Pool pool : scheduler.pools()) {
            list.addPoolsBuilder()
                    .setName(pool.name)
                    .setServers(pool.servers())
                    .setSlots(pool.slots())
                    .setBusySlots(pool.busySlots())
                    .setWantedServers(pool.demand.wantedServers())
                    .setBacklogBytes(pool.demand.backlogBytes());
        }
        return list.build();
    }

    static List<String> warnings(Scheduler scheduler, long now) {
        List<String> warnings = new ArrayList<>();
        if (scheduler.pauses.holdsAll()) {
            warnings.add("all compactions are paused; 'sinter compactions resume --all' lets them run");
        }
        for (String table : scheduler.pauses.tables()) {
            warnings.add("compactions of table " + table + " are paused; 'sinter compactions resume --table " + table
                    + "' lets them run");
        }
        Collection<String> unserved = new TreeSet<>();
        for (TrackedJob job : scheduler.followedJobs()) {
            if (job.lacksServers() && now - job.lastServed > UNSERVED_WARNING_MILLIS) {
                unserved.add(job.pool.name);
            }
        }
        for (String pool : unserved) {
            warnings.add("jobs wait for pool " + pool
                    + ", which has no working compaction server; start one, or set compaction.mode=auto");
        }
        for (CompactionJob job : scheduler.ended.setAsideJobs(now)) {
            warnings.add("compaction " + job.getId() + " of table " + job.getTable()
                    + " kept failing and was set aside: " + job.getDetail());
        }
        return warnings;
    }

    static CompactionJob describe(TrackedJob job, long now) {
        Job record = job.coverage.job();
        double left = (double) job.coverage.bytesLeft() / Math.max(1, job.inputBytes);
        CompactionJob.Builder row = CompactionJob.newBuilder()
                .setId(job.id.toString())
                .setTable(job.table)
                .setRegion(job.id.region())
                .setRange(record.getRange())
                .setState(state(job))
                .setDetail(detail(job))
                .setReason(record.getReason())
                .setUrgency(urgency(job))
                .setInputFiles(job.inputFiles)
                .setInputBytes(job.inputBytes)
                .setProgress(Math.max(0, 1 - left))
                .setAgeMillis(now - job.offered)
                .setOwner(job.owner())
                .setLocal(job.isLocal())
                .setPool(job.pool.name)
                .setFinishedFiles((int)
                        job.coverage.pieces().stream().filter(Piece::hasFile).count());
        job.millisLeft().ifPresent(row::setMillisLeft);
        for (Attempt attempt : job.coverage.attempts()) {
            row.addSlicesBuilder()
                    .setRange(attempt.slice.toProto())
                    .setServer(attempt.worker.id)
                    .setProgress(attempt.progress());
        }
        return row.build();
    }

    private static State state(TrackedJob job) {
        return switch (job.phase) {
            case WAITING, ORPHANED -> State.QUEUED;
            case RUNNING -> State.RUNNING;
            case MERGED -> State.COMMITTING;
            case BACKING_OFF -> State.BACKING_OFF;
            case DEFERRED -> State.DEFERRED;
            case PAUSED -> State.PAUSED;
            case SET_ASIDE -> State.SET_ASIDE;
            case CANCELLED -> State.CANCELLED;
        };
    }

    private static String detail(TrackedJob job) {
        return switch (job.phase) {
            case WAITING ->
                job.isLocal()
                        ? "giving way to an urgent job on its server"
                        : job.lacksServers()
                                ? "pool " + job.pool.name + " has no working server"
                                : "every slot is busy";
            case DEFERRED ->
                job.rules.quietHours().isPresent() ? "waiting for the quiet hours" : "the table is at its peak load";
            case BACKING_OFF, SET_ASIDE -> job.failures.cause();
            default -> "";
        };
    }

    private static String urgency(TrackedJob job) {
        return switch (job.urgency()) {
            case URGENCY_URGENT -> "urgent";
            case URGENCY_NORMAL -> "normal";
            default -> "optional";
        };
    }
}
