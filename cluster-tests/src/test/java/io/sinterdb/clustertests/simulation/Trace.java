package io.sinterdb.clustertests.simulation;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.spi.FilterReply;
import java.util.function.Supplier;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.StreamHandler;
import org.slf4j.LoggerFactory;
import org.slf4j.Marker;
import org.slf4j.helpers.FormattingTuple;
import org.slf4j.helpers.MessageFormatter;

/**
 * A digest of every event, message and storage call of a run and, if asked for, the same in words. While it is open,
 * it also takes what the servers log on its thread.
 */
final class Trace extends TurboFilter implements AutoCloseable {
    private final Scheduler scheduler;
    private final boolean verbose;
    private final Thread thread = Thread.currentThread();
    private final LoggerContext logging = (LoggerContext) LoggerFactory.getILoggerFactory();
    private final Handler libraries = new StreamHandler() {
        /** Guava's executors report what a task throws here, and carry on. */
        @Override
        public synchronized void publish(LogRecord record) {
            if (Thread.currentThread().equals(thread) && record.getThrown() != null) {
                scheduler.fail("a task of " + speaker + " threw " + record.getThrown(), record.getThrown());
            }
        }
    };
    private long digest;

    /** The process whose code is running. */
    String speaker = "";

    Trace(Scheduler scheduler, boolean verbose) {
        this.scheduler = scheduler;
        this.verbose = verbose;
        logging.addTurboFilter(this);
        java.util.logging.Logger.getLogger("").addHandler(libraries);
    }

    void mix(long value) {
        digest = Long.rotateLeft((digest ^ value) * 0x9e3779b97f4a7c15L, 29);
    }

    long digest() {
        return digest;
    }

    void note(String who, Supplier<String> what) {
        if (verbose) {
            System.out.printf("%11.6f %-14s %s%n", scheduler.now() / 1e9, who, what.get());
        }
    }

    /** Servers log and survive what they do not expect, so an exception that only a bug explains fails the run. */
    @Override
    public FilterReply decide(
            Marker marker, Logger logger, Level level, String format, Object[] arguments, Throwable thrown) {
        if (!Thread.currentThread().equals(thread)) {
            return FilterReply.NEUTRAL;
        }
        if (format != null) {
            Throwable failure = thrown != null ? thrown : MessageFormatter.getThrowableCandidate(arguments);
            Supplier<String> line = () -> {
                FormattingTuple text = MessageFormatter.arrayFormat(format, arguments);
                return level + " " + text.getMessage() + (failure == null ? "" : ": " + failure);
            };
            note(speaker, line);
            if (failure != null && Failures.isBug(failure)) {
                scheduler.fail(speaker + " logged " + line.get(), failure);
            }
        }
        return FilterReply.DENY;
    }

    @Override
    public void close() {
        logging.getTurboFilterList().remove(this);
        java.util.logging.Logger.getLogger("").removeHandler(libraries);
    }
}
