package io.sinterdb.common.storage;

import io.sinterdb.common.storage.MemoryStorage.Hook;
import io.sinterdb.common.storage.MemoryStorage.Operation;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.NavigableMap;

/** One machine's access to {@link MemoryStorage}, until it crashes. As on S3, a deleted object fails its readers. */
final class MemoryStore implements FileStore {
    private final NavigableMap<String, MemoryFile> files;
    private final Hook before;
    private final Hook after;
    private volatile boolean stopped;

    MemoryStore(NavigableMap<String, MemoryFile> files, Hook before, Hook after) {
        this.files = files;
        this.before = before;
        this.after = after;
    }

    void stop() {
        stopped = true;
    }

    @Override
    public Output create(String name) throws IOException {
        MemoryFile file = call(Operation.CREATE, name, () -> add(name));
        return new Output() {
            private boolean finished;

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                run(Operation.WRITE, name, () -> file.append(ByteBuffer.wrap(bytes, offset, length)));
            }

            @Override
            public void finish() throws IOException {
                run(Operation.FINISH, name, file::sync);
                finished = true;
            }

            @Override
            public void close() throws IOException {
                if (!finished) {
                    delete(name);
                }
            }
        };
    }

    @Override
    public boolean createIfAbsent(String name, byte[] content) throws IOException {
        return call(Operation.CREATE_IF_ABSENT, name, () -> {
            boolean absent = !files.containsKey(name);
            if (absent) {
                add(name).replace(content);
            }
            return absent;
        });
    }

    @Override
    public Appender createAppendable(String name) throws IOException {
        MemoryFile file = call(Operation.CREATE, name, () -> add(name));
        return new Appender() {
            @Override
            public void append(boolean sync, ByteBuffer... parts) throws IOException {
                run(Operation.APPEND, name, () -> List.of(parts).forEach(file::append));
                if (sync) {
                    run(Operation.SYNC, name, file::sync);
                }
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public Input open(String name) throws IOException {
        run(Operation.OPEN, name, () -> find(name));
        return new Input() {
            @Override
            public void read(long position, byte[] into, int offset, int length) throws IOException {
                run(Operation.READ, name, () -> find(name).read(position, into, offset, length));
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public byte[] read(String name) throws IOException {
        return call(Operation.READ, name, () -> find(name).content());
    }

    @Override
    public boolean exists(String name) throws IOException {
        return call(Operation.EXISTS, name, () -> files.containsKey(name));
    }

    @Override
    public List<Listed> list(String directory) throws IOException {
        String prefix = ObjectNames.prefix(directory);
        return call(
                Operation.LIST,
                directory,
                () -> files.subMap(prefix, prefix + Character.MAX_VALUE).entrySet().stream()
                        .map(file -> new Listed(file.getKey(), file.getValue().length()))
                        .toList());
    }

    @Override
    public void delete(String name) throws IOException {
        run(Operation.DELETE, name, () -> files.remove(ObjectNames.check(name)));
    }

    @Override
    public void close() {}

    private MemoryFile add(String name) throws IOException {
        MemoryFile file = new MemoryFile(this);
        if (files.putIfAbsent(ObjectNames.check(name), file) != null) {
            throw new FileAlreadyExistsException(name);
        }
        return file;
    }

    private MemoryFile find(String name) throws IOException {
        MemoryFile file = files.get(ObjectNames.check(name));
        if (file == null) {
            throw new NoSuchFileException(name);
        }
        return file;
    }

    private void run(Operation operation, String name, Action action) throws IOException {
        call(operation, name, () -> {
            action.run();
            return true;
        });
    }

    private <T> T call(Operation operation, String name, Query<T> query) throws IOException {
        checkRunning();
        before.run(operation, name);
        T result;
        synchronized (files) {
            checkRunning();
            result = query.run();
        }
        after.run(operation, name);
        checkRunning();
        return result;
    }

    private void checkRunning() throws IOException {
        if (stopped) {
            throw new IOException("this machine has crashed");
        }
    }

    private interface Action {
        void run() throws IOException;
    }

    private interface Query<T> {
        T run() throws IOException;
    }
}
