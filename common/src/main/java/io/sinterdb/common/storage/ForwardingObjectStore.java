package io.sinterdb.common.storage;

import java.io.IOException;
import java.util.List;

/** Passes every call to another store, so that a wrapper overrides only what it changes. */
public interface ForwardingObjectStore extends ObjectStore {
    ObjectStore real();

    @Override
    default Output create(String name) throws IOException {
        return real().create(name);
    }

    @Override
    default boolean createIfAbsent(String name, byte[] content) throws IOException {
        return real().createIfAbsent(name, content);
    }

    @Override
    default Input open(String name) throws IOException {
        return real().open(name);
    }

    @Override
    default byte[] read(String name) throws IOException {
        return real().read(name);
    }

    @Override
    default List<Listed> list(String directory) throws IOException {
        return real().list(directory);
    }

    @Override
    default void delete(String name) throws IOException {
        real().delete(name);
    }

    @Override
    default void close() throws IOException {
        real().close();
    }
}
