package io.sinterdb.common.storage;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Storage in a directory that several processes share. The file system must have hard links. */
final class DirectoryStore implements FileStore {
    private static final Logger LOG = LoggerFactory.getLogger(DirectoryStore.class);
    private static final int CREATE_ATTEMPTS = 100;

    private final Path root;

    private DirectoryStore(Path root) {
        this.root = root;
    }

    /** The directory is made by the first write, so that reading a mistyped path leaves nothing behind. */
    static DirectoryStore at(Path root) throws IOException {
        if (Files.exists(root) && !Files.isDirectory(root)) {
            throw new IOException(root + " is a file; storage needs a directory");
        }
        DirectoryStore store = new DirectoryStore(root.toAbsolutePath().normalize());
        store.sweepScratch();
        return store;
    }

    @Override
    public Output create(String name) throws IOException {
        Path file = resolve(name);
        return new DirectoryOutput(this, name, inParent(file, () -> FileChannel.open(file, CREATE_NEW, WRITE)));
    }

    @Override
    public boolean createIfAbsent(String name, byte[] content) throws IOException {
        Path file = resolve(name);
        Path scratch =
                root.resolve(ObjectNames.SCRATCH).resolve(UUID.randomUUID().toString());
        boolean created;
        try (FileChannel channel = inParent(scratch, () -> FileChannel.open(scratch, CREATE_NEW, WRITE))) {
            writeFully(channel, ByteBuffer.wrap(content));
            channel.force(true);
            created = inParent(file, () -> link(file, scratch));
        } finally {
            Files.deleteIfExists(scratch);
        }
        // Also if the name was taken: it may be the caller's own attempt that failed just before this step.
        syncParents(name);
        return created;
    }

    @Override
    public Appender createAppendable(String name) throws IOException {
        Path file = resolve(name);
        FileChannel channel = inParent(file, () -> FileChannel.open(file, CREATE_NEW, WRITE));
        try {
            syncParents(name);
        } catch (IOException e) {
            channel.close();
            throw e;
        }
        return new DirectoryAppender(channel);
    }

    @Override
    public Input open(String name) throws IOException {
        return new DirectoryInput(resolve(name));
    }

    @Override
    public byte[] read(String name) throws IOException {
        return Files.readAllBytes(resolve(name));
    }

    @Override
    public boolean exists(String name) throws IOException {
        try {
            root.getFileSystem().provider().checkAccess(resolve(name));
            return true;
        } catch (NoSuchFileException e) {
            return false;
        }
    }

    @Override
    public List<Listed> list(String directory) throws IOException {
        List<Listed> found = new ArrayList<>();
        collect(ObjectNames.prefix(directory), found);
        found.sort(Comparator.comparing(Listed::name));
        return found;
    }

    @Override
    public void delete(String name) throws IOException {
        Path file = resolve(name);
        Files.deleteIfExists(file);
        try {
            for (Path parent = file.getParent(); parent != null && !parent.equals(root); parent = parent.getParent()) {
                if (Files.isSymbolicLink(parent)) {
                    break;
                }
                Files.deleteIfExists(parent);
            }
        } catch (FileSystemException stillInUse) {
            // Only empty directories go.
        }
    }

    @Override
    public void close() {}

    /** Makes a name durable. Every level is synced, since whoever made a directory may not have got that far. */
    void syncParents(String name) throws IOException {
        for (Path parent = resolve(name).getParent();
                parent != null && parent.startsWith(root);
                parent = parent.getParent()) {
            try (FileChannel channel = FileChannel.open(parent)) {
                channel.force(true);
            } catch (NoSuchFileException deletedSince) {
                return;
            }
        }
    }

    static void writeFully(FileChannel channel, ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            channel.write(bytes);
        }
    }

    private Path resolve(String name) {
        return root.resolve(ObjectNames.check(name));
    }

    /** A rename would replace an existing file; a link refuses to. */
    private static boolean link(Path file, Path existing) throws IOException {
        try {
            Files.createLink(file, existing);
            return true;
        } catch (FileAlreadyExistsException e) {
            return false;
        }
    }

    /** Runs a step that needs the file's directory, which a delete may prune again at any moment. */
    private static <T> T inParent(Path file, Step<T> step) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                return step.run();
            } catch (NoSuchFileException e) {
                if (attempt == CREATE_ATTEMPTS) {
                    throw e;
                }
            }
            try {
                Files.createDirectories(file.getParent());
            } catch (NoSuchFileException | FileAlreadyExistsException prunedMeanwhile) {
                // The next attempt finds out.
            }
        }
    }

    private void collect(String prefix, List<Listed> found) throws IOException {
        for (Path entry : entries(root.resolve(prefix))) {
            String name = prefix + entry.getFileName();
            try {
                BasicFileAttributes attributes = Files.readAttributes(entry, BasicFileAttributes.class);
                if (!attributes.isDirectory()) {
                    found.add(new Listed(name, attributes.size()));
                } else if (!name.equals(ObjectNames.SCRATCH)) {
                    collect(name + "/", found);
                }
            } catch (NoSuchFileException deletedSince) {
                // Leaving it out could hide both a watermark and the one that replaced it.
                found.add(new Listed(name, 0));
            }
        }
    }

    private static List<Path> entries(Path directory) throws IOException {
        List<Path> entries = new ArrayList<>();
        try (DirectoryStream<Path> stream = Files.newDirectoryStream(directory)) {
            stream.forEach(entries::add);
        } catch (NoSuchFileException | NotDirectoryException e) {
            return List.of();
        } catch (DirectoryIteratorException e) {
            throw new IOException("cannot list " + directory, e);
        }
        return entries;
    }

    private void sweepScratch() {
        Instant limit = Instant.now().minus(ObjectNames.SCRATCH_LIFE);
        try {
            for (Path file : entries(root.resolve(ObjectNames.SCRATCH))) {
                if (Files.getLastModifiedTime(file).toInstant().isBefore(limit)) {
                    Files.deleteIfExists(file);
                }
            }
        } catch (IOException e) {
            LOG.debug("Left the temporary files in {} for the next start", root, e);
        }
    }

    private interface Step<T> {
        T run() throws IOException;
    }
}
