package io.sinterdb.clustertests.simulation;

import com.google.protobuf.ByteString;
import io.sinterdb.clustertests.simulation.SharedStorage.Access;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.catalog.Catalog;
import io.sinterdb.coordinator.catalog.CatalogStore;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.internal.Table;
import io.sinterdb.proto.v1.Failure;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * What must hold at every moment, checked as storage changes:
 *
 * <ul>
 *   <li>each table's regions tile its keys;
 *   <li>each region has a manifest, which names no missing file, and whose epoch and flushed writes never go back;
 *   <li>no two servers would answer for one key.
 * </ul>
 */
final class Invariants {
    private static final Duration PROBE_PERIOD = Duration.ofMillis(250);
    private static final String MANIFESTS = ManifestStore.DIRECTORY + "/";

    private final SimulatedCluster cluster;
    private final Scheduler scheduler;
    private final ObjectStore objects;
    private final Set<String> finishedFiles = new HashSet<>();
    private final Map<Long, Manifest> manifests = new HashMap<>();

    /** Every region that the catalog has ever named. */
    private final Map<Long, RegionEntry> regions = new TreeMap<>();

    /** The regions that each process has claimed, and so might answer for. */
    private final Map<Host, Set<Long>> claims = new HashMap<>();

    private Catalog catalog = new Catalog();

    /** A server that would answer a read of a region now. */
    record Owner(Node node, RegionEntry region) {}

    Invariants(SimulatedCluster cluster) {
        this.cluster = cluster;
        this.scheduler = cluster.scheduler;
        this.objects = cluster.storage.objects();
        cluster.storage.observe(this::onChange);
        cluster.console.repeat(PROBE_PERIOD, Runnable::run, this::checkOwners);
    }

    Catalog catalog() {
        return catalog;
    }

    Manifest manifest(long region) {
        return manifests.get(region);
    }

    /** Asks even paused servers, since they could resume at this moment. */
    List<Owner> owners() {
        List<Owner> owners = new ArrayList<>();
        for (Node node : cluster.living(Role.ROLE_REGION_SERVER)) {
            for (long region : claims.getOrDefault(node.host, Set.of())) {
                if (wouldAnswer(node, region)) {
                    owners.add(new Owner(node, regions.get(region)));
                }
            }
        }
        return owners;
    }

    /** Returns what keeps the cluster from having settled: an unserved region, work in hand, or garbage. */
    Optional<String> unsettled() throws IOException {
        List<Long> served =
                owners().stream().map(owner -> owner.region.getId()).sorted().toList();
        List<Long> wanted =
                catalog.regions().stream().map(RegionEntry::getId).sorted().toList();
        if (!served.equals(wanted)) {
            return Optional.of("regions " + served + " are served, but the catalog has " + wanted);
        }
        if (catalog.servers().size() != cluster.living(Role.ROLE_REGION_SERVER).size()
                || !catalog.reserved().isEmpty()) {
            return Optional.of("the catalog has servers " + catalog.servers() + " and reserves " + catalog.reserved());
        }
        Set<String> needed = new HashSet<>();
        for (long region : wanted) {
            Manifest manifest = manifests.get(region);
            if (manifest.getJobsCount() > 0 || manifest.getRetiredCount() > 0) {
                return Optional.of("region " + region + " has jobs or retired files");
            }
            manifest.getFilesList().forEach(file -> needed.add(file.getName()));
            needed.add(MANIFESTS + region);
        }
        catalog.servers().forEach(server -> needed.add("log/" + server.getIncarnation()));
        return objects.list("").stream()
                .map(ObjectStore.Listed::name)
                .filter(name -> name.matches("data/.*|manifest/.*\\.rec|log/.*\\.log"))
                .filter(name -> !needed.contains(name) && !needed.contains(name.substring(0, name.lastIndexOf('/'))))
                .findFirst()
                .map(name -> name + " has not been collected");
    }

