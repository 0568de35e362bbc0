package io.sinterdb.regionserver.cache;

import io.sinterdb.common.key.Keys;
import io.sinterdb.common.sorted.Block;
import io.sinterdb.common.sorted.BlockCursor;
import java.util.ArrayList;
import java.util.List;

/** What a warmed block inherits: the keys that were read, or else another server's marks, and their uses. */
final class Legacy {
    final List<byte[]> keys = new ArrayList<>();
    List<Long> marks = List.of();
    double uses;

    /** Without this, the next compaction would take the block for a cold one. */
    void passTo(Block block, ReadMarks heir) {
        heir.heat().add((int) Math.round(uses));
        heir.addAll(marks);
        keys.sort(Keys.ORDER);
        BlockCursor cursor = block.cursor();
        boolean more = cursor.next();
        for (byte[] key : keys) {
            int order = -1;
            while (more && (order = cursor.compareKey(key)) < 0) {
                more = cursor.next();
            }
            if (order == 0) {
                heir.add(cursor.ordinal());
            }
        }
    }
}
