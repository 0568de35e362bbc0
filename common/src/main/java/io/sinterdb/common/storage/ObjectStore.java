package io.sinterdb.common.storage;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.Optional;

/**
 * Immutable objects under one root. Names are relative paths with {@code /} between their parts; a name that would
 * leave the root is refused. A missing object is a {@link java.nio.file.NoSuchFileException}. Thread-safe.
 */
public interface ObjectStore extends Closeable {
    /** Starts an object whose name no other attempt uses. Until it is finished, a part of it may be listed. */
    Output create(String name) throws IOException;

    /**
     * Creates a small object atomically and durably, unless the name is taken. After an exception the outcome is
     * unknown.
     *
     * @return whether this call created it
     */
    boolean createIfAbsent(String name, byte[] content) throws IOException;

    Input open(String name) throws IOException;

    /** Reads a small object whole. */
    byte[] read(String name) throws IOException;

    /** As {@link #read}, where a missing object is no failure. */
    default Optional<byte[]> readIfPresent(String name) throws IOException {
        try {
            return Optional.of(read(name));
        } catch (NoSuchFileException e) {
            return Optional.empty();
        }
    }

    /** Lists every object below {@code directory}, at any depth, in name order. */
    List<Listed> list(String directory) throws IOException;

    /** Succeeds if the object is already gone. */
    void delete(String name) throws IOException;

    /** An object's full name and its length. */
    record Listed(String name, long length) {}

    /** An object being written by one thread. Closing it unfinished discards it. */
    interface Output extends Closeable {
        void write(byte[] bytes, int offset, int length) throws IOException;

        /** Makes the object durable under its name. */
        void finish() throws IOException;
    }

    /** Ranged reads of one object. Thread-safe. */
    interface Input extends Closeable {
        /** Reads exactly {@code length} bytes, or throws {@link java.io.EOFException}. */
        void read(long position, byte[] into, int offset, int length) throws IOException;
    }
}
