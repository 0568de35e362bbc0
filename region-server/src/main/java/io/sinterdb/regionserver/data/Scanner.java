package io.sinterdb.regionserver.data;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.ScanPage;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Pair;
import io.sinterdb.regionserver.cache.Access;
import io.sinterdb.regionserver.cache.WouldBlock;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.Resources;
import io.sinterdb.regionserver.tree.Scan;
import java.io.IOException;

/**
 * Cuts one region's part of a client's scan into pages. A page ends between atomic groups wherever it can, so that a
 * scan resumed on another snapshot shows no batch in part. One thread has a scanner at a time.
 */
final class Scanner {
    private static final int PAGE_BYTES = 256 << 10;

    /** A group larger than this is cut, and the client is told. */
    private static final int MAX_PAGE_BYTES = 4 << 20;

    /** What a key costs beyond its bytes, so that a page of tiny or deleted keys ends too. */
    private static final int BYTES_PER_KEY = 32;

    /** The first page of a scan for at most this many pairs is tried on the transport's thread. */
    private static final int BRIEF_LIMIT = 256;

    private final Session owner;
    private final Region region;
    private final StartScan request;
    private final KeyRange range;

    private Scan scan;
    private long id;
    private long given;
    private boolean started;
    private boolean missed;

    /** The scan stands on a key that belongs to the next page. */
    private boolean holdsNext;

    private boolean exhausted;

    private Scanner(Session owner, Region region, StartScan request, KeyRange range) {
        this.owner = owner;
        this.region = region;
        this.request = request;
        this.range = range;
        this.scan = snapshot();
    }

    static Scanner start(Session owner, Region region, StartScan request) {
        KeyRange range = KeyRange.of(request.getRange());
        if (range.isEmpty()) {
            throw new ServiceException(Code.INVALID, "a scan's start must be below its end");
        }
        boolean startsHere = request.getReverse()
                ? range.overlaps(region.range())
                        && KeyRange.compareEnds(range.end(), region.range().end()) <= 0
                : region.range().contains(range.start());
        if (!startsHere) {
            throw Region.notServing(region.id());
        }
        return new Scanner(owner, region, request, range);
    }

    Session owner() {
        return owner;
    }

    Region region() {
        return region;
    }

    /** Zero until the scanner outlives a page. */
    long id() {
        return id;
    }

    void setId(long id) {
        this.id = id;
    }

    boolean isBrief() {
        return !started && request.getLimit() > 0 && request.getLimit() <= BRIEF_LIMIT;
    }

    boolean isExhausted() {
        return exhausted;
    }

    /** Only a first page may be tried under {@link Access#MEMORY}, since a miss takes the scan back to its start. */
    ScanPage.Builder nextPage(Access access) throws IOException {
        if (!region.takesReads()) {
            throw Region.notServing(region.id());
        }
        if (missed) {
            // A new snapshot, since the miss may mean that a handover has evicted the blocks of the old one.
            Scan abandoned = scan;
            scan = snapshot();
            abandoned.close();
            missed = false;
        }
        if (!started && access == Access.STORAGE && region.config().planner().seeksInParallel()) {
            scan.seekInParallel(region.resources().readers());
        }
        try {
            ScanPage.Builder page = fill(access);
            given += page.getPairsCount();
            started = true;
            return page;
        } catch (WouldBlock miss) {
            missed = true;
            throw miss;
        }
    }

    void close() {
        scan.close();
    }

    private Scan snapshot() {
        Resources resources = region.resources();
        return new Scan(
                region.tree().pin(),
                range.intersect(region.range()),
                request.getReverse(),
                resources.environment().currentTimeMillis(),
                resources.openFiles().cache());
    }

    private ScanPage.Builder fill(Access access) throws IOException {
        ScanPage.Builder page = ScanPage.newBuilder();
        byte[] last = range.start();
        for (long bytes = 0; holdsNext || scan.next(access); last = scan.key()) {
            holdsNext = bytes >= PAGE_BYTES && endsAfter(page, last, bytes);
            if (holdsNext) {
                return page;
            }
            ByteString value = scan.value();
            bytes += BYTES_PER_KEY + scan.key().length;
            if (value != null) {
                Pair.Builder pair = Pair.newBuilder().setKey(UnsafeByteOperations.unsafeWrap(scan.key()));
                // A value counts even where it is not wanted, since its block had to be read.
                bytes += value.size();
                page.addPairs(request.getKeysOnly() ? pair : pair.setValue(value));
                if (given + page.getPairsCount() == request.getLimit()) {
                    exhausted = true;
                    return page;
                }
            }
        }
        exhausted = true;
        setRestBeyond(page, region.range());
        return page;
    }

    /** Ends the page after {@code last}, unless the next key is in the same group and there is room for it. */
    private boolean endsAfter(ScanPage.Builder page, byte[] last, long bytes) {
        KeyRange group = region.config().grouping().groupOf(last);
        boolean inside = group.contains(scan.key());
        if (inside && bytes < MAX_PAGE_BYTES) {
            return false;
        }
        setRestBeyond(page.setInsideGroup(inside), inside ? new KeyRange(last, Keys.successor(last)) : group);
        return true;
    }

    private void setRestBeyond(ScanPage.Builder page, KeyRange done) {
        byte[] bound = request.getReverse() ? done.start() : done.end();
        KeyRange rest = request.getReverse() ? range.withEnd(bound) : range.withStart(bound);
        if (bound.length > 0 && !rest.isEmpty()) {
            page.setRest(rest.toProto());
        }
    }
}
