package io.sinterdb.common.membership;

import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.storage.ObjectStore;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.UUID;

/**
 * Ties a cluster to its storage: an empty object, {@code cluster/ID}, lies under each storage root, and ZooKeeper
 * holds the id while it holds anything.
 */
public final class ClusterIdentity {
    private static final String DIRECTORY = "cluster";

    private final ObjectStore data;
    private final ObjectStore logs;

    /** Takes the roots of the data and of the logs, which may be the same. */
    public ClusterIdentity(ObjectStore data, ObjectStore logs) {
        this.data = data;
        this.logs = logs;
    }

    /** Returns the id that this storage bears, or gives it one. Should two servers both give one, either will do. */
    String findOrCreate() throws IOException {
        for (ObjectStore.Listed marker : data.list(DIRECTORY)) {
            String id = marker.name().substring(DIRECTORY.length() + 1);
            if (id.matches("[0-9a-f-]{36}")) {
                return id;
            }
        }
        String id = UUID.randomUUID().toString();
        // The log's root first, so that a crash between the two leaves no id that only the data bears.
        for (ObjectStore root : List.of(logs, data)) {
            root.createIfAbsent(DIRECTORY + "/" + id, new byte[0]);
        }
        return id;
    }

    /** Throws {@link SettingException} unless both roots belong to the cluster. */
    void check(String id) throws IOException {
        check(id, data, "storage.uri");
        check(id, logs, "log.uri");
    }

    private static void check(String id, ObjectStore root, String setting) throws IOException {
        try {
            root.read(DIRECTORY + "/" + id);
        } catch (NoSuchFileException e) {
            throw new SettingException("this server's " + setting + " is not the cluster's, for it lacks " + DIRECTORY
                    + "/" + id + "; give it the storage that the other servers use, or give a new cluster a"
                    + " zookeeper.root of its own");
        }
    }
}
