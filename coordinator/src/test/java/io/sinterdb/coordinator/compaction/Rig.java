package io.sinterdb.coordinator.compaction;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.Pieces;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.internal.AttemptReport;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FinishRequest;
import io.sinterdb.proto.internal.FollowRequest;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.JobNews;
import io.sinterdb.proto.internal.JobNews.Verdict;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Orders;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.internal.PullRequest;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.internal.Urgency;
import io.sinterdb.proto.v1.CompactionTotals;
import io.sinterdb.proto.v1.Range;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;

/**
 * A scheduler among model owners and servers, on a clock that the test moves. A key is an offset into its job's
 * bytes, so the length of a range is the work in it.
 */
final class Rig {
    static final long MIB = 1 << 20;
    static final long FILE_BYTES = 8 * MIB;
    /** Bytes a second of one merge with no limit. */
    static final long SPEED = 32 * MIB;

    final List<Server> servers = new ArrayList<>();
    final List<Owner> owners = new ArrayList<>();
    Scheduler scheduler;
    long now;
    long stepMillis = 50;
    /** By all merges, whether or not it was of use. */
    long written;

    Runnable eachStep = () -> {};

    private final Settings settings;
    private long ids;

    Rig(String... namesAndValues) {
        Map<String, String> given = new LinkedHashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            given.put(namesAndValues[i], namesAndValues[i + 1]);
        }
        settings = Settings.of(given);
        changeLeader();
    }

    void changeLeader() {
        scheduler = new Scheduler(settings, new Clock(() -> now, () -> now), ++ids << 32);
        publishMembers();
    }

    void publishMembers() {
        scheduler.fleet.membersChanged(servers.stream()
                .map(server -> Member.newBuilder()
                        .setId(server.id)
                        .setRole(Role.ROLE_COMPACTION_SERVER)
                        .setPool(server.pool)
                        .build())
                .toList());
    }

    Server server(int slots) {
        Server server = new Server("cs-" + ++ids, slots);
        servers.add(server);
        return server;
    }

    Owner job(String table, long bytes, Urgency urgency) {
        FileRef.Builder input = FileRef.newBuilder().setBytes(bytes).setRange(range(0, bytes));
        for (long part = 1, parts = Math.min(256, bytes / MIB); part < parts; part++) {
            input.getStatsBuilder().addSampleKeys(key(bytes * part / parts));
        }
        Job.Builder job = Job.newBuilder()
                .setRegion(++ids)
                .setId(1)
                .setTable(table)
                .setRange(input.getRange())
                .addInputs(input)
                .setUrgency(urgency);
        job.getOutputBuilder().setTargetFileBytes(FILE_BYTES);
        Owner owner = new Owner(job.build());
        owners.add(owner);
        return owner;
    }

    Owner job(String table, long bytes) {
        return job(table, bytes, Urgency.URGENCY_NORMAL);
    }

    void run(long millis) {
        long end = now + millis;
        runUntil(() -> now >= end);
    }

    /** Returns the milliseconds that it took. */
    long runUntil(BooleanSupplier done) {
        long start = now;
        while (!done.getAsBoolean()) {
            assertThat(now - start).as("time without the awaited event").isLessThan(3_600_000);
            now += stepMillis;
            eachStep.run();
            servers.forEach(Server::step);
            owners.forEach(Owner::step);
            owners.removeIf(owner -> owner.ended > 0);
            if (now % 250 == 0) {
                scheduler.tick();
            }
        }
        return now - start;
    }

    long finishAll() {
        return runUntil(owners::isEmpty);
    }

    CompactionTotals totals() {
        return Overview.totals(scheduler, now);
    }

    static Range range(long start, long end) {
        return Range.newBuilder().setStart(key(start)).setEnd(key(end)).build();
    }

    private static ByteString key(long offset) {
        return ByteString.copyFrom(Longs.toByteArray(offset));
    }

    private static long offset(ByteString key) {
        return Longs.fromByteArray(key.toByteArray());
    }

    /** Merges for one step. Returns the piece that it finishes, if it does. */
    private List<Piece> merge(AttemptReport.Builder attempt, long rateLimit) {
        long start = offset(attempt.getRemaining().getStart());
        long end = offset(attempt.getRemaining().getEnd());
        long fileEnd = Math.min(end, start + FILE_BYTES);
        long rate = rateLimit == 0 ? SPEED : Math.min(SPEED, rateLimit);
        long bytes = Math.min(rate * stepMillis / 1000, fileEnd - start - attempt.getBytesRead());
        written += bytes;
        attempt.setBytesRead(attempt.getBytesRead() + bytes);
        if (start + attempt.getBytesRead() < fileEnd) {
            return List.of();
        }
        attempt.setBytesRead(0).setRemaining(range(fileEnd, end));
        if (fileEnd == end || attempt.getPace().getYield()) {
            attempt.clearRemaining();
        }
        return List.of(Piece.newBuilder()
                .setRange(range(start, fileEnd))
                .setFile(FileRef.newBuilder().setName("file-" + ++ids))
                .build());
    }

    final class Server {
        final String id;
        final Map<Long, AttemptReport.Builder> attempts = new LinkedHashMap<>();
        int slots;
        String pool = "default";
        boolean merges = true;
        boolean calls = true;
        /** Its calls arrive, but their answers are lost. */
        boolean deaf;

        long failsRegion = -1;
        int files;
        private long sequence;

        private Server(String id, int slots) {
            this.id = id;
            this.slots = slots;
        }

        void kill() {
            merges = false;
            calls = false;
        }

        PullRequest request() {
            PullRequest.Builder request = PullRequest.newBuilder()
                    .setServer(id)
                    .setProcess(1)
                    .setSequence(++sequence)
                    .setPool(pool)
                    .setSlots(slots);
            attempts.values().forEach(request::addAttempts);
            return request.build();
        }

        private void step() {
            for (AttemptReport.Builder attempt : attempts.values()) {
                if (attempt.getRegion() == failsRegion) {
                    attempt.clearRemaining().setFailure("it broke");
                } else if (merges && attempt.hasRemaining()) {
                    List<Piece> finished = merge(attempt, attempt.getPace().getRateLimit());
                    attempt.addAllPieces(finished);
                    files += finished.size();
                }
            }
            if (calls) {
                PullRequest request = request();
                scheduler.fleet.pull(request);
                if (!deaf) {
                    obey(scheduler.fleet.orders(request, true).orElseThrow());
                }
            }
        }

        private void obey(Orders orders) {
            attempts.keySet()
                    .retainAll(orders.getOrdersList().stream()
                            .map(Orders.Order::getAttempt)
                            .toList());
            for (Orders.Order order : orders.getOrdersList()) {
                attempts.computeIfAbsent(
                                order.getAttempt(),
                                attempt -> AttemptReport.newBuilder()
                                        .setAttempt(attempt)
                                        .setRegion(order.getJob().getRegion())
                                        .setJob(order.getJob().getId())
                                        .setRemaining(order.getSlice()))
                        .clearPieces()
                        .setPace(order.getPace());
            }
        }
    }

    final class Owner {
        final FollowRequest.Builder request;
        final long region;
        JobNews news = JobNews.getDefaultInstance();
        boolean follows = true;
        /** When it reported the job finished, if it has. */
        long ended;

        private final AttemptReport.Builder localMerge = AttemptReport.newBuilder();

        private Owner(Job job) {
            request = FollowRequest.newBuilder().setJob(job).setServer("rs-1").setEpoch(1);
            region = job.getRegion();
        }

        Owner local() {
            request.setLocal(true);
            return this;
        }

        Owner with(String setting, String value) {
            request.putSettings(setting, value);
            return this;
        }

        Verdict follow() {
            FollowRequest sent = request.build();
            scheduler.follow(sent);
            news = scheduler.news(sent, true).orElseThrow();
            request.clearPieces().addAllPieces(news.getPiecesList()).setVerdict(news.getVerdict());
            request.clearLocalFailure();
            return news.getVerdict();
        }

        long finishedBytes() {
            return request.getPiecesList().stream()
                    .mapToLong(piece -> offset(piece.getRange().getEnd())
                            - offset(piece.getRange().getStart()))
                    .sum();
        }

        void finish(FinishRequest.Outcome outcome) {
            scheduler.finish(FinishRequest.newBuilder()
                    .setRegion(region)
                    .setJob(1)
                    .setOutcome(outcome)
                    .build());
            ended = now;
        }

        private List<KeyRange> gaps() {
            return Pieces.gaps(KeyRange.of(request.getJob().getRange()), request.getPiecesList());
        }

        private void step() {
            if (!follows) {
                return;
            }
            if (request.getLocal() && news.getVerdict() == Verdict.RUNNING && !gaps().isEmpty()) {
                for (Piece piece : merge(localMerge.setRemaining(gaps().get(0).toProto()), news.getRateLimit())) {
                    List<Piece> pieces = Pieces.add(request.getPiecesList(), piece);
                    request.clearPieces().addAllPieces(pieces);
                }
            }
            Verdict verdict = follow();
            if (verdict == Verdict.SET_ASIDE || verdict == Verdict.CANCELLED) {
                finish(FinishRequest.Outcome.ABANDONED);
            } else if (gaps().isEmpty()) {
                assertThat(finishedBytes())
                        .as("pieces tile the job")
                        .isEqualTo(request.getJob().getInputs(0).getBytes());
                finish(
                        request.getLocal()
                                ? FinishRequest.Outcome.COMPLETED_LOCAL
                                : FinishRequest.Outcome.COMPLETED_REMOTE);
            }
        }
    }
}
