package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.Admin;
import io.sinterdb.client.CompactOptions;
import io.sinterdb.client.CompactionInfo;
import io.sinterdb.client.SinterClient;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "compact",
        description = {"Compact a table now.", "By default it merges all of each region's files."},
        footer = {
            "  sinter compact users --wait",
            "  sinter compact events --from 2023 --to 2024",
            "  sinter compact events --minor"
        })
public final class CompactCommand extends TableCommand {
    @Option(names = "--wait", description = "Return once reads have been handed over to the result.")
    private boolean await;

    @Option(names = "--minor", description = "Merge only the small, recent files.")
    private boolean minor;

    @Option(names = "--from", paramLabel = "KEY", description = "Leave out the files wholly below this key.")
    private @Nullable String from;

    @Option(names = "--to", paramLabel = "KEY", description = "Leave out the files wholly at or above this key.")
    private @Nullable String to;

    @Mixin
    private final Escapes escapes = new Escapes();

    /** The most input that has been seen unfinished at once. Finished jobs leave the list, but are still work done. */
    private long totalBytes;

    @Override
    protected void run(SinterClient client) {
        CompactOptions options =
                (minor ? CompactOptions.minor() : CompactOptions.full()).within(escapes.range(from, to));
        Admin admin = client.admin();
        try (Progress progress = Progress.show(
                terminal(),
                () -> state(admin.compactions().ofTable(table()).list().jobs()))) {
            admin.compact(table(), await ? options : options.inBackground());
        }
        say(await ? "compacted " + table() : "compacting " + table() + "; 'sinter compactions' shows how far it is");
    }

    private String state(List<CompactionInfo> listed) {
        List<CompactionInfo> jobs = listed.stream()
                .filter(job ->
                        job.state() != CompactionInfo.State.CANCELLED && job.state() != CompactionInfo.State.SET_ASIDE)
                .toList();
        totalBytes = Math.max(
                totalBytes, jobs.stream().mapToLong(CompactionInfo::inputBytes).sum());
        if (totalBytes == 0) {
            return "compacting";
        }
        long left = jobs.stream()
                .mapToLong(job -> (long) (job.inputBytes() * (1 - job.progress())))
                .sum();
        String bar = Progress.bar(totalBytes - left, totalBytes) + " of " + Show.size(totalBytes);
        if (left == 0) {
            return bar + ", handing over";
        }
        if (jobs.stream().noneMatch(job -> job.state() == CompactionInfo.State.RUNNING)) {
            return bar
                    + jobs.stream()
                            .map(CompactionInfo::detail)
                            .filter(why -> !why.isEmpty())
                            .findFirst()
                            .map(why -> ", " + why)
                            .orElse("");
        }
        return bar
                + jobs.stream()
                        .flatMap(job -> job.timeLeft().stream())
                        .max(Duration::compareTo)
                        .map(time -> ", " + Show.duration(time) + " left")
                        .orElse("");
    }
}
