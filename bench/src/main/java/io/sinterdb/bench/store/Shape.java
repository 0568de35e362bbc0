package io.sinterdb.bench.store;

import io.sinterdb.common.settings.TableSettings.Durability;
import java.time.Duration;
import java.util.List;

/**
 * What both stores are given alike.
 *
 * @param cacheIsRoomy whether the cache can hold the data twice over
 * @param splits the keys at which the table is cut into regions
 * @param compressed whether blocks are compressed, with LZ4
 * @param readDelay added to each read from a data file
 * @param laboratory whether the region server has a core to itself, and compacts only when asked
 */
public record Shape(
        Durability durability,
        int cacheMib,
        boolean cacheIsRoomy,
        int memtableMib,
        List<String> splits,
        boolean compressed,
        Duration readDelay,
        boolean laboratory) {

    /** Room for every region to fill a memtable while its last one is flushed. */
    int memtableBudgetMib() {
        return 2 * (splits.size() + 1) * memtableMib;
    }
}
