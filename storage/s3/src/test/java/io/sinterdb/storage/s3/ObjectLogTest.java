package io.sinterdb.storage.s3;

import io.sinterdb.common.storage.LogFaults;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.MemoryStorage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;

class ObjectLogTest extends LogFaults {
    private final List<LogStore> opened = new ArrayList<>();

    @Override
    protected LogStore logsIn(MemoryStorage storage) {
        LogStore logs = new ObjectLogStore(storage.objects());
        opened.add(logs);
        return logs;
    }

    @AfterEach
    void close() throws IOException {
        for (LogStore logs : opened) {
            logs.close();
        }
    }
}
