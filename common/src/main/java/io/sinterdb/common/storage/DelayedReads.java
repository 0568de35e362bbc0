package io.sinterdb.common.storage;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.time.Duration;

/** Adds a fixed latency to every ranged read. */
record DelayedReads(ObjectStore real, Duration delay) implements ForwardingObjectStore {
    @Override
    public Input open(String name) throws IOException {
        Input input = real.open(name);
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
}
