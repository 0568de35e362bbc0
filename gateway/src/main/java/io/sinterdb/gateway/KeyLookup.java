package io.sinterdb.gateway;

import com.google.protobuf.ByteString;
import io.sinterdb.client.internal.PairSource;
import io.sinterdb.client.internal.TableCalls;
import io.sinterdb.proto.v1.Pair;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Reads a list of keys a few at a time, since all of their values together might not fit in memory. */
final class KeyLookup implements PairSource {
    private static final int PAGE_BYTES = 1 << 20;
    private static final int MAX_PAGE_KEYS = 64;

    private final TableCalls table;
    private List<ByteString> unread;
    private int pageKeys = 4;

    KeyLookup(TableCalls table, List<ByteString> keys) {
        this.table = table;
        unread = keys;
    }

    @Override
    public CompletableFuture<Page> next() {
        List<ByteString> keys = unread.subList(0, Math.min(pageKeys, unread.size()));
        unread = unread.subList(keys.size(), unread.size());
        return table.getAll(keys).thenApply(values -> page(keys, values));
    }

    @Override
    public void close() {}

    private Page page(List<ByteString> keys, List<Optional<ByteString>> values) {
        List<Pair> found = new ArrayList<>();
        for (int i = 0; i < keys.size(); i++) {
            Pair.Builder pair = Pair.newBuilder().setKey(keys.get(i));
            values.get(i).ifPresent(value -> found.add(pair.setValue(value).build()));
        }
        long bytes = found.stream().mapToLong(Pair::getSerializedSize).sum();
        pageKeys = bytes > PAGE_BYTES ? Math.max(pageKeys / 2, 1) : Math.min(pageKeys * 2, MAX_PAGE_KEYS);
        return new Page(found, unread.isEmpty());
    }
}
