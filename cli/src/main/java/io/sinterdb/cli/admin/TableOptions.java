package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A table's settings, as options. The coordinator judges their names and values. */
public final class TableOptions {
    @Option(names = "--policy", paramLabel = "NAME", description = "The compaction policy. 'sinter advise' ranks them.")
    private @Nullable String policy;

    @Option(names = "--ttl", paramLabel = "TIME", description = "How long a value lives, as 7d, or none.")
    private @Nullable String ttl;

    @Option(names = "--set", paramLabel = "K=V", description = "Any table setting. 'sinter settings' lists them.")
    private List<String> assignments = new ArrayList<>();

    public Map<String, String> settings() {
        Map<String, String> settings = new TreeMap<>();
        for (String assignment : assignments) {
            int equals = assignment.indexOf('=');
            if (equals < 1) {
                throw CommandException.badInput(
                        "--set takes NAME=VALUE, as in compression=zstd, not " + Show.quoted(assignment));
            }
            settings.put(assignment.substring(0, equals).strip(), assignment.substring(equals + 1));
        }
        add(settings, "--policy", "compaction.policy", policy);
        add(settings, "--ttl", "ttl", ttl);
        return settings;
    }

    private static void add(Map<String, String> settings, String option, String name, @Nullable String value) {
        if (value != null && !settings.computeIfAbsent(name, absent -> value).equals(value)) {
            throw CommandException.badInput(option + " and --set " + name + " disagree; give one");
        }
    }
}
