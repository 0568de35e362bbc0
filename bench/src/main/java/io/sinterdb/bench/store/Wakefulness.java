package io.sinterdb.bench.store;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/**
 * Keeps the cores from halting, as {@code idle=poll} would, with a loop on each that gives way to any other work.
 *
 * <p>A virtual core that halts must wait for its host before it runs again. On a busy host that wait outweighs a read,
 * and it falls hardest on whatever leaves the cores most idle: the faster store, or the quiet before a compaction.
 */
public final class Wakefulness implements AutoCloseable {
    @Option(names = "--let-cores-halt", description = "Do not keep idle cores awake with a loop at idle priority.")
    private boolean letHalt;

    private final List<Process> loops = new ArrayList<>();

    public Wakefulness start() throws IOException {
        for (int core = 0; !letHalt && core < Host.cores(); core++) {
            List<String> command = new ArrayList<>(Host.onIdleCore(core));
            command.addAll(List.of(
                    Host.JAVA, "-Xint", "-Xmx16m", "-cp", System.getProperty("java.class.path"), Loop.class.getName()));
            loops.add(new ProcessBuilder(command).start());
        }
        return this;
    }

    @Override
    public void close() {
        loops.forEach(Process::destroy);
        loops.clear();
    }

    /** Yields until its input ends, as it does when the benchmark dies. */
    static final class Loop {
        private Loop() {}

        @SuppressWarnings("ThreadPriorityCheck") // Yielding is its whole job.
        public static void main(String[] args) throws IOException {
            Thread loop = new Thread(() -> {
                while (true) {
                    Thread.yield();
                }
            });
            loop.setDaemon(true);
            loop.start();
            System.in.read();
        }
    }
}
