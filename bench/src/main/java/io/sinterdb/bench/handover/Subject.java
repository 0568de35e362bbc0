package io.sinterdb.bench.handover;

import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.sinterdb.bench.store.Host;
import io.sinterdb.bench.store.Rows;
import io.sinterdb.bench.store.SinterStore;
import io.sinterdb.bench.store.Store;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.TableSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;

/**
 * A store that is compacted again and again. It stays up throughout, so that its code is compiled as in a server that
 * has run for a while.
 */
final class Subject implements AutoCloseable {
    private static final int SPARSE_FILES = 4;

    /** Each sparse file has one row in this many, so between them they touch almost every block. */
    private static final int SPARSENESS = 47;

    private static final int AGING_COMPACTIONS = 3;
    private static final Duration SETTLING = Duration.ofMillis(1500);
    private static final Duration TOP_RATE_TIME = Duration.ofSeconds(2);

    private final Store store;
    private final Rows rows;
    private boolean loaded;

    Subject(Store store, Rows rows) {
        this.store = store;
        this.rows = rows;
    }

    /** Reads flat out, and returns the reads a second once they have settled. */
    double topRate(Popularity popularity, Duration settling) throws IOException, InterruptedException {
        Readers readers = readers(popularity);
        readers.runFlatOut(settling);
        return readers.runFlatOut(TOP_RATE_TIME);
    }

    /**
     * Runs a handover's code as often as some dozens of compactions would, by making its steps tiny. A few compactions
     * leave most of it to the interpreter.
     */
    void age(Popularity popularity) throws IOException, InterruptedException, ExecutionException {
        if (store instanceof SinterStore sinter) {
            Setting<Long> step = TableSettings.HANDOVER_STEP;
            sinter.alter(Map.of(step.name(), "16KiB"));
            for (int i = 0; i < AGING_COMPACTIONS; i++) {
                regionServerMillis(Mode.HANDOVER, popularity);
            }
            sinter.alter(Map.of(step.name(), step.defaultText()));
        }
    }

    /** Records reads at {@code rate} through a compaction of one dense file and four sparse ones. */
    Timeline observe(Mode mode, Popularity popularity, double rate, int quietSeconds)
            throws IOException, InterruptedException, ExecutionException {
        return Timeline.record(store, prepare(mode, popularity), rate, quietSeconds);
    }

    /** Returns the processor time that such a compaction costs the region server, while nothing is read. */
    @CanIgnoreReturnValue
    double regionServerMillis(Mode mode, Popularity popularity)
            throws IOException, InterruptedException, ExecutionException {
        prepare(mode, popularity);
        Map<Host.NativeThread, Long> before = Host.cpuNanosByThread(store.regionServer());
        store.compact();
        Map<String, Double> byPool = new TreeMap<>();
        Host.cpuNanosByThread(store.regionServer())
                .forEach((thread, nanos) -> byPool.merge(
                        thread.name().replaceAll("[-#]\\d+$", ""),
                        (nanos - before.getOrDefault(thread, 0L)) / 1e6,
                        Double::sum));
        System.err.printf(
                "%s, the region server's ms by thread: %s%n",
                mode, Maps.transformValues(Maps.filterValues(byPool, millis -> millis >= 1), Math::round));
        return byPool.values().stream().mapToDouble(Double::doubleValue).sum();
    }

    /** The keys and values in a compaction's inputs. */
    static double inputBytes(Rows rows) {
        return rows.bytes() * (1 + (double) SPARSE_FILES / SPARSENESS);
    }

    @Override
    public void close() throws IOException {
        store.close();
    }

    private Readers prepare(Mode mode, Popularity popularity)
            throws IOException, InterruptedException, ExecutionException {
        Readers readers = readers(popularity);
        if (store instanceof SinterStore sinter) {
            sinter.alter(mode.settings());
        }
        for (int file = 0; file < SPARSE_FILES; file++) {
            store.client().writeAndFlush(rows.every(SPARSENESS, file * SPARSENESS / SPARSE_FILES));
        }
        if (popularity == Popularity.UNIFORM) {
            store.client().scan(Rows.key(0), rows.count()).get();
        }
        readers.runFlatOut(SETTLING);
        return readers;
    }

    private Readers readers(Popularity popularity) throws IOException {
        if (!loaded) {
            store.client().writeAndFlush(rows.all());
            loaded = true;
        }
        return new Readers(store.client(), popularity.over(rows));
    }
}
