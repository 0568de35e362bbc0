package io.sinterdb.clustertests.jobs;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.storage.ForwardingObjectStore;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** Gives each compaction server of an in-process cluster a disk and a network that a test can slow or break. */
final class Machines implements BiFunction<Role, ServerContext, ServerContext> {
    /** In the order in which they started. */
    final List<Machine> all = new CopyOnWriteArrayList<>();
    /** Applied to each machine before its server starts. */
    volatile Consumer<Machine> prepare = machine -> {};

    @Override
    public ServerContext apply(Role role, ServerContext real) {
        if (role != Role.ROLE_COMPACTION_SERVER) {
            return real;
        }
        Machine machine = new Machine(real);
        prepare.accept(machine);
        all.add(machine);
        return new ServerContext(
                real.settings(), real.environment(), machine, real.membership(), machine, real.logs(), real.meters());
    }

    Machine newest() {
        return all.get(all.size() - 1);
    }

    static final class Machine implements ForwardingObjectStore, Network {
        /** Files made durable. */
        final AtomicInteger files = new AtomicInteger();

        volatile boolean full;
        volatile boolean cutOff;
        volatile long millisPerFile;

        private final ServerContext real;
        private final Semaphore mayReturn = new Semaphore(Integer.MAX_VALUE);

        private Machine(ServerContext real) {
            this.real = real;
        }

        /** Lets this many more files finish. The next one becomes durable, and then its writer hangs. */
        void hangAfter(int more) {
            mayReturn.drainPermits();
            mayReturn.release(more);
        }

        void goOn() {
            hangAfter(Integer.MAX_VALUE);
        }

        boolean hangs() {
            return mayReturn.hasQueuedThreads();
        }

        @Override
        public <Q, R> CompletableFuture<R> call(
                String address, MethodDescriptor<Q, R> method, Q request, Duration limit) {
            return cutOff
                    ? CompletableFuture.failedFuture(new ServiceException(Code.UNAVAILABLE, "cut off"))
                    : real.network().call(address, method, request, limit);
        }

        @Override
        public Output create(String name) throws IOException {
            Output output = real.objects().create(name);
            return new Output() {
                @Override
                public void write(byte[] bytes, int offset, int length) throws IOException {
                    if (full) {
                        throw new IOException("No space left on device");
                    }
                    output.write(bytes, offset, length);
                }

                @Override
                public void finish() throws IOException {
                    output.finish();
                    files.incrementAndGet();
                    try {
                        Thread.sleep(millisPerFile);
                        mayReturn.acquire();
                    } catch (InterruptedException e) {
                        throw new InterruptedIOException("the server was killed");
                    }
                }

                @Override
                public void close() throws IOException {
                    output.close();
                }
            };
        }

        @Override
        public ObjectStore real() {
            return real.objects();
        }

        @Override
        public void close() {}
    }
}
