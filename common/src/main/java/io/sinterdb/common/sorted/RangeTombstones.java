package io.sinterdb.common.sorted;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * An immutable set of range tombstones, cut into disjoint fragments. Where tombstones overlap, the fragment has the
 * highest sequence number and the earliest time: deleting a key again must not put off its deadline.
 */
public final class RangeTombstones {
    public static final RangeTombstones NONE = new RangeTombstones(List.of());

    private final List<RangeTombstone> fragments;

    private RangeTombstones(List<RangeTombstone> fragments) {
        this.fragments = Collections.unmodifiableList(fragments);
    }

    public static RangeTombstones of(Collection<RangeTombstone> tombstones) {
        return tombstones.isEmpty() ? NONE : new RangeTombstones(fragment(tombstones));
    }

    public RangeTombstones with(RangeTombstone tombstone) {
        if (tombstone.range().isEmpty()) {
            return this;
        }
        int from = firstEndingAfter(tombstone.range().start());
        int to = endOfOverlap(from, tombstone.range());
        List<RangeTombstone> touched = new ArrayList<>(fragments.subList(from, to));
        touched.add(tombstone);
        List<RangeTombstone> all = new ArrayList<>(fragments.subList(0, from));
        all.addAll(fragment(touched));
        all.addAll(fragments.subList(to, fragments.size()));
        return new RangeTombstones(all);
    }

    /** Returns the sequence number below which {@code key} is deleted, or zero. */
    public long coveringSequence(byte[] key) {
        RangeTombstone covering = covering(key);
        return covering == null ? 0 : covering.sequence();
    }

    public @Nullable RangeTombstone covering(byte[] key) {
        int index = firstEndingAfter(key);
        return index < fragments.size() && fragments.get(index).range().contains(key) ? fragments.get(index) : null;
    }

    /** Whether a tombstone hides the entry that the cursor stands on. It copies no key. */
    public boolean hides(BlockCursor entry) {
        int index = firstEndingAfter(entry.keyBuffer(), entry.keyLength());
        return index < fragments.size()
                && fragments.get(index).sequence() > entry.sequence()
                && entry.compareKey(fragments.get(index).range().start()) >= 0;
    }

    /** Returns the disjoint fragments in key order. */
    public List<RangeTombstone> fragments() {
        return fragments;
    }

    /** Returns the parts of the fragments that lie within {@code bounds}, in key order. */
    public List<RangeTombstone> within(KeyRange bounds) {
        int from = firstEndingAfter(bounds.start());
        return fragments.subList(from, endOfOverlap(from, bounds)).stream()
                .map(fragment -> fragment.clip(bounds))
                .toList();
    }

    public boolean isEmpty() {
        return fragments.isEmpty();
    }

    private int firstEndingAfter(byte[] key) {
        return firstEndingAfter(key, key.length);
    }

    private int firstEndingAfter(byte[] key, int length) {
        int low = 0;
        int high = fragments.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            byte[] end = fragments.get(middle).range().end();
            if (end.length == 0 || Arrays.compareUnsigned(key, 0, length, end, 0, end.length) < 0) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low;
    }

    private int endOfOverlap(int from, KeyRange range) {
        int to = from;
        while (to < fragments.size() && fragments.get(to).range().overlaps(range)) {
            to++;
        }
        return to;
    }

    /** Sweeps over the bounds, with the tombstones that have begun ranked by sequence number and by time. */
    private static List<RangeTombstone> fragment(Collection<RangeTombstone> tombstones) {
        List<RangeTombstone> byStart = new ArrayList<>(tombstones);
        byStart.removeIf(tombstone -> tombstone.range().isEmpty());
        byStart.sort(Comparator.comparing(RangeTombstone::range, KeyRange.BY_START));
        TreeSet<byte[]> bounds = new TreeSet<>(Keys.ORDER);
        for (RangeTombstone tombstone : byStart) {
            bounds.add(tombstone.range().start());
            bounds.add(tombstone.range().end());
        }
        PriorityQueue<RangeTombstone> newest = new PriorityQueue<>(
                Comparator.comparingLong(RangeTombstone::sequence).reversed());
        PriorityQueue<RangeTombstone> earliest =
                new PriorityQueue<>(Comparator.comparingLong(RangeTombstone::writeTime));
        List<RangeTombstone> fragments = new ArrayList<>();
        int begun = 0;
        for (byte[] start : bounds) {
            while (begun < byStart.size()
                    && Arrays.equals(byStart.get(begun).range().start(), start)) {
                newest.add(byStart.get(begun));
                earliest.add(byStart.get(begun++));
            }
            RangeTombstone winner = firstCovering(newest, start);
            RangeTombstone oldest = firstCovering(earliest, start);
            if (winner != null && oldest != null) {
                byte[] next = bounds.higher(start);
                KeyRange range = new KeyRange(start, next == null ? KeyRange.ALL.end() : next);
                append(fragments, new RangeTombstone(range, winner.sequence(), oldest.writeTime()));
            }
        }
        return fragments;
    }

    private static @Nullable RangeTombstone firstCovering(PriorityQueue<RangeTombstone> begun, byte[] key) {
        while (!begun.isEmpty() && !begun.element().range().endsAfter(key)) {
            begun.remove();
        }
        return begun.peek();
    }

    /** Joins a fragment to the last one if only an earlier cut parts them. */
    private static void append(List<RangeTombstone> fragments, RangeTombstone next) {
        int lastIndex = fragments.size() - 1;
        RangeTombstone last = lastIndex < 0 ? null : fragments.get(lastIndex);
        if (last != null
                && last.sequence() == next.sequence()
                && last.writeTime() == next.writeTime()
                && Arrays.equals(last.range().end(), next.range().start())) {
            fragments.set(
                    lastIndex, new RangeTombstone(last.range().span(next.range()), next.sequence(), next.writeTime()));
        } else {
            fragments.add(next);
        }
    }
}
