package io.sinterdb.planner;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FileStats;
import io.sinterdb.proto.internal.Urgency;
import io.sinterdb.proto.v1.Range;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reasons to merge that hold under every policy, and on an idle table too. Each weighs its gain against its cost. */
final class Triggers {
    private static final long MIN_WASTED_SEEKS = 1_000;

    private final Optional<Double> tombstoneShare;
    private final Optional<Double> expiredShare;
    private final Optional<Long> bytesPerSeek;
    private final Optional<Duration> fileAge;

    Triggers(Settings table, Policy policy) {
        tombstoneShare = table.get(PolicySettings.TOMBSTONE_SHARE);
        expiredShare = table.get(PolicySettings.EXPIRED_SHARE).filter(share -> !policy.keepsTimeOrder());
        bytesPerSeek = table.get(PolicySettings.BYTES_PER_SEEK).filter(bytes -> !policy.keepsTimeOrder());
        fileAge = table.get(PolicySettings.FILE_AGE);
    }

    /** Drops the files that hold nothing alive, unless that would uncover something in a file that stays. */
    static void dropExpired(Draft draft) {
        List<FileRef> dead = new ArrayList<>(draft.free(draft.files()));
        dead.removeIf(
                file -> file.getStats().getExpiringEntries() + file.getStats().getTombstones()
                                < file.getStats().getEntries()
                        || file.getStats().getLatestExpiry() > draft.input.nowMillis());
        for (boolean shrunk = true; shrunk; ) {
            Set<Long> ids = dead.stream().map(FileRef::getId).collect(Collectors.toSet());
            shrunk = dead.removeIf(file ->
                    Overlaps.olderThan(file, draft.files()).stream().anyMatch(older -> !ids.contains(older.getId())));
        }
        draft.drop(dead, "every entry has expired or is deleted");
    }

    /** Starts one job at most, and only in a region with nothing else to do. */
    void plan(Draft draft) {
        tombstoneShare.ifPresent(
                share -> purge(draft, share, (file, group) -> deletedBytes(file, group), "tombstones"));
        expiredShare.ifPresent(
                share -> purge(draft, share, (file, group) -> expiredBytes(file, draft.input.nowMillis()), "expiry"));
        bytesPerSeek.ifPresent(bytes -> saveSeeks(draft, bytes));
        fileAge.ifPresent(age -> draft.files().stream()
                .filter(file -> draft.isIdle()
                        && draft.input.nowMillis() - file.getStats().getCreatedTime() >= age.toMillis())
                .findFirst()
                .ifPresent(file -> Rewrites.merge(
                        draft, List.of(file), Urgency.URGENCY_OPTIONAL, "a file is older than trigger.file-age")));
    }

    private interface Garbage {
        /** Estimates the bytes that {@code file} frees when it is merged with {@code group}. */
        double bytes(FileRef file, List<FileRef> group);
    }

    /** Garbage spread over many files counts as much as garbage in one, so the whole region's share is tried too. */
    private static void purge(Draft draft, double share, Garbage garbage, String cause) {
        if (!draft.isIdle()) {
            return;
        }
        record Candidate(List<FileRef> group, double freed) {
            double share() {
                return freed / Math.max(1, FileRefs.bytes(group));
            }
        }
        List<Candidate> candidates = draft.files().stream()
                .filter(file -> garbage.bytes(file, List.of(file)) > 0)
                .map(file -> Rewrites.purgeOf(file, draft))
                .map(group -> new Candidate(group, garbage.bytes(group.get(0), group)))
                .toList();
        double regionShare =
                candidates.stream().mapToDouble(Candidate::freed).sum() / Math.max(1, FileRefs.bytes(draft.files()));
        candidates.stream()
                .filter(candidate -> FileRefs.bytes(candidate.group()) <= draft.maxJobBytes())
                .max(Comparator.comparingDouble(Candidate::share))
                .filter(best -> Math.max(best.share(), regionShare) >= share)
                .ifPresent(best -> Rewrites.merge(
                        draft,
                        best.group(),
                        Urgency.URGENCY_OPTIONAL,
                        cause + " would free " + Math.min(100, Math.round(100 * Math.max(best.share(), regionShare)))
                                + "%"));
    }

    /** Takes each tombstone to hide one entry of the usual size. */
    private static double deletedBytes(FileRef file, List<FileRef> group) {
        FileStats stats = file.getStats();
        if (stats.getTombstones() + stats.getRangeTombstones() == 0) {
            return 0;
        }
        double values = group.stream()
                .mapToDouble(other -> shareUsed(other)
                        * (other.getStats().getEntries() - other.getStats().getTombstones()))
                .sum();
        double tombstones = shareUsed(file) * stats.getTombstones();
        double bytes = 1 + FileRefs.bytes(group) * Math.min(1, tombstones / Math.max(1, values));
        for (Range deleted : stats.getDeletedRangesList()) {
            KeyRange range = KeyRange.of(deleted).intersect(FileRefs.range(file));
            bytes += group.stream()
                    .skip(1)
                    .mapToLong(older -> FileRefs.bytesWithin(older, range))
                    .sum();
        }
        return bytes;
    }

    /** Takes expiries to be spread evenly between the first and the last. */
    private static double expiredBytes(FileRef file, long nowMillis) {
        FileStats stats = file.getStats();
        if (stats.getExpiringEntries() == 0 || nowMillis < stats.getEarliestExpiry()) {
            return 0;
        }
        double passed = Math.min(
                1,
                (nowMillis - stats.getEarliestExpiry() + 1.0)
                        / (stats.getLatestExpiry() - stats.getEarliestExpiry() + 1));
        return passed * file.getBytes() * stats.getExpiringEntries() / stats.getEntries();
    }

    private static double shareUsed(FileRef file) {
        return (double) file.getBytes() / Math.max(1, file.getLength());
    }

    /** Merges a file with the next older run under it, once the seeks that it has wasted have paid for that. */
    private static void saveSeeks(Draft draft, long bytesPerSeek) {
        for (FileRef file : draft.files()) {
            long seeks = draft.input.wastedSeeks().getOrDefault(file.getId(), 0L);
            if (seeks >= MIN_WASTED_SEEKS && draft.isIdle()) {
                Run.of(Overlaps.olderThan(file, draft.files())).stream()
                        .findFirst()
                        .map(next -> Stream.concat(Stream.of(file), next.files().stream())
                                .toList())
                        .filter(files -> FileRefs.bytes(files) / bytesPerSeek <= seeks
                                && FileRefs.bytes(files) <= draft.maxJobBytes())
                        .ifPresent(files -> Rewrites.merge(
                                draft, files, Urgency.URGENCY_OPTIONAL, "reads wasted " + seeks + " seeks on a file"));
            }
        }
    }
}
