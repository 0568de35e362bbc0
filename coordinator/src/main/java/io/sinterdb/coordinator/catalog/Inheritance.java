package io.sinterdb.coordinator.catalog;

import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.ClientHistory;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.WriteResult;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.UUID;

/** Works out a new region's first manifest from those of the regions whose data it takes over. It copies no file. */
public final class Inheritance {
    private Inheritance() {}

    /**
     * Returns the first manifest of a region that takes what {@code sources} hold within {@code range}.
     *
     * <p>Jobs are not inherited, so their results are refused. Nor are retired files: only the source's owner had
     * readers on them.
     */
    public static Manifest of(long region, KeyRange range, List<Manifest> sources) {
        Manifest.Builder first = Manifest.newBuilder().setRegion(region).setRange(range.toProto());
        long nextId = 0;
        long largestBytes = -1;
        for (Manifest source : sources) {
            List<FileRef> files = FileRefs.clip(source.getFilesList(), range);
            for (FileRef file : files) {
                // Two sources may use one number for unrelated runs, so each gets numbers of its own.
                first.addFiles(file.toBuilder().setRun(nextId + file.getRun()));
            }
            long lastRun = files.stream().mapToLong(FileRef::getRun).max().orElse(0);
            nextId += Math.max(source.getNextId(), lastRun + 1);

            long bytes = FileRefs.bytes(files);
            double share = files.isEmpty() ? 0 : (double) bytes / FileRefs.bytes(source.getFilesList());
            first.setFlushedBytes(first.getFlushedBytes() + Math.round(source.getFlushedBytes() * share))
                    .setCompactedBytes(first.getCompactedBytes() + Math.round(source.getCompactedBytes() * share))
                    .setFlushedSequence(Math.max(first.getFlushedSequence(), source.getFlushedSequence()));
            if (bytes > largestBytes) {
                largestBytes = bytes;
                first.setPolicyState(source.getPolicyState());
            }
        }
        nextId = Math.max(nextId, 1);
        for (FileRef.Builder file : first.getFilesBuilderList()) {
            file.setId(nextId++);
        }
        return first.setNextId(nextId).addAllClients(clientsOf(sources)).build();
    }

    /** Returns what a snapshot keeps of a region: its files, and nothing that concerns an owner or a client. */
    public static Manifest dataOf(Manifest manifest) {
        return of(
                0,
                KeyRange.of(manifest.getRange()),
                List.of(manifest.toBuilder().clearClients().build()));
    }

    private static Collection<ClientHistory> clientsOf(List<Manifest> sources) {
        Map<UUID, ClientHistory> clients = new TreeMap<>();
        for (Manifest source : sources) {
            for (ClientHistory client : source.getClientsList()) {
                clients.merge(new UUID(client.getClientHigh(), client.getClientLow()), client, Inheritance::union);
            }
        }
        return clients.values();
    }

    private static ClientHistory union(ClientHistory a, ClientHistory b) {
        long settledBelow = Math.max(a.getSettledBelow(), b.getSettledBelow());
        NavigableMap<Long, WriteResult> results = new TreeMap<>(b.getResultsMap());
        results.putAll(a.getResultsMap());
        return a.toBuilder()
                .setSettledBelow(settledBelow)
                .setIdleMillis(Math.min(a.getIdleMillis(), b.getIdleMillis()))
                .clearResults()
                .putAllResults(results.tailMap(settledBelow))
                .build();
    }
}
