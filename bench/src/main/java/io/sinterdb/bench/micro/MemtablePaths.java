package io.sinterdb.bench.micro;

import com.google.protobuf.ByteString;
import io.sinterdb.bench.store.Rows;
import io.sinterdb.common.memory.PagePool;
import io.sinterdb.proto.internal.LogRecord;
import io.sinterdb.regionserver.memtable.Memtable;
import io.sinterdb.regionserver.memtable.MemtableBudget;
import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A memtable of 50,000 values of 1,000 bytes, which is about what a region flushes at. */
@State(Scope.Thread)
public class MemtablePaths {
    private static final int ROWS = 50_000;

    private final SplittableRandom random = new SplittableRandom(1);
    private final ByteString value = ByteString.copyFrom(Rows.value(random));
    private final PagePool pool = new PagePool();
    private Memtable memtable = empty();

    @Setup
    public void fill() {
        while (memtable.sequence() < ROWS) {
            add(random.nextInt(ROWS));
        }
    }

    @TearDown
    public void free() {
        memtable.release();
    }

    @Benchmark
    public void insert() {
        if (memtable.sequence() == ROWS) {
            memtable.release();
            memtable = empty();
        }
        add(random.nextInt(Integer.MAX_VALUE));
    }

    /** What every get from a file pays first. */
    @Benchmark
    public boolean findAbsent() {
        return memtable.published().entries().find(Rows.key(ROWS + random.nextInt(ROWS)));
    }

    /** What every scan pays first. */
    @Benchmark
    public boolean seek() {
        return memtable.published().entries().seek(Rows.key(random.nextInt(ROWS)));
    }

    private void add(int row) {
        memtable.apply(LogRecord.newBuilder()
                .setSequence(memtable.sequence() + 1)
                .addChanges(LogRecord.Change.newBuilder()
                        .setKey(ByteString.copyFrom(Rows.key(row)))
                        .setValue(value))
                .build());
        memtable.publish();
    }

    private Memtable empty() {
        Memtable fresh = new Memtable(pool, new MemtableBudget(Long.MAX_VALUE), 0, random.nextLong());
        fresh.retain();
        return fresh;
    }
}
