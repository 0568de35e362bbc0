package io.sinterdb.planner;

import io.sinterdb.common.settings.PolicySettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.OutputOptions;
import java.util.List;

/** How a table's files are written, by their depth: 0 for a flush, then 1 for the first level or tier in use. */
final class Outputs {
    private static final long MAX_FILE_BYTES = 4L << 30;

    private final OutputOptions.Builder common;
    private final List<TableSettings.Codec> codecs;
    private final long targetBytes;
    private final double growth;

    Outputs(Settings table) {
        common = OutputOptions.newBuilder()
                .setBlockBytes(Math.toIntExact(table.get(TableSettings.BLOCK_SIZE)))
                .setBloomBitsPerKey(table.get(TableSettings.BLOOM_BITS));
        codecs = table.get(PolicySettings.COMPRESSION_BY_LEVEL).orElse(List.of(table.get(TableSettings.COMPRESSION)));
        targetBytes = table.get(PolicySettings.TARGET_FILE_SIZE);
        growth = table.get(PolicySettings.TARGET_GROWTH);
    }

    OutputOptions at(int depth) {
        Compression compression = switch (codecs.get(Math.min(depth, codecs.size() - 1))) {
            case LZ4 -> Compression.COMPRESSION_LZ4;
            case ZSTD -> Compression.COMPRESSION_ZSTD;
            case NONE -> Compression.COMPRESSION_NONE;
        };
        long target = depth == 0 ? 0 : Math.min(MAX_FILE_BYTES, (long) (targetBytes * Math.pow(growth, depth - 1)));
        return common.build().toBuilder()
                .setCompression(compression)
                .setTargetFileBytes(target)
                .build();
    }
}
