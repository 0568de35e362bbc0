package io.sinterdb.coordinator.assignment;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.grpc.MethodDescriptor;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogWriter;
import io.sinterdb.coordinator.loop.Loop;
import io.sinterdb.coordinator.loop.Pending;
import io.sinterdb.coordinator.loop.Steps;
import io.sinterdb.proto.internal.CloseRequest;
import io.sinterdb.proto.internal.DescribeRequest;
import io.sinterdb.proto.internal.Done;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.RegionControlGrpc;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.RegionRequest;
import io.sinterdb.proto.internal.Registration;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.internal.ServerEntry;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The region servers that the catalog knows: their registration, their health and the calls to them. */
public final class Servers {
    private static final Logger LOG = LoggerFactory.getLogger(Servers.class);
    private static final Duration POLL_TIMEOUT = Duration.ofSeconds(5);
    private static final Duration TROUBLE_MEMORY = Duration.ofSeconds(30);
    private static final Duration FLUSH_TIMEOUT = Duration.ofMinutes(1);

    private final Loop loop;
    private final CatalogWriter writer;
    private final Catalog catalog;
    private final Map<Long, Health> health = new HashMap<>();
    private Set<String> liveSessions = Set.of();

    /** What the leader knows of an incarnation beyond the catalog. */
    private static final class Health {
        final Pending calls = new Pending();
        boolean polling;
        boolean silent;
        boolean leaving;
        boolean lost;
        OptionalLong troubledNanos = OptionalLong.empty();
    }

    /** Receives a report, with the time at which it was asked for. */
    public interface ReportListener {
        void accept(NodeReport report, long askedNanos);
    }

    public Servers(Loop loop, CatalogWriter writer) {
        this.loop = loop;
        this.writer = writer;
        this.catalog = writer.catalog();
        writer.onChange(change -> change.getRemovedList().forEach(health::remove));
    }

    public void setMembers(List<Member> members) {
        liveSessions = members.stream().map(Member::getSession).collect(Collectors.toSet());
    }

    public CompletableFuture<Registration> register(Member member) {
        if (member.getRole() != Role.ROLE_REGION_SERVER || member.getSession().isEmpty()) {
            throw new ServiceException(Code.INVALID, "only a region server with a session can register");
        }
        return writer.commit(change -> {
                    if (ofSession(member.getSession()).isEmpty()) {
                        long incarnation = writer.newId(change);
                        change.addServers(ServerEntry.newBuilder()
                                .setIncarnation(incarnation)
                                .setMember(member));
                        LOG.info("Region server {} joins as incarnation {}", member.getId(), incarnation);
                    }
                })
                .thenApply(change -> Registration.newBuilder()
                        .setIncarnation(
                                ofSession(member.getSession()).orElseThrow().getIncarnation())
                        .build());
    }

    /** Whether the incarnation is in the catalog and, as last seen, among the members. */
    public boolean isLive(long incarnation) {
        return catalog.server(incarnation)
                .filter(server -> liveSessions.contains(server.getMember().getSession()))
                .filter(server -> !healthOf(incarnation).lost)
                .isPresent();
    }

    /** Whether the incarnation may be given regions. */
    public boolean isAvailable(long incarnation) {
        return isLive(incarnation) && !healthOf(incarnation).leaving && !healthOf(incarnation).silent;
    }

    /** The incarnations that may be given regions, in ascending order. */
    public List<Long> available() {
        return catalog.servers().stream()
                .map(ServerEntry::getIncarnation)
                .filter(this::isAvailable)
                .toList();
    }

    /** Those of the available incarnations that have shown no fault lately. Only they get regions for balance. */
    public List<Long> sound() {
        return available().stream()
                .filter(incarnation -> healthOf(incarnation).troubledNanos.stream()
                        .allMatch(last -> loop.hasPassed(TROUBLE_MEMORY, last)))
                .toList();
    }

    public void markLeaving(long incarnation) {
        if (catalog.server(incarnation).isPresent()) {
            healthOf(incarnation).leaving = true;
        }
    }

