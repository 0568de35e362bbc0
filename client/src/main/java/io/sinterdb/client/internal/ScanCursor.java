package io.sinterdb.client.internal;

import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.ScanPage;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Pair;
import io.sinterdb.proto.v1.Range;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Pulls a scan's pages, region by region and one ahead of its reader. It always knows the range still unread, so when
 * a server loses the scan it starts another there.
 */
final class ScanCursor implements PairSource {

    /** A scan that a server holds open. */
    private record Scanner(CallStream stream, Route route, long region, long id) {}

    private static final Page END = new Page(List.of(), true);

    /** About two seconds of push-back. A server that is out of scanners frees none soon. */
    private static final int MAX_REFUSALS = 8;

    private final Loop loop;
    private final Dispatcher dispatcher;
    private final Target target;
    private final StartScan scan;
    private Range unread;
    private long wanted;
    private boolean insideGroup;
    private boolean ended;
    private @Nullable Scanner scanner;
    private @Nullable CompletableFuture<Page> ahead;

    ScanCursor(Loop loop, Dispatcher dispatcher, Target target, StartScan scan) {
        this.loop = loop;
        this.dispatcher = dispatcher;
        this.target = target;
        this.scan = scan;
        unread = scan.getRange();
        // The limit is unsigned, so a negative one is beyond any table's size.
        wanted = scan.getLimit() > 0 ? scan.getLimit() : Long.MAX_VALUE;
        ended = Ranges.isEmpty(unread);
    }

    /** Only the last page may be empty. After a failure, every later page fails likewise. */
    @Override
    public CompletableFuture<Page> next() {
        CompletableFuture<Page> result = new LoopFuture<>();
        if (!loop.offer(() -> deliver(result))) {
            result.completeExceptionally(CallFailure.closed());
        }
        return result;
    }

    @Override
    public void close() {
        loop.offer(() -> {
            ended = true;
            ahead = null;
            dropScanner();
        });
    }

    private void deliver(CompletableFuture<Page> result) {
        CompletableFuture<Page> page = ahead != null ? ahead : fetch();
        ahead = page.thenCompose(delivered -> fetch());
        page.whenComplete((pairs, failure) -> {
            if (failure == null) {
                result.complete(pairs);
            } else {
                dropScanner();
                result.completeExceptionally(CallFailure.of(failure));
            }
        });
    }

    private CompletableFuture<Page> fetch() {
        if (ended) {
            return CompletableFuture.completedFuture(END);
        }
        return dispatcher
                .submit(new PageRequest())
                .thenCompose(page -> page.pairs().isEmpty() ? fetch() : CompletableFuture.completedFuture(page));
    }

    private Page advance(ScanPage page) {
        List<Pair> pairs = page.getPairsList();
        wanted -= pairs.size();
        insideGroup = page.getInsideGroup() && page.getScanner() != 0;
        unread = page.getRest();
        ended |= wanted <= 0 || !page.hasRest() || Ranges.isEmpty(unread);
        if (ended) {
            dropScanner();
        }
        return new Page(pairs, ended);
    }

    private void dropScanner() {
        if (scanner != null) {
            scanner.stream.closeScan(scanner.region, scanner.id);
            scanner = null;
        }
    }

    private final class PageRequest extends Request<Page> {
        private boolean attempted;
        private int refusals;
        private long region;

        PageRequest() {
            super(ScanCursor.this.target, 0);
        }

        @Override
        Route routeIn(TableRoutes routes) {
            return scan.getReverse() ? routes.below(unread.getEnd()) : routes.at(unread.getStart());
        }

        /** A page is asked of a scanner only once, since a lost reply would leave a gap. */
        @Override
        @Nullable
        CallStream pinnedStream(Route route) {
            if (scanner != null
                    && (attempted || !scanner.stream.isOpen() || (!insideGroup && !scanner.route.equals(route)))) {
                dropScanner();
            }
            attempted = true;
            if (scanner == null && insideGroup) {
                throw new CallFailure(
                        Code.SCAN_EXPIRED,
                        "the scan lost its snapshot inside an atomic group, and going on could show part of a batch;"
                                + " scan again from the start of the last key's group");
            }
            return scanner == null ? null : scanner.stream;
        }

        @Override
        boolean isWorthRetrying(CallFailure failure) {
            return failure.isTransient() && (failure.code() != Code.OVERLOADED || ++refusals < MAX_REFUSALS);
        }

        @Override
        void describe(Call.Builder call) {
            if (scanner != null) {
                call.setRegion(scanner.region).setContinueScan(scanner.id);
            } else {
                call.setStartScan(scan.toBuilder().setRange(unread).setLimit(scan.getLimit() > 0 ? wanted : 0));
            }
            region = call.getRegion();
        }

        @Override
        Page read(Reply reply, Attempt answered) {
            long id = reply.getPage().getScanner();
            CallStream stream = answered.sentOn;
            scanner = id == 0 || stream == null ? null : new Scanner(stream, answered.route, region, id);
            return advance(reply.getPage());
        }
    }
}
