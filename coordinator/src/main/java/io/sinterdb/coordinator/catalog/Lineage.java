package io.sinterdb.coordinator.catalog;

import io.sinterdb.common.manifest.FileNames;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.RegionEntry;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * What a region's entry says of its files, so that a repair can find them when the manifest is lost.
 *
 * <p>An ancestor wrote its last file before its heirs began, so everything under its id may be theirs. A file that
 * came by way of a snapshot or a backup is named singly, since its neighbours may hold another table's later writes.
 */
public final class Lineage {
    private Lineage() {}

    /** Begins the entry of a region that starts with the manifest's files, and takes the place of {@code sources}. */
    public static RegionEntry.Builder entryOf(long id, Manifest first, List<RegionEntry> sources) {
        Set<Long> ancestors = new TreeSet<>();
        for (RegionEntry source : sources) {
            ancestors.add(source.getId());
            ancestors.addAll(source.getAncestorsList());
        }
        ancestors.retainAll(writersOf(namesIn(first)));
        RegionEntry.Builder entry =
                RegionEntry.newBuilder().setId(id).setRange(first.getRange()).addAllAncestors(ancestors);
        return entry.addAllBorrowed(untraced(entry.build(), first));
    }

    /** Returns the names of the manifest's files that the entry does not lead to. */
    public static List<String> untraced(RegionEntry region, Manifest manifest) {
        return namesIn(manifest).stream()
                .filter(file -> !leadsTo(region, file))
                .distinct()
                .toList();
    }

    /** Whether the region may have used the file. */
    public static boolean leadsTo(RegionEntry region, String file) {
        Optional<Long> writer = FileNames.regionOf(file);
        return writer.filter(id -> id == region.getId()
                                || region.getAncestorsList().contains(id))
                        .isPresent()
                || region.getBorrowedList().contains(file);
    }

    /** Returns the ids under which the files that the region may have used are stored. */
    public static Set<Long> writers(RegionEntry region) {
        Set<Long> writers = writersOf(region.getBorrowedList());
        writers.addAll(region.getAncestorsList());
        writers.add(region.getId());
        return writers;
    }

    private static Set<Long> writersOf(List<String> files) {
        Set<Long> writers = new TreeSet<>();
        files.forEach(file -> FileNames.regionOf(file).ifPresent(writers::add));
        return writers;
    }

    private static List<String> namesIn(Manifest manifest) {
        return manifest.getFilesList().stream().map(FileRef::getName).toList();
    }
}