    private void onChange(Access access) {
        try {
            if (access.commits(CatalogStore.DIRECTORY)) {
                catalog = new CatalogStore(objects, 0).load();
                catalog.regions().forEach(region -> regions.put(region.getId(), region));
                catalog.tables().forEach(this::checkTiling);
                catalog.regions().forEach(this::checkManifest);
            } else if (access.commits(MANIFESTS)) {
                String name = access.name();
                onManifest(access.host(), Long.parseLong(name.substring(MANIFESTS.length(), name.lastIndexOf('/'))));
            } else if (access.operation() == Operation.FINISH && access.name().startsWith(FileNames.DIRECTORY)) {
                finishedFiles.add(access.name());
            } else if (access.operation() == Operation.DELETE && finishedFiles.remove(access.name())) {
                catalog.regions().forEach(this::checkManifest);
            }
        } catch (IOException e) {
            scheduler.fail("storage cannot be read " + access, e);
        }
    }

    private void onManifest(Host writer, long region) throws IOException {
        Manifest next = new ManifestStore(objects)
                .latest(region)
                .map(ManifestStore.Stored::manifest)
                .orElse(null);
        if (next == null) {
            return;
        }
        Manifest last = manifests.put(region, next);
        if (last != null) {
            boolean newOwner = next.hasOwner()
                    && next.getOwner().getIncarnation() != last.getOwner().getIncarnation();
            if (next.getEpoch() < last.getEpoch() + (newOwner ? 1 : 0)) {
                scheduler.fail(
                        "region " + region + " was claimed under epoch " + next.getEpoch() + " after "
                                + last.getEpoch(),
                        null);
            }
            if (next.getFlushedSequence() < last.getFlushedSequence()) {
                scheduler.fail("the manifest of region " + region + " lost flushed writes", null);
            }
            if (newOwner) {
                claims.computeIfAbsent(writer, first -> new TreeSet<>()).add(region);
                scheduler.after(Duration.ZERO, this::checkOwners);
            }
        }
        catalog.region(region).ifPresent(this::checkManifest);
    }

    private void checkTiling(Table table) {
        ByteString reached = ByteString.EMPTY;
        boolean open = true;
        for (RegionEntry region : catalog.regionsOf(table)) {
            if (!open || !region.getRange().getStart().equals(reached)) {
                scheduler.fail("region " + region.getId() + " does not start where the one before it ends", null);
            }
            reached = region.getRange().getEnd();
            open = !reached.isEmpty();
        }
        if (open) {
            scheduler.fail("the regions of " + table.getName() + " stop short of the last key", null);
        }
    }

    private void checkManifest(RegionEntry region) {
        Manifest manifest = manifests.get(region.getId());
        if (manifest == null || !manifest.getRange().equals(region.getRange())) {
            scheduler.fail("region " + region.getId() + " has no manifest of its range", null);
            return;
        }
        Stream<FileRef> inputs = manifest.getJobsList().stream().flatMap(job -> job.getInputsList().stream());
        Stream.concat(
                        Stream.concat(manifest.getFilesList().stream(), inputs).map(FileRef::getName),
                        manifest.getRetiredList().stream())
                .filter(name -> !finishedFiles.contains(name))
                .forEach(name -> scheduler.fail(
                        "the manifest of region " + region.getId() + " names the missing " + name, null));
    }

    private void checkOwners() {
        List<Owner> owners = owners();
        for (int i = 0; i < owners.size(); i++) {
            for (Owner other : owners.subList(0, i)) {
                RegionEntry a = owners.get(i).region;
                RegionEntry b = other.region;
                if (a.getTable() == b.getTable() && KeyRange.of(a.getRange()).overlaps(KeyRange.of(b.getRange()))) {
                    scheduler.fail(
                            owners.get(i).node.host.name + " serves region " + a.getId() + " while "
                                    + other.node.host.name + " serves region " + b.getId(),
                            null);
                }
            }
        }
    }

    /** A server looks at a key only if it serves the region, and refuses an empty one at once and with no effect. */
    private static boolean wouldAnswer(Node node, long region) {
        List<Reply> replies = new ArrayList<>();
        node.open(replies::add)
                .accept(Call.newBuilder()
                        .setRegion(region)
                        .setGet(ByteString.EMPTY)
                        .build());
        return replies.get(0).getFailure().getCode() == Failure.Code.INVALID;
    }
}
