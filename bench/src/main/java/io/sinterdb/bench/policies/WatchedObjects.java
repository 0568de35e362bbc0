package io.sinterdb.bench.policies;

import io.sinterdb.common.storage.ObjectStore;
import java.io.IOException;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Storage that tells of each sorted file as it is finished or opened. */
record WatchedObjects(ObjectStore real, BiConsumer<String, Long> onFinished, Consumer<String> onOpened)
        implements ObjectStore {
    @Override
    public Output create(String name) throws IOException {
        Output file = real.create(name);
        return new Output() {
            private long written;

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                file.write(bytes, offset, length);
                written += length;
            }

            @Override
            public void finish() throws IOException {
                file.finish();
                onFinished.accept(name, written);
            }

            @Override
            public void close() throws IOException {
                file.close();
            }
        };
    }

    @Override
    public boolean createIfAbsent(String name, byte[] content) throws IOException {
        return real.createIfAbsent(name, content);
    }

    @Override
    public Input open(String name) throws IOException {
        onOpened.accept(name);
        return real.open(name);
    }

    @Override
    public byte[] read(String name) throws IOException {
        return real.read(name);
    }

    @Override
    public List<Listed> list(String directory) throws IOException {
        return real.list(directory);
    }

    @Override
    public void delete(String name) throws IOException {
        real.delete(name);
    }

    @Override
    public void close() throws IOException {
        real.close();
    }
}
