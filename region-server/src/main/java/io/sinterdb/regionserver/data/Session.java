package io.sinterdb.regionserver.data;

import com.google.protobuf.ByteString;
import io.micrometer.core.instrument.Timer;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.security.Grants;
import io.sinterdb.common.security.Right;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.ScanPage;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.WouldBlock;
import io.sinterdb.regionserver.hosting.HostedRegion;
import io.sinterdb.regionserver.hosting.Incarnation;
import io.sinterdb.regionserver.metrics.Counters;
import io.sinterdb.regionserver.region.Problems;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.write.ReplySink;
import java.io.IOException;
import java.util.concurrent.TimeUnit;

/**
 * One client's calls. Whatever memory can answer is answered on the calling thread; only a read that misses the
 * cache moves to another.
 */
public final class Session implements AutoCloseable {
    private interface Read {
        Reply.Builder run(Access access) throws IOException;
    }

    private final RegionData data;
    private final Grants grants;
    private final ReplySink replies;
    private final Environment environment;
    private final Counters counters;

    Session(RegionData data, Grants grants, ReplySink replies) {
        this.data = data;
        this.grants = grants;
        this.replies = replies;
        this.environment = data.resources().environment();
        this.counters = data.resources().counters();
    }

    /** Never blocks, and gives exactly one reply. The caller flushes those that it gives at once. */
    public void accept(Call call) {
        try {
            switch (call.getKindCase()) {
                case GET -> get(call);
                case WRITE -> write(call);
                case START_SCAN -> startScan(call);
                case CONTINUE_SCAN -> page(call, data.scanners().take(this, call.getContinueScan()));
                case CLOSE_SCAN -> {
                    data.scanners().close(this, call.getCloseScan());
                    replies.add(Reply.newBuilder().setId(call.getId()).build());
                }
                case KIND_NOT_SET ->
                    throw new ServiceException(Code.INVALID, "this server does not know that call; upgrade it");
            }
        } catch (RuntimeException e) {
            replies.addFailure(call.getId(), e);
        }
    }

    @Override
    public void close() {
        data.scanners().closeAll(this);
    }

    private void get(Call call) {
        Region region = readable(call);
        byte[] key = call.getGet().toByteArray();
        if (key.length == 0 || key.length > Keys.MAX_KEY_BYTES) {
            throw new ServiceException(Code.INVALID, "a key must be from 1 B to 16 KiB long");
        }
        if (!region.range().contains(key)) {
            throw Region.notServing(region.id());
        }
        region.load().onGet(call.getGet());
        answer(
                call,
                region,
                counters.gets,
                true,
                access -> {
                    ByteString value = region.tree().get(key, access).valueAt(environment.currentTimeMillis());
                    return value == null
                            ? Reply.newBuilder()
                            : Reply.newBuilder().setValue(value);
                },
                () -> {});
    }

    private void write(Call call) {
        Incarnation incarnation = data.leased(call.getRegion());
        HostedRegion hosted = incarnation.serving(call.getRegion());
        grants.require(Right.WRITE, hosted.region().config().name());
        incarnation.pipeline().submit(call.getId(), call.getWrite(), hosted.writer(), replies);
    }

    private void startScan(Call call) {
        Region region = readable(call);
        region.load().onScan(call.getStartScan().getRange().getStart());
        page(call, Scanner.start(this, region, call.getStartScan()));
    }

    private void page(Call call, Scanner scanner) {
        answer(
                call,
                scanner.region(),
                counters.scanPages,
                scanner.isBrief(),
                access -> {
                    ScanPage.Builder page = scanner.nextPage(access);
                    return Reply.newBuilder()
                            .setPage(page.setScanner(data.scanners().putBack(scanner)));
                },
                () -> data.scanners().discard(scanner));
    }

    private Region readable(Call call) {
        Region region = data.leased(call.getRegion()).serving(call.getRegion()).region();
        grants.require(Right.READ, region.config().name());
        return region;
    }

    private void answer(Call call, Region region, Timer latency, boolean tryHere, Read read, Runnable onFailed) {
        long startNanos = environment.nanoTime();
        if (tryHere && attempt(call, region, latency, startNanos, read, Access.MEMORY, onFailed)) {
            return;
        }
        try {
            data.offload(() -> {
                attempt(call, region, latency, startNanos, read, Access.STORAGE, onFailed);
                replies.flush();
            });
        } catch (ServiceException overloaded) {
            onFailed.run();
            throw overloaded;
        }
    }

    /** Returns whether it gave a reply. */
    private boolean attempt(
            Call call, Region region, Timer latency, long startNanos, Read read, Access access, Runnable onFailed) {
        try {
            if (replies.isCongested()) {
                throw new ServiceException(Code.OVERLOADED, "this client is not taking its replies");
            }
            Reply reply = read.run(access).setId(call.getId()).build();
            latency.record(environment.nanoTime() - startNanos, TimeUnit.NANOSECONDS);
            replies.add(reply);
        } catch (WouldBlock miss) {
            return false;
        } catch (IOException | RuntimeException e) {
            onFailed.run();
            // A closed region's files may be gone, which is no fault of theirs.
            ServiceException failure = region.takesReads() ? ServiceException.of(e) : Region.notServing(region.id());
            if (failure.code() == Code.CORRUPT || failure.code() == Code.INTERNAL) {
                region.problems().report(Problems.Activity.READ, e);
            }
            replies.addFailure(call.getId(), failure);
        }
        return true;
    }
}
