package io.sinterdb.cli.command;

import com.google.common.base.Ascii;
import io.sinterdb.common.server.Configuration;
import io.sinterdb.common.settings.SettingCatalog;
import io.sinterdb.common.settings.Spelling;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Warns of {@code SINTER_*} variables that nothing reads. It refuses none, since a user's script may have its own. */
public final class Variables {
    private static final String PREFIX = "SINTER_";

    /** Those of the command and its launcher, which are no settings. */
    private static final List<String> OWN =
            List.of("CLUSTER", "CONFIG", "DEBUG", "JAVA_OPTS", "TLS", "TLS_CA", "TOKEN", "TOKEN_FILE");

    /** What Kubernetes sets in every container for a service whose name starts with "sinter". */
    private static final Pattern SERVICE_LINK =
            Pattern.compile("(.+_)?(SERVICE_(HOST|PORT)|PORT_\\d+_(TCP|UDP))(_.+)?");

    private Variables() {}

    /** Names each unknown variable that is close to a known one. It shows no value, which may be a secret. */
    public static void warnOfMisspelt(Terminal terminal) {
        for (String name : unknown(terminal)) {
            nearest(name).ifPresent(meant -> warn(terminal, name, "did you mean " + PREFIX + meant + "?"));
        }
    }

    /** Names the rest, for a command that takes settings from the environment. */
    public static void warnOfOthers(Terminal terminal) {
        for (String name : unknown(terminal)) {
            if (nearest(name).isEmpty()) {
                warn(terminal, name, "'sinter settings' lists the settings and their variables");
            }
        }
    }

    private static List<String> unknown(Terminal terminal) {
        return terminal.variableNames().stream()
                .filter(name -> name.startsWith(PREFIX))
                .map(Variables::withoutPrefix)
                .filter(name -> !OWN.contains(name) && !known().contains(name))
                .filter(name -> !SERVICE_LINK.matcher(name).matches())
                .sorted()
                .toList();
    }

    private static Optional<String> nearest(String name) {
        return Spelling.nearest(Ascii.toUpperCase(name), known());
    }

    private static List<String> known() {
        Stream<String> settings =
                SettingCatalog.all().stream().map(Configuration::variableOf).map(Variables::withoutPrefix);
        return Stream.concat(OWN.stream(), settings).toList();
    }

    private static String withoutPrefix(String variable) {
        return variable.substring(PREFIX.length());
    }

    private static void warn(Terminal terminal, String name, String hint) {
        terminal.note("ignoring the unknown variable " + PREFIX + name + "; " + hint);
    }
}
