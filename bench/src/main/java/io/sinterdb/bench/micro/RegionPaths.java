package io.sinterdb.bench.micro;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.sinterdb.bench.store.Rows;
import io.sinterdb.common.runtime.SystemEnvironment;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.Storage;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Range;
import io.sinterdb.regionserver.embedded.EmbeddedRegion;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A region server's work for each kind of call, from a decoded request to its reply, on 100 MB that are all cached. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH calls open() first.
public class RegionPaths {
    private static final int ROWS = 100_000;
    private static final int BATCH = 16;

    private final SplittableRandom random = new SplittableRandom(1);
    private final Mutation.Put put = Mutation.Put.newBuilder()
            .setValue(ByteString.copyFrom(Rows.value(random)))
            .build();
    private final SystemEnvironment environment = new SystemEnvironment();
    private Storage storage;
    private EmbeddedRegion region;

    @Setup
    public void open() throws IOException {
        storage = Storage.open(Files.createTempDirectory("region").toString());
        region = new EmbeddedRegion(storage, Settings.of(Map.of("durability", "flush")), environment);
        for (int from = 0; from < ROWS; from += 1000) {
            write(IntStream.range(from, from + 1000));
        }
        region.compact().join();
        IntStream.range(0, ROWS).forEach(row -> region.get(key(row)));
    }

    @TearDown
    public void close() throws IOException {
        region.close();
        environment.close();
        storage.close();
    }

    @Benchmark
    public Reply get() {
        return region.await(Call.newBuilder().setGet(key(random.nextInt(ROWS))));
    }

    @Benchmark
    public Reply scanFifty() {
        Range.Builder range = Range.newBuilder().setStart(key(random.nextInt(ROWS - 50)));
        return region.await(Call.newBuilder()
                .setStartScan(StartScan.newBuilder().setRange(range).setLimit(50)));
    }

    /** Through the log, but not synced. Flushes and merges go on beside it. */
    @Benchmark
    @OperationsPerInvocation(BATCH)
    public void put() {
        write(random.ints(BATCH, 0, ROWS));
    }

    private void write(IntStream rows) {
        region.write(rows.mapToObj(row ->
                        Mutation.newBuilder().setKey(key(row)).setPut(put).build())
                .toList());
    }

    private static ByteString key(int row) {
        return UnsafeByteOperations.unsafeWrap(Rows.key(row));
    }
}
