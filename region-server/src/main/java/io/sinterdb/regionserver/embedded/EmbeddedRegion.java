package io.sinterdb.regionserver.embedded;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.security.Grants;
import io.sinterdb.common.server.ServerContext;
import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.storage.Storage;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.NodeReport;
import io.sinterdb.proto.internal.OpenRequest;
import io.sinterdb.proto.internal.RegionDetail;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.ScanPage;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Pair;
import io.sinterdb.regionserver.compaction.LocalMerger;
import io.sinterdb.regionserver.data.RegionData;
import io.sinterdb.regionserver.data.Session;
import io.sinterdb.regionserver.hosting.Assignments;
import io.sinterdb.regionserver.hosting.HostedRegion;
import io.sinterdb.regionserver.hosting.Incarnation;
import io.sinterdb.regionserver.log.Log;
import io.sinterdb.regionserver.region.Resources;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * One region that covers every key, on the region server's own code, with local merges and blocking calls. Opening
 * storage that was used before fences the last instance and recovers from it, as a failover does.
 */
public final class EmbeddedRegion implements AutoCloseable {
    private static final long REGION = 1;
    private static final Duration PAUSE = Duration.ofMillis(2);

    private final Resources resources;
    private final Assignments assignments;
    private final RegionData data;
    private final Session session;
    private final Map<Long, CompletableFuture<Reply>> calls = new ConcurrentHashMap<>();
    private final AtomicLong lastCall = new AtomicLong();
    private final AtomicLong tableVersion = new AtomicLong();

    /** The settings are both the server's and the table's. The caller closes the storage and the environment. */
    public EmbeddedRegion(Storage storage, Settings settings, Environment environment) throws IOException {
        Solitary alone = new Solitary();
        Settings local = settings.with(CompactionSettings.MODE, "local");
        resources = Resources.of(new ServerContext(
                local, environment, alone, alone, storage.objects(), storage.logs(), new SimpleMeterRegistry()));
        if (resources.manifests().latest(REGION).isEmpty()) {
            resources
                    .manifests()
                    .commit(0, Manifest.newBuilder().setRegion(REGION).build());
        }
        long epoch =
                resources.manifests().latest(REGION).orElseThrow().manifest().getEpoch() + 1;
        storage.logs().seal(epoch - 1);
        Log log = new Log(
                environment,
                environment.pool("log", 1),
                storage.logs().create(epoch),
                resources.counters().loggedBytes);
        Optional<Incarnation> incarnation =
                Optional.of(new Incarnation(epoch, "", resources, log, new LocalMerger(resources)));
        assignments = new Assignments(incarnation.get());
        data = new RegionData(resources, () -> incarnation);
        session = data.open(
                Grants.ALL, reply -> requireNonNull(calls.remove(reply.getId())).complete(reply));
        alter(Map.of());
    }

    /** Lays table settings over those that the region was opened with. */
    public void alter(Map<String, String> settings) {
        OpenRequest.Builder order = OpenRequest.newBuilder();
        order.addTablesBuilder()
                .setName("embedded")
                .setVersion(tableVersion.incrementAndGet())
                .putAllSettings(settings);
        order.addRegionsBuilder()
                .setRegion(REGION)
                .setEpoch(assignments.incarnation().id());
        assignments.open(order.build()).join().getFailuresMap().values().forEach(failure -> {
            throw new ServiceException(failure);
        });
    }

    /** Sends any call. A failure is in the reply. */
    public CompletableFuture<Reply> call(Call.Builder call) {
        long id = lastCall.incrementAndGet();
        CompletableFuture<Reply> reply = new CompletableFuture<>();
        calls.put(id, reply);
        session.accept(call.setId(id).setRegion(REGION).build());
        return reply;
    }

    /** Applies each mutation as a write of its own, all at once and in no certain order, waiting out push-back. */
    public void write(List<Mutation> mutations) {
        List<Call.Builder> writes = mutations.stream()
                .map(mutation -> Call.newBuilder().setWrite(Write.newBuilder().addMutations(mutation)))
                .toList();
        List<CompletableFuture<Reply>> replies = writes.stream().map(this::call).toList();
        for (int i = 0; i < writes.size(); i++) {
            awaitAccepted(writes.get(i), replies.get(i));
        }
    }

    /** Sends a call until it is not pushed back, and throws if it fails. */
    public Reply await(Call.Builder call) {
        return awaitAccepted(call, call(call));
    }

    public Optional<ByteString> get(ByteString key) {
        Reply reply = await(Call.newBuilder().setGet(key));
        return reply.hasValue() ? Optional.of(reply.getValue()) : Optional.empty();
    }

    public List<Pair> scan(StartScan scan) {
        ScanPage page = await(Call.newBuilder().setStartScan(scan)).getPage();
        List<Pair> pairs = new ArrayList<>(page.getPairsList());
        while (page.getScanner() != 0) {
            page = await(Call.newBuilder().setContinueScan(page.getScanner())).getPage();
            pairs.addAll(page.getPairsList());
        }
        return pairs;
    }

    public void flush() {
        hosted().writer().flush().join();
    }

    /** Starts a full compaction, which completes after its handover. */
    public CompletableFuture<Void> compact() {
        return hosted().compact(false, KeyRange.ALL, true);
    }

    /** Flushes, and returns once the planner has nothing left to do. */
    public void settle() {
        flush();
        do {
            while (hosted().isCompacting()) {
                Uninterruptibles.sleepUninterruptibly(PAUSE);
            }
        } while (inspect().getReport().getJobs() > 0);
    }

    public Manifest manifest() {
        return hosted().region().manifest().current();
    }

    /** The manifest, the report and the planner's next move. */
    public RegionDetail inspect() {
        return hosted().inspect().join();
    }

    public NodeReport report() {
        return NodeReport.newBuilder()
                .setCounters(resources.report())
                .addAllRegions(assignments.reports())
                .build();
    }

    /** Deletes garbage, as a coordinator would, and returns the bytes of the sorted files that are left. */
    public long collect() throws IOException {
        ObjectStore objects = resources.context().objects();
        List<ObjectStore.Listed> listed = objects.list(FileNames.DIRECTORY);
        Manifest manifest = manifest();
        Set<String> needed = new HashSet<>(manifest.getRetiredList());
        manifest.getFilesList().forEach(file -> needed.add(file.getName()));
        long bytes = 0;
        for (ObjectStore.Listed file : listed) {
            if (needed.contains(file.name()) || FileNames.mayBePublished(file.name(), manifest)) {
                bytes += file.length();
            } else {
                objects.delete(file.name());
            }
        }
        resources.manifests().collect(REGION);
        return bytes;
    }

    /** For callers that bring their own sessions. */
    public RegionData data() {
        return data;
    }

    /** Stops without a flush, as a crash would. */
    @Override
    public void close() {
        session.close();
        assignments.incarnation().end();
        resources.openFiles().close();
    }

    private HostedRegion hosted() {
        return assignments.incarnation().serving(REGION);
    }

    private Reply awaitAccepted(Call.Builder call, CompletableFuture<Reply> sent) {
        Reply reply = sent.join();
        while (reply.hasFailure() && reply.getFailure().getCode() == Code.OVERLOADED) {
            Uninterruptibles.sleepUninterruptibly(PAUSE);
            reply = call(call).join();
        }
        if (reply.hasFailure()) {
            throw new ServiceException(reply.getFailure());
        }
        return reply;
    }
}
