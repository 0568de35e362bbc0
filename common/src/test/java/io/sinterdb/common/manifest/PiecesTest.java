package io.sinterdb.common.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.proto.internal.Piece;
import java.util.List;
import org.junit.jupiter.api.Test;

class PiecesTest {
    @Test
    void gapsLieBeforeBetweenAndAfterPieces() {
        assertThat(Pieces.gaps(KeyRange.ALL, List.of(piece("b", "c"), piece("c", "d"), piece("f", "g"))))
                .containsExactly(range("", "b"), range("d", "f"), range("g", ""));
    }

    @Test
    void piecesThatTileOrOverreachLeaveNoGap() {
        assertThat(Pieces.gaps(KeyRange.ALL, List.of(piece("", "m"), piece("m", ""))))
                .isEmpty();
        assertThat(Pieces.gaps(range("c", "e"), List.of(piece("a", "b"), piece("b", "d"), piece("d", "z"))))
                .isEmpty();
    }

    @Test
    void aPieceIsAddedInOrderUnlessItOverlapsOrIsEmpty() {
        List<Piece> known = List.of(piece("", "b"), piece("f", ""));

        assertThat(Pieces.add(known, piece("b", "f"))).containsExactly(known.get(0), piece("b", "f"), known.get(1));
        assertThat(List.of(piece("a", "c"), piece("c", "g"), piece("f", "g"), piece("x", "y"), piece("c", "c")))
                .allSatisfy(refused -> assertThat(Pieces.add(known, refused)).isEqualTo(known));
    }

    private static KeyRange range(String start, String end) {
        return new KeyRange(start.getBytes(UTF_8), end.getBytes(UTF_8));
    }

    private static Piece piece(String start, String end) {
        return Piece.newBuilder().setRange(range(start, end).toProto()).build();
    }
}
