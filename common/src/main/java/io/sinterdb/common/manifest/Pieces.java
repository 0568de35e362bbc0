package io.sinterdb.common.manifest;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.proto.internal.Piece;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Lists of a job's finished pieces, which are always disjoint and in key order. */
public final class Pieces {
    private Pieces() {}

    public static KeyRange range(Piece piece) {
        return KeyRange.of(piece.getRange());
    }

    /** Returns the parts of {@code range} that no piece covers, in key order. None means that the job is done. */
    public static List<KeyRange> gaps(KeyRange range, List<Piece> pieces) {
        return uncovered(range, pieces.stream().map(Pieces::range).toList());
    }

    /** Returns the parts of {@code range} outside {@code covered}, which must be ordered by their starts. */
    public static List<KeyRange> uncovered(KeyRange range, List<KeyRange> covered) {
        List<KeyRange> gaps = new ArrayList<>();
        KeyRange rest = range;
        for (KeyRange taken : covered) {
            if (!taken.overlaps(rest)) {
                continue;
            }
            if (Keys.compare(rest.start(), taken.start()) < 0) {
                gaps.add(rest.withEnd(taken.start()));
            }
            if (KeyRange.compareEnds(taken.end(), rest.end()) >= 0) {
                return gaps;
            }
            rest = rest.withStart(taken.end());
        }
        if (!rest.isEmpty()) {
            gaps.add(rest);
        }
        return gaps;
    }

    /** Returns {@code known} with the piece in its place, or unchanged if the piece is empty or overlaps one. */
    public static List<Piece> add(List<Piece> known, Piece piece) {
        KeyRange range = range(piece);
        int found = Collections.binarySearch(known, piece, (a, b) -> KeyRange.BY_START.compare(range(a), range(b)));
        int place = -found - 1;
        if (found >= 0
                || range.isEmpty()
                || (place > 0 && range(known.get(place - 1)).overlaps(range))
                || (place < known.size() && range(known.get(place)).overlaps(range))) {
            return known;
        }
        List<Piece> pieces = new ArrayList<>(known);
        pieces.add(place, piece);
        return Collections.unmodifiableList(pieces);
    }
}
