package io.sinterdb.common.storage;

class MemoryStorageTest extends StorageContract {
    private final MemoryStorage memory = new MemoryStorage();

    @Override
    protected Storage connect() {
        return memory.connect().storage();
    }
}
