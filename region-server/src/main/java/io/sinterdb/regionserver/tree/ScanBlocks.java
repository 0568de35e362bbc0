package io.sinterdb.regionserver.tree;

import io.sinterdb.common.sorted.BlockBuffer;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.MarkedBlock;
import io.sinterdb.regionserver.cache.OpenFile;
import java.io.IOException;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Fetches one lane's blocks for a scan. A short scan uses the cache as a get does. A long one reads ahead and goes
 * around the cache, so that it cannot push the hot set out.
 */
final class ScanBlocks {
    private static final int MAX_READ_AHEAD_BYTES = 512 << 10;

    private final BooleanSupplier scanIsShort;
    private final BlockBuffer buffer;
    private @Nullable OpenFile aheadFile;
    private int aheadFrom;
    private List<MarkedBlock> ahead = List.of();

    ScanBlocks(BooleanSupplier scanIsShort, BlockBuffer buffer) {
        this.scanIsShort = scanIsShort;
        this.buffer = buffer;
    }

    /** Returns the block at {@code index}. The scan goes on toward {@code finalIndex}, which may lie either way. */
    MarkedBlock get(OpenFile file, int index, int finalIndex, Access access) throws IOException {
        if (scanIsShort.getAsBoolean()) {
            return file.block(index, buffer, access);
        }
        if (file == aheadFile && index >= aheadFrom && index < aheadFrom + ahead.size()) {
            return ahead.get(index - aheadFrom);
        }
        MarkedBlock cached = file.blockIfCached(index, buffer);
        if (cached != null) {
            return cached;
        }
        // The window doubles each time, so a sparse lane never reads much more than the scan uses of it.
        int most = Math.max(1, MAX_READ_AHEAD_BYTES / file.sorted(access).rawBytes(index));
        int count = Math.min(Math.min(Math.max(1, 2 * ahead.size()), most), Math.abs(finalIndex - index) + 1);
        aheadFrom = finalIndex < index ? index - count + 1 : index;
        aheadFile = file;
        ahead = file.readAhead(aheadFrom, aheadFrom + count, access);
        return ahead.get(index - aheadFrom);
    }
}
