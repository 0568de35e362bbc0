package io.sinterdb.coordinator.upkeep;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.common.manifest.ManifestStore;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.coordinator.catalog.Inheritance;
import io.sinterdb.coordinator.catalog.Lineage;
import io.sinterdb.coordinator.snapshot.Copies;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A repair's work on storage. Every method of an instance blocks. */
final class Salvage {
    private static final Logger LOG = LoggerFactory.getLogger(Salvage.class);

    private final ObjectStore objects;
    private final LogStore logs;

    Salvage(ObjectStore objects, LogStore logs) {
        this.objects = objects;
        this.logs = logs;
    }

    /** Returns the manifest without the named files, and without the jobs that read them. */
    static Manifest without(Manifest manifest, Set<String> names) {
        Predicate<FileRef> kept = file -> !names.contains(file.getName());
        return manifest.toBuilder()
                .clearFiles()
                .addAllFiles(manifest.getFilesList().stream().filter(kept).toList())
                .clearJobs()
                .addAllJobs(manifest.getJobsList().stream()
                        .filter(job -> job.getInputsList().stream().allMatch(kept))
                        .toList())
                .build();
    }

    /** Returns a failure to read if it is damage. A newer release's work is none, and so ends the repair. */
    static CorruptionException asDamage(CorruptionException failure) {
        if (failure.isNewerFormat()) {
            throw new ServiceException(
                    Code.CONFLICT, "a repair would discard what a newer release wrote: " + failure.getMessage());
        }
        return failure;
    }

    Optional<CorruptionException> damageTo(FileRef file) throws IOException {
        return Copies.damageTo(objects, file).map(Salvage::asDamage);
    }

    Optional<CorruptionException> damageToLog(Manifest.Owner owner) throws IOException {
        return readLog(owner, batch -> {});
    }

    /** Copies an object into the quarantine, unless it is missing. The collector deletes the original in its time. */
    void setAside(String name) throws IOException {
        Optional<ObjectStore.Listed> object = find(name);
        if (object.isPresent()) {
            Quarantine.copy(objects, object.get());
        }
    }

    /** Returns the name of an object's copy in the quarantine, if it has one. */
    Optional<String> copyOf(String name) throws IOException {
        return find(Quarantine.nameOf(name)).map(ObjectStore.Listed::name);
    }

    /**
     * Copies the owner's log, up to the damage, into a new sealed one, and returns a manifest that names it. Batches
     * beyond the damage stay out, so that the region goes back to a state that it really had.
     */
    Manifest withIntactLog(Manifest manifest, long copy) throws IOException {
        Quarantine.keepLog(objects, manifest.getOwner().getIncarnation());
        try (LogStore.Writer writer = logs.create(copy)) {
            readLog(manifest.getOwner(), batch -> writer.append(batch, true));
        } finally {
            logs.seal(copy);
        }
        return manifest.toBuilder()
                .setOwner(Manifest.Owner.newBuilder().setIncarnation(copy))
                .build();
    }

    /**
     * Returns a first manifest for the heir of a region whose own is lost, with every intact file of its {@link
     * Lineage}. Reads go by sequence number, so files that had been replaced do no harm, except that they may hold
     * values whose tombstones are gone.
     */
    Manifest rebuild(RegionEntry region, long heir) throws IOException {
        List<ObjectStore.Listed> damaged =
                new ArrayList<>(objects.list(ManifestStore.DIRECTORY + "/" + region.getId()));
        Manifest.Builder found = Manifest.newBuilder();
        for (ObjectStore.Listed object : filesOf(region)) {
            Optional<FileRef> file = describeIfIntact(object);
            if (file.isEmpty()) {
                damaged.add(object);
            } else {
                found.addFiles(file.get().toBuilder().setRun(found.getFilesCount() + 1L))
                        .setFlushedSequence(Math.max(
                                found.getFlushedSequence(),
                                file.get().getStats().getMaxSequence()));
            }
        }
        for (ObjectStore.Listed object : damaged) {
            Quarantine.copy(objects, object);
        }
        // Nothing says any more which dead server's log holds the region's last writes.
        for (long log : logs.list()) {
            if (logs.isSealed(log)) {
                Quarantine.keepLog(objects, log);
            }
        }
        return Inheritance.of(heir, KeyRange.of(region.getRange()), List.of(found.build()));
    }

    private List<ObjectStore.Listed> filesOf(RegionEntry region) throws IOException {
        List<ObjectStore.Listed> files = new ArrayList<>();
        for (long writer : Lineage.writers(region)) {
            files.addAll(objects.list(FileNames.DIRECTORY + "/" + writer));
        }
        files.removeIf(file -> !Lineage.leadsTo(region, file.name()));
        return files;
    }

    private Optional<ObjectStore.Listed> find(String name) throws IOException {
        return objects.list(name.substring(0, name.lastIndexOf('/'))).stream()
                .filter(object -> object.name().equals(name))
                .findFirst();
    }

    private Optional<FileRef> describeIfIntact(ObjectStore.Listed object) throws IOException {
        try {
            FileRef file = SortedFile.describe(objects, object.name(), object.length());
            Optional<CorruptionException> damage = damageTo(file);
            if (damage.isPresent()) {
                throw damage.get();
            }
            return Optional.of(file);
        } catch (CorruptionException e) {
            LOG.warn("A rebuilt region goes without a file: {}", asDamage(e).getMessage());
            return Optional.empty();
        }
    }

    private Optional<CorruptionException> readLog(Manifest.Owner owner, LogStore.BatchConsumer consumer)
            throws IOException {
        try {
            logs.read(owner.getIncarnation(), owner.getLogPosition(), consumer);
            return Optional.empty();
        } catch (CorruptionException e) {
            return Optional.of(asDamage(e));
        }
    }
}
