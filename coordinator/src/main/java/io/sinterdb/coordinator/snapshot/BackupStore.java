package io.sinterdb.coordinator.snapshot;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.TableImage;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.SnapshotInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Backups at one URI. They share files, whose names are unique to the attempt that wrote them, so a second backup
 * copies only what is new. Every method blocks.
 *
 * <pre>
 * backup/images/SNAPSHOT.image    written last, so a backup that is listed is whole
 * backup/files/data/REGION/FILE
 * </pre>
 */
final class BackupStore {
    private static final Logger LOG = LoggerFactory.getLogger(BackupStore.class);
    private static final String IMAGES = "backup/images";
    private static final String FILES = "backup/files";
    private static final String SUFFIX = ".image";

    private final ObjectStore store;

    BackupStore(ObjectStore store) {
        this.store = store;
    }

    List<SnapshotInfo> list() throws IOException {
        List<SnapshotInfo> backups = new ArrayList<>();
        for (String name : imageNames()) {
            backups.add(Images.read(store, name).getInfo());
        }
        backups.sort(Comparator.comparingLong(SnapshotInfo::getCreatedTime));
        return backups;
    }

    TableImage get(String snapshot) throws IOException {
        return find(snapshot)
                .orElseThrow(() -> new ServiceException(
                        Code.NOT_FOUND,
                        "the location holds no backup '" + snapshot + "'; 'sinter backup list' shows what it holds"));
    }

    private Optional<TableImage> find(String snapshot) throws IOException {
        String name = imageName(snapshot);
        return imageNames().contains(name) ? Optional.of(Images.read(store, name)) : Optional.empty();
    }

    /** Returns the image's files that are not known to be here whole. Those of an unfinished backup are read to see. */
    List<FileRef> missingFiles(TableImage image) throws IOException {
        checkNameIsFree(image);
        Set<String> vouchedFor = new HashSet<>();
        for (String name : imageNames()) {
            try {
                vouchedFor.addAll(Images.filesOf(Images.read(store, name).getRegionsList())
                        .keySet());
            } catch (CorruptionException e) {
                LOG.warn("An earlier backup is damaged: {}", e.getMessage());
            }
        }
        Set<ObjectStore.Listed> present = new HashSet<>(store.list(FILES));
        List<FileRef> missing = new ArrayList<>();
        for (FileRef file : Images.filesOf(image.getRegionsList()).values()) {
            FileRef copy = copyOf(file);
            boolean whole = present.contains(new ObjectStore.Listed(copy.getName(), copy.getLength()))
                    && (vouchedFor.contains(file.getName())
                            || Copies.damageTo(store, copy).isEmpty());
            if (!whole) {
                missing.add(file);
            }
        }
        return missing;
    }

    void save(ObjectStore cluster, FileRef file) throws IOException {
        Copies.copyVerified(cluster, file, store, copyOf(file).getName());
    }

    void finish(TableImage image) throws IOException {
        if (!Images.write(store, imageName(image.getInfo().getName()), image)) {
            checkNameIsFree(image);
        }
    }

    void fetch(FileRef file, ObjectStore cluster, String name) throws IOException {
        Copies.copyVerified(store, copyOf(file), cluster, name);
    }

    /** A backup of the very same snapshot is no obstacle: repeating it puts back files that are missing. */
    private void checkNameIsFree(TableImage image) throws IOException {
        String snapshot = image.getInfo().getName();
        if (find(snapshot).filter(found -> !found.equals(image)).isPresent()) {
            throw new ServiceException(
                    Code.ALREADY_EXISTS,
                    "the location holds a backup of another snapshot named '" + snapshot
                            + "'; take a snapshot under a new name");
        }
    }

    private List<String> imageNames() throws IOException {
        return store.list(IMAGES).stream()
                .map(ObjectStore.Listed::name)
                .filter(name -> name.endsWith(SUFFIX))
                .toList();
    }

    private static String imageName(String snapshot) {
        return IMAGES + "/" + snapshot + SUFFIX;
    }

    private static FileRef copyOf(FileRef file) {
        return file.toBuilder().setName(FILES + "/" + file.getName()).build();
    }
}
