package io.sinterdb.regionserver;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.runtime.ManualWallClock;
import io.sinterdb.common.runtime.SystemEnvironment;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.MemoryStorage;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.ServerCounters;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Pair;
import io.sinterdb.proto.v1.Range;
import io.sinterdb.regionserver.embedded.EmbeddedRegion;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** An embedded region on storage in memory, with a wall clock that a test can move and power that it can cut. */
final class Engine implements AutoCloseable {
    /** Everything is small, so that a few thousand writes make many blocks, files and levels. */
    static final Map<String, String> TINY = Map.of(
            "block.size", "128B", "memtable.size", "8KiB", "file.target-size", "2KiB", "handover.step-size", "256B");

    final MemoryStorage storage = new MemoryStorage();
    final AtomicLong nowMillis = new AtomicLong(1_800_000_000_000L);
    EmbeddedRegion region;

    private final Settings settings;
    private SystemEnvironment system;

    Engine(Map<String, String> base, String... namesAndValues) throws IOException {
        Map<String, String> given = new HashMap<>(Map.of("cache.size", "64MiB"));
        given.putAll(base);
        for (int i = 0; i < namesAndValues.length; i += 2) {
            given.put(namesAndValues[i], namesAndValues[i + 1]);
        }
        settings = Settings.of(given);
        open();
    }

    static ByteString text(String text) {
        return ByteString.copyFromUtf8(text);
    }

    static String key(int number) {
        return String.format("key%06d", number);
    }

    static Mutation put(String key, String value) {
        return put(key, value, 0);
    }

    static Mutation put(String key, String value, long ttlMillis) {
        return Mutation.newBuilder()
                .setKey(text(key))
                .setPut(Mutation.Put.newBuilder().setValue(text(value)).setTtlMillis(ttlMillis))
                .build();
    }

    static Mutation delete(String key) {
        return Mutation.newBuilder()
                .setKey(text(key))
                .setDelete(Mutation.Delete.getDefaultInstance())
                .build();
    }

    static Mutation deleteRange(String from, String to) {
        return Mutation.newBuilder()
                .setKey(text(from))
                .setDeleteRange(Mutation.DeleteRange.newBuilder().setEnd(text(to)))
                .build();
    }

    static Mutation increment(String key, long by) {
        return Mutation.newBuilder()
                .setKey(text(key))
                .setIncrement(Mutation.Increment.newBuilder().setBy(by))
                .build();
    }

    static StartScan.Builder range(String from, String to) {
        return StartScan.newBuilder()
                .setRange(Range.newBuilder().setStart(text(from)).setEnd(text(to)));
    }

    static List<Map.Entry<String, String>> entries(List<Pair> pairs) {
        return pairs.stream()
                .map(pair ->
                        Map.entry(pair.getKey().toStringUtf8(), pair.getValue().toStringUtf8()))
                .toList();
    }

    WriteResult write(Write.Builder write) {
        return region.await(Call.newBuilder().setWrite(write)).getWritten();
    }

    WriteResult write(Mutation mutation) {
        return write(Write.newBuilder().addMutations(mutation));
    }

    void load(IntStream keys, String value) {
        region.write(keys.mapToObj(number -> put(key(number), value + number)).toList());
    }

    String get(String key) {
        return region.get(text(key)).map(ByteString::toStringUtf8).orElse(null);
    }

    ServerCounters counters() {
        return region.report().getCounters();
    }

    /** Reads the keys, and returns how many blocks that fetched. */
    long missesOf(IntStream keys) {
        long before = counters().getCacheMisses();
        keys.forEach(number -> assertThat(get(key(number))).isNotNull());
        return counters().getCacheMisses() - before;
    }

    void crashAndRecover(Random random) throws IOException {
        storage.crash(random);
        close();
        open();
    }

    @Override
    public void close() {
        region.close();
        system.close();
    }

    private void open() throws IOException {
        system = new SystemEnvironment();
        region = new EmbeddedRegion(storage.storage(), settings, new ManualWallClock(system, nowMillis));
    }
}
