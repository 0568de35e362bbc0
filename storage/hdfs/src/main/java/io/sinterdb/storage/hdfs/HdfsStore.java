package io.sinterdb.storage.hdfs;

import static io.sinterdb.storage.hdfs.HdfsErrors.call;
import static io.sinterdb.storage.hdfs.HdfsErrors.run;

import io.sinterdb.common.storage.FileStore;
import io.sinterdb.common.storage.ObjectNames;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Options.Rename;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Storage in a directory of HDFS, where recovering a file's lease revokes its writer. */
final class HdfsStore implements FileStore {
    private static final Logger LOG = LoggerFactory.getLogger(HdfsStore.class);
    private static final Duration RECOVERY_POLL = Duration.ofMillis(50);
    /** Asking again abandons a recovery that is under way, and one takes a DataNode heartbeat or more. */
    private static final Duration RECOVERY_PATIENCE = Duration.ofSeconds(60);

    private static final int RENAME_ATTEMPTS = 100;
    private static final int COPY_BYTES = 64 << 10;

    private final DistributedFileSystem hdfs;
    private final Path root;

    private HdfsStore(DistributedFileSystem hdfs, Path root) {
        this.hdfs = hdfs;
        this.root = root;
    }

    static HdfsStore at(DistributedFileSystem hdfs, Path root) {
        HdfsStore store = new HdfsStore(hdfs, root);
        store.sweepScratch();
        return store;
    }

