package io.sinterdb.regionserver.tree;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.proto.internal.FileRef;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Disjoint files in key order, of which a key can be in one at most. */
final class Lane {
    private final List<FileView> files = new ArrayList<>();
    private long maxSequence;

    private Lane() {}

    /**
     * Deals files into lanes, those likeliest to hold a key's newest version first. A lane is usually one of the
     * planner's runs, but nothing depends on the planner's labels being right.
     */
    static List<Lane> deal(List<FileView> files) {
        Comparator<FileRef> byRun = Comparator.comparingInt(FileRef::getLevel).thenComparingLong(FileRef::getRun);
        Map<FileRef, List<Lane>> runs = new TreeMap<>(byRun);
        for (FileView file : files.stream()
                .sorted(Comparator.comparing(FileView::range, KeyRange.BY_START))
                .toList()) {
            List<Lane> lanes = runs.computeIfAbsent(file.ref(), run -> new ArrayList<>());
            Lane lane = lanes.stream()
                    .filter(open -> open.endsBy(file.range().start()))
                    .findFirst()
                    .orElseGet(Lane::new);
            if (lane.files.isEmpty()) {
                lanes.add(lane);
            }
            lane.files.add(file);
            lane.maxSequence = Math.max(lane.maxSequence, file.maxSequence());
        }
        return runs.values().stream()
                .flatMap(List::stream)
                .sorted(Comparator.comparingLong(lane -> -lane.maxSequence))
                .toList();
    }

    long maxSequence() {
        return maxSequence;
    }

    @Nullable
    FileView find(byte[] key) {
        int index = firstEndingAfter(key);
        return index < files.size() && Keys.compare(files.get(index).range().start(), key) <= 0
                ? files.get(index)
                : null;
    }

    List<FileView> overlapping(KeyRange range) {
        int from = firstEndingAfter(range.start());
        int to = range.end().length == 0 ? files.size() : firstEndingAfter(range.end());
        if (to < files.size() && range.endsAfter(files.get(to).range().start())) {
            to++;
        }
        return files.subList(from, to);
    }

    private boolean endsBy(byte[] key) {
        return !files.get(files.size() - 1).range().endsAfter(key);
    }

    private int firstEndingAfter(byte[] key) {
        int low = 0;
        int high = files.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (files.get(middle).range().endsAfter(key)) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low;
    }
}
