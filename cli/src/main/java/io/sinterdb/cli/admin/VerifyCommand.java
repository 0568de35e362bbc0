package io.sinterdb.cli.admin;

import io.sinterdb.cli.command.ClusterCommand;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Progress;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.VerifyReport;
import picocli.CommandLine.Command;

@Command(
        name = "verify",
        description = {
            "Check every manifest, file and log, and name orphans.",
            "The exit status is 1 if anything is damaged."
        },
        footer = "  sinter verify")
public final class VerifyCommand extends ClusterCommand {
    @Override
    protected void run(SinterClient client) {
        VerifyReport report;
        try (Progress progress = busy("reading all of storage")) {
            report = client.admin().verify();
        }
        report.damage().forEach(line -> say("damage: " + line));
        report.warnings().forEach(line -> say("warning: " + line));
        report.orphans().forEach(line -> say("orphan: " + line));
        say("checked " + Show.count(report.manifests(), "manifest") + ", " + Show.count(report.files(), "file")
                + " and " + Show.count(report.logs(), "log") + " (" + Show.size(report.bytes()) + ")"
                + (report.damage().isEmpty() ? ": all intact" : ""));
        if (!report.damage().isEmpty()) {
            throw CommandException.negative(
                    "found damage in " + Show.count(report.damage().size(), "place")
                            + "; restore a backup, or see what 'sinter repair TABLE --dry-run' would set aside");
        }
    }
}
