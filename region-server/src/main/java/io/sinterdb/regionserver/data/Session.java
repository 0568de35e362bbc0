package io.sinterdb.regionserver.data;

import io.sinterdb.common.key.Keys;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Grants;
import io.sinterdb.common.security.Right;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.hosting.HostedRegion;
import io.sinterdb.regionserver.hosting.Incarnation;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.write.ReplySink;

/**
 * One client's calls. Whatever memory can answer is answered on the calling thread; only a read that misses the cache
 * moves to another.
 */
public final class Session implements AutoCloseable {
    private final RegionData data;
    private final Grants grants;
    private final ReplySink replies;

    Session(RegionData data, Grants grants, ReplySink replies) {
        this.data = data;
        this.grants = grants;
        this.replies = replies;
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
        answer(new Read.Get(call.getId(), region, key));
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
        answer(new Read.Page(call.getId(), scanner, data.scanners()));
    }

    private Region readable(Call call) {
        Region region = data.leased(call.getRegion()).serving(call.getRegion()).region();
        grants.require(Right.READ, region.config().name());
        return region;
    }

    private void answer(Read read) {
        if (read.isBrief() && read.tryAnswer(Access.MEMORY, replies)) {
            return;
        }
        try {
            data.offload(() -> {
                read.tryAnswer(Access.STORAGE, replies);
                replies.flush();
            });
        } catch (ServiceException overloaded) {
            read.abandon();
            throw overloaded;
        }
    }
}
