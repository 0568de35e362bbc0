package io.sinterdb.coordinator.compaction;

import io.sinterdb.common.chain.RecordChain;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.SchedulerMemory;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Carries pauses and load curves from one leader to the next. Nothing here bears on the data's safety, so the last
 * writer wins. One thread uses it, and may block.
 */
final class StoredMemory {
    private static final String DIRECTORY = "scheduler";

    private final RecordChain chain;
    private @Nullable SchedulerMemory stored;
    private volatile @Nullable String problem;

    StoredMemory(ObjectStore objects) {
        this.chain = new RecordChain(objects, DIRECTORY, "scheduler memory", 1);
    }

    /** Reads the last leader's memory if that is still to do, so as never to overwrite it unread, and then saves. */
    void exchange(Consumer<SchedulerMemory> restore, Supplier<SchedulerMemory> present) throws IOException {
        try {
            if (stored == null) {
                stored = SchedulerMemory.parseFrom(
                        chain.latest().map(RecordChain.Entry::payload).orElse(new byte[0]));
                restore.accept(stored);
            }
            SchedulerMemory memory = present.get();
            if (!memory.equals(stored)) {
                long number = chain.latest().map(RecordChain.Entry::number).orElse(0L) + 1;
                chain.commit(number, memory.toByteArray());
                stored = memory;
                chain.collectBelow(number);
            }
            problem = null;
        } catch (IOException e) {
            problem = "compaction pauses and load curves are not being stored (" + e.getMessage()
                    + "); if they are damaged, delete '" + DIRECTORY + "' in the storage";
            throw e;
        }
    }

    /** Any thread may ask. */
    Optional<String> problem() {
        return Optional.ofNullable(problem);
    }
}
