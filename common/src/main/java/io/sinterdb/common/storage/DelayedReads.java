package io.sinterdb.common.storage;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** Adds a fixed latency to every ranged read. */
record DelayedReads(ObjectStore store, Duration delay) implements ObjectStore {
    @Override
    public Input open(String name) throws IOException {
        Input input = store.open(name);
        return new Input() {
            @Override
            public void read(long position, byte[] into, int offset, int length) throws IOException {
                Uninterruptibles.sleepUninterruptibly(delay);
                input.read(position, into, offset, length);
            }

            @Override
            public void close() throws IOException {
                input.close();
            }
        };
    }

    @Override
    public Output create(String name) throws IOException {
        return store.create(name);
    }

    @Override
    public boolean createIfAbsent(String name, byte[] content) throws IOException {
        return store.createIfAbsent(name, content);
    }

    @Override
    public byte[] read(String name) throws IOException {
        return store.read(name);
    }

    @Override
    public List<Listed> list(String directory) throws IOException {
        return store.list(directory);
    }

    @Override
    public void delete(String name) throws IOException {
        store.delete(name);
    }

    @Override
    public void close() throws IOException {
        store.close();
    }
}
