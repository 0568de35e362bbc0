package io.sinterdb.cli.role;

import com.google.common.util.concurrent.Uninterruptibles;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.time.Duration;

/**
 * Starts a concurrent collection whenever the old generation has grown by half. Writes that wait out a throttle are
 * promoted, and G1 would let such garbage fill {@code -Xmx}, which is sized for a cache that lies outside the heap.
 */
final class HeapTrimmer {
    private static final Duration PERIOD = Duration.ofMillis(250);
    private static final long LEAST_GROWTH_BYTES = 32 << 20;

    private HeapTrimmer() {}

    /** Does nothing unless the JVM's options say that a collection on request stops no thread. */
    static void start() {
        if (ManagementFactory.getRuntimeMXBean().getInputArguments().contains("-XX:+ExplicitGCInvokesConcurrent")) {
            ManagementFactory.getMemoryPoolMXBeans().stream()
                    .filter(pool -> pool.getName().equals("G1 Old Gen"))
                    .forEach(old -> {
                        Thread thread = new Thread(() -> watch(old), "heap-trimmer");
                        thread.setDaemon(true);
                        thread.start();
                    });
        }
    }

    private static void watch(MemoryPoolMXBean old) {
        // The least that was seen since the last collection stands in for what is live.
        long live = old.getUsage().getUsed();
        while (true) {
            Uninterruptibles.sleepUninterruptibly(PERIOD);
            long used = old.getUsage().getUsed();
            live = Math.min(live, used);
            if (used - live > Math.max(LEAST_GROWTH_BYTES, live / 2)) {
                System.gc();
                live = old.getUsage().getUsed();
            }
        }
    }
}