    @Override
    public Output create(String name) throws IOException {
        FSDataOutputStream stream = call(name, () -> createFile(resolve(name)));
        return new Output() {
            private boolean finished;

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                run(name, () -> stream.write(bytes, offset, length));
            }

            @Override
            public void finish() throws IOException {
                run(name, stream::close);
                finished = true;
            }

            @Override
            public void close() throws IOException {
                if (!finished) {
                    try {
                        stream.close();
                    } finally {
                        delete(name);
                    }
                }
            }
        };
    }

    @Override
    public boolean createIfAbsent(String name, byte[] content) throws IOException {
        Path file = resolve(name);
        Path scratch = new Path(root, ObjectNames.SCRATCH + "/" + UUID.randomUUID());
        boolean created = false;
        try {
            created = call(name, () -> {
                try (FSDataOutputStream stream = createFile(scratch)) {
                    stream.write(content);
                }
                return renameIfAbsent(scratch, file);
            });
            return created;
        } finally {
            if (!created) {
                call(name, () -> hdfs.delete(scratch, false));
            }
        }
    }

    @Override
    public Appender createAppendable(String name) throws IOException {
        FSDataOutputStream stream = call(name, () -> createFile(resolve(name)));
        byte[] copy = new byte[COPY_BYTES];
        return new Appender() {
            @Override
            public void append(boolean sync, ByteBuffer... parts) throws IOException {
                for (ByteBuffer part : parts) {
                    while (part.hasRemaining()) {
                        int length = Math.min(part.remaining(), copy.length);
                        part.get(copy, 0, length);
                        run(name, () -> stream.write(copy, 0, length));
                    }
                }
                run(name, sync ? stream::hsync : stream::hflush);
            }

            @Override
            public void close() throws IOException {
                stream.close();
            }
        };
    }

    @Override
    public Input open(String name) throws IOException {
        FSDataInputStream stream = call(name, () -> hdfs.open(resolve(name)));
        return new Input() {
            @Override
            public void read(long position, byte[] into, int offset, int length) throws IOException {
                run(name, () -> stream.readFully(position, into, offset, length));
            }

            @Override
            public void close() throws IOException {
                stream.close();
            }
        };
    }

    /** Reads to the end of the stream, since the length that the NameNode lists for an open file is stale. */
    @Override
    public byte[] read(String name) throws IOException {
        return call(name, () -> {
            try (FSDataInputStream stream = hdfs.open(resolve(name))) {
                return stream.readAllBytes();
            }
        });
    }

    @Override
    public boolean exists(String name) throws IOException {
        return call(name, () -> hdfs.exists(resolve(name)));
    }

    @Override
    public List<Listed> list(String directory) throws IOException {
        List<Listed> found = new ArrayList<>();
        run(directory, () -> collect(ObjectNames.prefix(directory), found));
        found.sort(Comparator.comparing(Listed::name));
        return found;
    }

    @Override
    public void delete(String name) throws IOException {
        Path file = resolve(name);
        call(name, () -> hdfs.delete(file, false));
        try {
            for (Path parent = file.getParent(); parent.depth() > root.depth(); parent = parent.getParent()) {
                // Asking first spares the NameNode's log an exception for each directory that is in use.
                if (hdfs.getContentSummary(parent).getFileAndDirectoryCount() > 1) {
                    break;
                }
                hdfs.delete(parent, false);
            }
        } catch (IOException e) {
            LOG.debug("Did not prune the directory of {}", file, e);
        }
    }

    @Override
    public boolean canRevoke() {
        return true;
    }

    /** The writer can still succeed after the recovery has begun; only the closed file is a fence. */
    @Override
    public void revoke(String name) throws IOException {
        Path file = resolve(name);
        long deadline = System.nanoTime() + RECOVERY_PATIENCE.toNanos();
        try {
            for (boolean closed = hdfs.recoverLease(file); !closed; closed = hdfs.isFileClosed(file)) {
                if (System.nanoTime() - deadline > 0) {
                    throw new IOException("HDFS has not recovered the lease on " + file + "; are its DataNodes up?");
                }
                Thread.sleep(RECOVERY_POLL.toMillis());
            }
        } catch (FileNotFoundException e) {
            LOG.debug("{} was trimmed before its lease was recovered", file, e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while recovering the lease on " + file);
        }
    }

    @Override
    public void close() throws IOException {
        hdfs.close();
    }

    private Path resolve(String name) {
        return new Path(root, ObjectNames.check(name));
    }

    /** Erasure-coded files ignore syncs, so ours are replicated whatever the directory's policy. */
    private FSDataOutputStream createFile(Path file) throws IOException {
        return hdfs.createFile(file)
                .overwrite(false)
                .recursive()
                .replicate()
                .syncBlock()
                .build();
    }

    private boolean renameIfAbsent(Path scratch, Path file) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                hdfs.rename(scratch, file, Rename.NONE);
                return true;
            } catch (FileAlreadyExistsException e) {
                return false;
            } catch (FileNotFoundException e) {
                // The directory is new, or a delete has just pruned it.
                if (attempt == RENAME_ATTEMPTS) {
                    throw e;
                }
                hdfs.mkdirs(file.getParent());
            }
        }
    }

    private void collect(String prefix, List<Listed> found) throws IOException {
        Path directory = prefix.isEmpty() ? root : new Path(root, prefix);
        for (FileStatus entry : entries(directory)) {
            String name = prefix + entry.getPath().getName();
            if (entry.isDirectory()) {
                if (!name.equals(ObjectNames.SCRATCH)) {
                    collect(name + "/", found);
                }
            } else if (entry.getPath().depth() > directory.depth()) { // HDFS lists a file as its own child.
                found.add(new Listed(name, entry.getLen()));
            }
        }
    }

    private List<FileStatus> entries(Path directory) throws IOException {
        try {
            return List.of(hdfs.listStatus(directory));
        } catch (FileNotFoundException e) {
            return List.of();
        }
    }

    private void sweepScratch() {
        long limit = Instant.now().minus(ObjectNames.SCRATCH_LIFE).toEpochMilli();
        try {
            for (FileStatus file : entries(new Path(root, ObjectNames.SCRATCH))) {
                if (file.getModificationTime() < limit) {
                    hdfs.delete(file.getPath(), false);
                }
            }
        } catch (IOException e) {
            LOG.debug("Left the temporary files in {} for the next start", root, e);
        }
    }
}
