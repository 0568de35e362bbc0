package io.sinterdb.cli.command;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** A line on a screen's standard error that follows long work, and vanishes when closed. */
public final class Progress implements AutoCloseable {
    private static final String ERASE_LINE = "\r\033[K";
    private static final int MAX_CHARS = 79;
    private static final int BAR_CHARS = 20;

    private final Terminal terminal;
    private final CountDownLatch closed = new CountDownLatch(1);
    private final long startNanos = System.nanoTime();
    private boolean drawn;

    private Progress(Terminal terminal) {
        this.terminal = terminal;
    }

    /** Starts to follow {@code state}, which another thread calls a few times a second, and only for a screen. */
    public static Progress show(Terminal terminal, Supplier<String> state) {
        Progress progress = new Progress(terminal);
        if (terminal.showsProgress()) {
            Thread thread = new Thread(() -> progress.follow(state), "progress");
            thread.setDaemon(true);
            thread.start();
        }
        return progress;
    }

    /** Follows work that prints as it goes, but only to a file: what goes to a screen or a pager would mix with the line. */
    public static Progress besideOutput(Terminal terminal, Supplier<String> state) {
        return terminal.outIsFile() ? show(terminal, state) : new Progress(terminal);
    }

    /** Draws a share of some work, as a bar and a percentage. */
    public static String bar(long done, long total) {
        double share = total <= 0 ? 0 : Math.min(1, (double) done / total);
        int filled = (int) (share * BAR_CHARS);
        return "█".repeat(filled) + "░".repeat(BAR_CHARS - filled) + " " + (int) (share * 100) + "%";
    }

    @Override
    public synchronized void close() {
        closed.countDown();
        if (drawn) {
            terminal.err().append(ERASE_LINE).flush();
        }
    }

    private void follow(Supplier<String> state) {
        try {
            while (!closed.await(250, TimeUnit.MILLISECONDS)) {
                String text;
                try {
                    text = state.get();
                } catch (RuntimeException e) {
                    // The work itself reports what matters.
                    text = "waiting for the cluster";
                }
                draw(Show.text(text) + "  " + Show.duration(Duration.ofNanos(System.nanoTime() - startNanos)));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private synchronized void draw(String line) {
        if (closed.getCount() > 0) {
            drawn = true;
            terminal.err()
                    .append(ERASE_LINE)
                    .append(line, 0, Math.min(line.length(), MAX_CHARS))
                    .flush();
        }
    }
}
