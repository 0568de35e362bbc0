package io.sinterdb.clustertests.chaos;

import static io.sinterdb.clustertests.chaos.KeySpace.TABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.client.Admin;
import io.sinterdb.client.CompactOptions;
import io.sinterdb.client.SinterException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Splits, merges, moves and compacts the table, in shuffled turns, while the faults go on. */
final class Reshaper {
    private static final int MOST_REGIONS = 8;
    private static final int FEWEST_REGIONS = 3;

    private enum Change {
        SPLIT,
        MERGE,
        MOVE,
        MOVE_COLD,
        COMPACT
    }

    private final Admin admin;
    private final History history;
    private final Random random;
    private final List<Change> turns = new ArrayList<>();

    Reshaper(Admin admin, History history, Random random) {
        this.admin = admin;
        this.history = history;
        this.random = random;
    }

    /** Tries one change, and returns whether it was made. */
    boolean change() {
        if (turns.isEmpty()) {
            turns.addAll(List.of(Change.values()));
            Collections.shuffle(turns, random);
        }
        Change change = turns.remove(0);
        try {
            if (!make(change)) {
                return false;
            }
            history.count("change: " + change);
            return true;
        } catch (SinterException.Conflict | SinterException.InvalidRequest | SinterException.NotFound e) {
            // A random key may start a region already, or lie in the last one; a server may have just died.
            history.count("change refused: " + change);
        } catch (SinterException e) {
            history.failed(change.name(), e);
        }
        return false;
    }

    private boolean make(Change change) {
        List<String> keys = List.copyOf(KeySpace.REUSED);
        byte[] key = keys.get(random.nextInt(keys.size())).getBytes(UTF_8);
        int regions = admin.describeTable(TABLE).regions().size();
        if ((change == Change.SPLIT && regions >= MOST_REGIONS)
                || (change == Change.MERGE && regions <= FEWEST_REGIONS)) {
            return false;
        }
        switch (change) {
            case SPLIT -> admin.split(TABLE, key);
            case MERGE -> admin.merge(TABLE, key);
            case MOVE -> admin.move(TABLE, key, "");
            case MOVE_COLD -> admin.moveCold(TABLE, key, "");
            case COMPACT -> admin.compact(TABLE, CompactOptions.full().inBackground());
        }
        return true;
    }
}
