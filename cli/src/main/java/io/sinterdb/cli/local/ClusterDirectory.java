package io.sinterdb.cli.local;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.common.server.Configuration;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Optional;

/**
 * A local cluster's directory, which one process holds at a time.
 *
 * <pre>
 * storage/     the shared storage
 * zookeeper/   ZooKeeper's data
 * logs/        a log for each server
 * sinter.conf  the settings with which a server joins
 * sinter.lock  locked while the cluster runs; the system frees it however the holder ends
 * </pre>
 */
final class ClusterDirectory implements Closeable {
    private final Path root;
    private final FileChannel lock;

    private ClusterDirectory(Path root, FileChannel lock) {
        this.root = root;
        this.lock = lock;
    }

    static ClusterDirectory lock(Path directory) throws IOException {
        Path root = directory.toAbsolutePath().normalize();
        FileChannel file;
        try {
            Files.createDirectories(root.resolve("logs"));
            file = FileChannel.open(root.resolve("sinter.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        } catch (IOException e) {
            throw CommandException.badInput(root + " is not a directory that can be written; choose another --dir");
        }
        if (!tryLock(file)) {
            file.close();
            throw CommandException.badInput(
                    root + " is in use by another 'sinter local'; stop that one, or choose another --dir");
        }
        return new ClusterDirectory(root, file);
    }

    Path storage() {
        return root.resolve("storage");
    }

    Path zooKeeper() {
        return root.resolve("zookeeper");
    }

    Path logOf(String server) {
        return root.resolve("logs").resolve(server + ".log");
    }

    Path configuration() {
        return root.resolve("sinter.conf");
    }

    /** The port of the last run, where servers that were started by hand still look for ZooKeeper. */
    Optional<Integer> lastZooKeeperPort() {
        try {
            Settings last = Configuration.load(Optional.of(configuration()), name -> Optional.empty(), List.of());
            return Optional.of(last.get(ClusterSettings.ZOOKEEPER).get(0).getPort());
        } catch (IOException noneOrBroken) {
            return Optional.empty();
        }
    }

    /** All that ZooKeeper holds of the last run is dead sessions, which the new servers would have to wait out. */
    void clearZooKeeper() throws IOException {
        Path data = zooKeeper().resolve("version-2");
        if (Files.exists(data)) {
            MoreFiles.deleteRecursively(data, RecursiveDeleteOption.ALLOW_INSECURE);
        }
    }

    void write(Settings settings) throws IOException {
        String text = "# Written at each start of 'sinter local'. A server given this file joins the cluster.\n"
                + Configuration.format(settings);
        // A temporary file is for its owner alone, as befits one that may hold a password.
        Path fresh = Files.writeString(Files.createTempFile(root, "sinter", ".conf"), text);
        Files.move(fresh, configuration(), StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private static boolean tryLock(FileChannel file) throws IOException {
        try {
            return file.tryLock() != null;
        } catch (OverlappingFileLockException heldByThisProcess) {
            return false;
        }
    }
}
