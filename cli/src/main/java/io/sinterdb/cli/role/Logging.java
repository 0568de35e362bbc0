package io.sinterdb.cli.role;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.LayoutBase;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.spi.ContextAwareBase;
import io.sinterdb.cli.command.Show;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.Settings;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.logging.Handler;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.SimpleFormatter;
import org.slf4j.LoggerFactory;

/** A server's log: one line an event, on standard error. Set up in code, since parsing XML would slow every start. */
public final class Logging extends ContextAwareBase implements Configurator {
    private static final String OURS = "io.sinterdb";

    @Override
    public ExecutionStatus configure(LoggerContext context) {
        if (System.getProperty("logback.configurationFile") != null) {
            return ExecutionStatus.INVOKE_NEXT_IF_ANY;
        }
        LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
        encoder.setContext(context);
        encoder.setCharset(UTF_8);
        encoder.setLayout(new Line());
        encoder.start();
        ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
        console.setContext(context);
        console.setTarget("System.err");
        console.setEncoder(encoder);
        console.start();
        context.getLogger("ROOT").addAppender(console);
        context.getLogger("ROOT").setLevel(Level.WARN);
        context.getLogger(OURS).setLevel(Level.INFO);
        // These print a stack trace for each attempt to reconnect. Membership reports the outage in one line.
        context.getLogger("org.apache.zookeeper").setLevel(Level.ERROR);
        context.getLogger("org.apache.curator").setLevel(Level.OFF);
        return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }

    /** Applies the chosen level to Sinter alone: at debug, libraries would print headers and credentials. */
    static void apply(Settings settings) {
        if (settings.isGiven(ClusterSettings.LOGGING_LEVEL)
                && LoggerFactory.getILoggerFactory() instanceof LoggerContext context) {
            context.getLogger(OURS).setLevel(Level.toLevel(settings.get(ClusterSettings.LOGGING_LEVEL)));
        }
        LogManager.getLogManager().reset();
        java.util.logging.Logger.getLogger("").addHandler(new FromGrpc());
    }

    private static final class Line extends LayoutBase<ILoggingEvent> {
        private static final DateTimeFormatter TIME =
                DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX").withZone(ZoneOffset.UTC);

        @Override
        public String doLayout(ILoggingEvent event) {
            String source = event.getLoggerName();
            IThrowableProxy failure = event.getThrowableProxy();
            return String.format(
                    "%s %-5s %s: %s%n%s",
                    TIME.format(event.getInstant()),
                    event.getLevel(),
                    source.substring(source.lastIndexOf('.') + 1),
                    Show.text(String.valueOf(event.getFormattedMessage())),
                    // Indented, so that no text in an exception can pass for an event.
                    failure == null ? "" : ThrowableProxyUtil.asString(failure).indent(4));
        }
    }

    /** gRPC reports through the JDK's logging. */
    private static final class FromGrpc extends Handler {
        @Override
        public void publish(LogRecord record) {
            // A peer that vanishes in mid-call is no fault of this server, and whoever called it reports that.
            boolean peerLeft = "Stream Error".equals(record.getMessage());
            if (record.getLevel().intValue() >= java.util.logging.Level.WARNING.intValue() && !peerLeft) {
                LoggerFactory.getLogger(String.valueOf(record.getLoggerName()))
                        .warn(new SimpleFormatter().formatMessage(record), record.getThrown());
            }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
