package io.sinterdb.regionserver.data;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.settings.RegionServerSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.region.Resources;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;

/** The scans that are waiting for their clients to ask for another page. One that is filling a page is not here. */
final class Scanners {
    private record Idle(Scanner scanner, long sinceNanos) {}

    private final Environment environment;
    private final int maxOpen;
    private final long idleNanos;

    @GuardedBy("this")
    private final Map<Long, Idle> idle = new LinkedHashMap<>();

    /** Those with an id that are filling a page. One that leaves this map meanwhile is closed when it is done. */
    @GuardedBy("this")
    private final Map<Long, Scanner> busy = new HashMap<>();

    @GuardedBy("this")
    private long lastId;

    Scanners(Resources resources) {
        Settings settings = resources.context().settings();
        this.environment = resources.environment();
        this.maxOpen = settings.get(RegionServerSettings.MAX_OPEN_SCANS);
        this.idleNanos = settings.get(RegionServerSettings.SCAN_IDLE_TIMEOUT).toNanos();
    }

    synchronized Scanner take(Session owner, long id) {
        Idle waiting = idle.get(id);
        if (waiting == null || waiting.scanner().owner() != owner) {
            throw new ServiceException(Code.SCAN_EXPIRED, "the scan was idle too long, or its region has moved");
        }
        idle.remove(id);
        busy.put(id, waiting.scanner());
        return waiting.scanner();
    }

    /** Returns the id that asks for the scanner's next page, or zero if it has none and is closed. */
    long putBack(Scanner scanner) {
        if (scanner.isExhausted()) {
            discard(scanner);
            return 0;
        }
        synchronized (this) {
            if (scanner.id() == 0 && idle.size() + busy.size() >= maxOpen) {
                throw new ServiceException(
                        Code.OVERLOADED,
                        maxOpen + " scans are open on this server; close some, or raise scan.max-open");
            }
            if (scanner.id() == 0) {
                scanner.setId(++lastId);
            } else if (busy.remove(scanner.id()) == null) {
                throw new ServiceException(Code.SCAN_EXPIRED, "the scan was closed");
            }
            idle.put(scanner.id(), new Idle(scanner, environment.nanoTime()));
            return scanner.id();
        }
    }

    /** Closes a scanner that the caller has. */
    void discard(Scanner scanner) {
        if (scanner.id() != 0) {
            synchronized (this) {
                busy.remove(scanner.id());
            }
        }
        scanner.close();
    }

    void close(Session owner, long id) {
        closeIf(scanner -> scanner.owner() == owner && scanner.id() == id);
    }

    void closeAll(Session owner) {
        closeIf(scanner -> scanner.owner() == owner);
    }

    synchronized void expireIdle() {
        long nowNanos = environment.nanoTime();
        closeIdleIf(waiting -> nowNanos - waiting.sinceNanos() > idleNanos
                || !waiting.scanner().region().takesReads());
    }

    private synchronized void closeIf(Predicate<Scanner> doomed) {
        busy.values().removeIf(doomed);
        closeIdleIf(waiting -> doomed.test(waiting.scanner()));
    }

    @GuardedBy("this")
    private void closeIdleIf(Predicate<Idle> doomed) {
        for (Idle waiting : idle.values().stream().filter(doomed).toList()) {
            idle.remove(waiting.scanner().id());
            waiting.scanner().close();
        }
    }
}