    public <Q, R> CompletableFuture<R> call(
            long incarnation, MethodDescriptor<Q, R> method, Q request, Duration timeout) {
        return whileAlive(incarnation, () -> loop.call(addressOf(incarnation), method, request, timeout));
    }

    public CompletableFuture<Done> flush(RegionEntry region) {
        RegionRequest request =
                RegionRequest.newBuilder().setRegion(region.getId()).build();
        return call(region.getIncarnation(), RegionControlGrpc.getFlushMethod(), request, FLUSH_TIMEOUT);
    }

    /** Has the region's server cease to serve it under the entry's epoch. */
    public CompletableFuture<Done> close(RegionEntry region, CloseRequest.Builder options) {
        CloseRequest request = options.setIncarnation(region.getIncarnation())
                .setRegion(region.getId())
                .setEpoch(region.getEpoch())
                .build();
        return call(region.getIncarnation(), RegionControlGrpc.getCloseMethod(), request, FLUSH_TIMEOUT);
    }

    /** As {@link #close}, but if the server is missing this waits for its return or for the end of its lease. */
    public CompletableFuture<Void> closeUnlessBuried(RegionEntry region, CloseRequest.Builder options) {
        long incarnation = region.getIncarnation();
        return loop.until(
                        () -> isLive(incarnation) || catalog.server(incarnation).isEmpty())
                .thenCompose(known -> isLive(incarnation) ? Steps.done(close(region, options)) : Steps.done());
    }

    /** Gives up on {@code work} as soon as the incarnation is lost, since a paused server would never answer. */
    public <T> CompletableFuture<T> whileAlive(long incarnation, Supplier<CompletableFuture<T>> work) {
        if (catalog.server(incarnation).isEmpty() || healthOf(incarnation).lost) {
            return failedFuture(lost(incarnation));
        }
        CompletableFuture<T> call = work.get().copy();
        healthOf(incarnation).calls.add(call);
        return call;
    }

    public String addressOf(long incarnation) {
        return catalog.server(incarnation)
                .orElseThrow(() -> lost(incarnation))
                .getMember()
                .getAddress();
    }

    /** Asks every server for its report, but for those that have yet to answer the last time. */
    public void poll(ReportListener listener) {
        for (ServerEntry server : List.copyOf(catalog.servers())) {
            long incarnation = server.getIncarnation();
            Health known = healthOf(incarnation);
            if (known.polling || !isLive(incarnation)) {
                continue;
            }
            known.polling = true;
            long asked = loop.nanoTime();
            CompletableFuture<Void> heard = call(
                            incarnation,
                            NodeGrpc.getDescribeMethod(),
                            DescribeRequest.getDefaultInstance(),
                            POLL_TIMEOUT)
                    .handle((report, failure) -> {
                        known.polling = false;
                        // A restarted server may answer at the address of one whose session has yet to end.
                        known.silent = failure != null
                                || !report.getMember()
                                        .getId()
                                        .equals(server.getMember().getId());
                        if (!known.silent && report.getIncarnation() == incarnation) {
                            if (!report.getProblem().isEmpty()) {
                                markTroubled(incarnation);
                            }
                            listener.accept(report, asked);
                        }
                        return null;
                    });
            loop.unattended("take in a server's report", heard);
        }
    }

    void markTroubled(long incarnation) {
        if (catalog.server(incarnation).isPresent()) {
            healthOf(incarnation).troubledNanos = OptionalLong.of(loop.nanoTime());
        }
    }

    boolean isLost(long incarnation) {
        return healthOf(incarnation).lost;
    }

    void markLost(long incarnation) {
        Health known = healthOf(incarnation);
        known.lost = true;
        known.calls.failAll(lost(incarnation));
    }

    private Optional<ServerEntry> ofSession(String session) {
        return catalog.servers().stream()
                .filter(server -> server.getMember().getSession().equals(session))
                .findFirst();
    }

    private Health healthOf(long incarnation) {
        return health.computeIfAbsent(incarnation, unknown -> new Health());
    }

    private static ServiceException lost(long incarnation) {
        return new ServiceException(Code.UNAVAILABLE, "the region server of incarnation " + incarnation + " is gone");
    }
}
