package io.sinterdb.bench.policies;

import io.sinterdb.common.storage.ForwardingObjectStore;
import io.sinterdb.common.storage.ObjectStore;
import java.io.IOException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Storage that tells of each sorted file as it is finished or opened. */
record WatchedObjects(ObjectStore real, BiConsumer<String, Long> onFinished, Consumer<String> onOpened)
        implements ForwardingObjectStore {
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
    public Input open(String name) throws IOException {
        onOpened.accept(name);
        return real.open(name);
    }
}
