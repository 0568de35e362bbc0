package io.sinterdb.regionserver.log;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.storage.FencedException;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.regionserver.region.Backoff;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One incarnation's log, and the thread that orders every write on the server.
 *
 * <p>A batch is applied to memtables before it is appended, and a failed append may yet be replayed. So a batch is
 * never given up: it is appended again until it succeeds or the log is sealed, and nothing overtakes it.
 */
public final class Log {
    private static final Logger LOG = LoggerFactory.getLogger(Log.class);

    private final Environment environment;
    private final Executor thread;
    private final LogStore.Writer writer;
    private final LongAdder loggedBytes;
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private volatile LogMark end;
    private volatile @Nullable String problem;

    // The thread's alone.
    private final Queue<Runnable> heldBack = new ArrayDeque<>();
    private long bytesAtLastRoll;

    /** The executor must run tasks one at a time and in order. */
    public Log(Environment environment, Executor thread, LogStore.Writer writer, LongAdder loggedBytes) {
        this.environment = environment;
        this.thread = thread;
        this.writer = writer;
        this.loggedBytes = loggedBytes;
        this.end = new LogMark(writer.position(), 0);
    }

    /** What becomes of a batch. Both run on the log's thread. */
    public interface Outcome {
        void onLogged();

        /** The batch is not logged yet, and may never be. This is called once at most, and may precede onLogged. */
        void onDelayed(ServiceException cause);
    }

    /** Runs a task on the log's thread, at a moment when everything applied is also logged, or the log has ended. */
    public void execute(Runnable task) {
        thread.execute(() -> {
            if (problem == null) {
                task.run();
            } else {
                heldBack.add(task);
            }
        });
    }

    /** The place of the next batch. Any thread may ask. */
    public LogMark end() {
        return end;
    }

    /** Why appends are failing, if they are. Any thread may ask. */
    public @Nullable String problem() {
        return problem;
    }

    /** Completes once the log is found sealed, or is closed. */
    public CompletableFuture<Void> ended() {
        return ended;
    }

    /** Appends a batch and clears it. */
    public void append(LogBatch batch, boolean sync, Outcome outcome) {
        append(batch, sync, outcome, 0);
    }

    /** Lets a later trim remove all that is logged so far. */
    public void roll() {
        if (end.bytesBefore() == bytesAtLastRoll || ended.isDone()) {
            return;
        }
        try {
            writer.roll();
            bytesAtLastRoll = end.bytesBefore();
            end = new LogMark(writer.position(), end.bytesBefore());
        } catch (FencedException e) {
            onSealed(e);
        } catch (IOException e) {
            LOG.debug("Could not roll the log", e);
        }
    }

    public void close() {
        ended.complete(null);
        thread.execute(() -> {
            resume();
            try {
                writer.close();
            } catch (IOException e) {
                LOG.debug("Could not close the log", e);
            }
        });
    }

    private void append(LogBatch batch, boolean sync, Outcome outcome, int failures) {
        try {
            if (ended.isDone()) {
                throw new FencedException("this server has given up its log");
            }
            writer.append(batch.buffer(), sync);
        } catch (IOException e) {
            if (e instanceof FencedException sealed) {
                onSealed(sealed);
            } else {
                problem = "the log cannot be written (" + e.getMessage() + "); free some space or mend the storage";
                environment.schedule(
                        Backoff.STORAGE.after(failures + 1), thread, () -> append(batch, sync, outcome, failures + 1));
            }
            if (failures == 0) {
                LOG.warn("Writes are refused: {}", e.getMessage());
                outcome.onDelayed(ServiceException.of(e));
            }
            return;
        }
        if (failures > 0) {
            LOG.info("The log takes writes again");
        }
        loggedBytes.add(batch.length());
        end = new LogMark(writer.position(), end.bytesBefore() + batch.length());
        batch.clear();
        outcome.onLogged();
        resume();
    }

    private void onSealed(FencedException cause) {
        if (ended.complete(null)) {
            LOG.warn("Other servers have taken this one's regions: {}", cause.getMessage());
        }
        resume();
    }

    private void resume() {
        problem = null;
        for (Runnable task = heldBack.poll(); task != null; task = heldBack.poll()) {
            execute(task);
        }
    }
}
