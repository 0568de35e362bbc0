package io.sinterdb.bench.handover;

import io.sinterdb.bench.store.Rows;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import site.ycsb.generator.ScrambledZipfianGenerator;

/** Which rows are read. Each supplier is for one thread. */
enum Popularity {
    /** 95% of the reads go to 15% of the rows. */
    HOT_RANGES,
    /** YCSB's, whose popular rows are scattered through the table. */
    ZIPFIAN,
    /** Every read goes to a quarter of the rows. */
    QUARTER,
    UNIFORM;

    private static final int RANGES = 20;

    IntSupplier over(Rows rows) {
        SplittableRandom random = new SplittableRandom(rows.count());
        ScrambledZipfianGenerator zipfian = new ScrambledZipfianGenerator(rows.count());
        return switch (this) {
            case HOT_RANGES -> () -> inRanges(rows, random.nextInt(100) < 95 ? 0.15 : 1, random);
            case ZIPFIAN -> () -> zipfian.nextValue().intValue();
            case QUARTER -> () -> inRanges(rows, 0.25, random);
            case UNIFORM -> () -> random.nextInt(rows.count());
        };
    }

    private static int inRanges(Rows rows, double share, SplittableRandom random) {
        int span = rows.count() / RANGES;
        return random.nextInt(RANGES) * span + random.nextInt((int) (span * share));
    }
}
