package io.sinterdb.regionserver.data;

import com.google.protobuf.ByteString;
import io.micrometer.core.instrument.Timer;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.ScanPage;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.WouldBlock;
import io.sinterdb.regionserver.region.Problems;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.write.ReplySink;
import java.io.IOException;
import java.util.concurrent.TimeUnit;

/** A get, or one page of a scan. It is tried from memory, and again on another thread if that misses. */
abstract class Read {
    final long call;
    final Region region;
    private final Timer latency;
    private final long startNanos;

    Read(long call, Region region, Timer latency) {
        this.call = call;
        this.region = region;
        this.latency = latency;
        this.startNanos = region.resources().environment().nanoTime();
    }

    /** Whether it is brief enough for the transport's thread, as long as it finds everything in memory. */
    abstract boolean isBrief();

    abstract Reply.Builder read(Access access) throws IOException;

    /** Lets go of whatever the read holds, once it is known to have failed. */
    void abandon() {}

    /** Gives the reply or the failure, unless the read would block, and returns whether it did. */
    final boolean tryAnswer(Access access, ReplySink replies) {
        try {
            if (replies.isCongested()) {
                throw new ServiceException(Code.OVERLOADED, "this client is not taking its replies");
            }
            Reply reply = read(access).setId(call).build();
            latency.record(region.resources().environment().nanoTime() - startNanos, TimeUnit.NANOSECONDS);
            replies.add(reply);
        } catch (WouldBlock miss) {
            return false;
        } catch (IOException | RuntimeException e) {
            abandon();
            // A closed region's files may be gone, which is no fault of theirs.
            ServiceException failure = region.takesReads() ? ServiceException.of(e) : Region.notServing(region.id());
            if (failure.code() == Code.CORRUPT || failure.code() == Code.INTERNAL) {
                region.problems().report(Problems.Activity.READ, e);
            }
            replies.addFailure(call, failure);
        }
        return true;
    }

    static final class Get extends Read {
        private final byte[] key;

        Get(long call, Region region, byte[] key) {
            super(call, region, region.resources().counters().gets);
            this.key = key;
        }

        @Override
        boolean isBrief() {
            return true;
        }

        @Override
        Reply.Builder read(Access access) throws IOException {
            ByteString value = region.tree()
                    .get(key, access)
                    .valueAt(region.resources().environment().currentTimeMillis());
            return value == null ? Reply.newBuilder() : Reply.newBuilder().setValue(value);
        }
    }

    static final class Page extends Read {
        private final Scanner scanner;
        private final Scanners scanners;

        Page(long call, Scanner scanner, Scanners scanners) {
            super(call, scanner.region(), scanner.region().resources().counters().scanPages);
            this.scanner = scanner;
            this.scanners = scanners;
        }

        @Override
        boolean isBrief() {
            return scanner.isBrief();
        }

        @Override
        Reply.Builder read(Access access) throws IOException {
            ScanPage.Builder page = scanner.nextPage(access);
            return Reply.newBuilder().setPage(page.setScanner(scanners.putBack(scanner)));
        }

        @Override
        void abandon() {
            scanners.discard(scanner);
        }
    }
}
