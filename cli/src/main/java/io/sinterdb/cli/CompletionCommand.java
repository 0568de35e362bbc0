package io.sinterdb.cli;

import io.sinterdb.cli.command.SinterCommand;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Print a completion script for Bash and Zsh.",
        footer = "  source <(sinter completion)")
final class CompletionCommand extends SinterCommand {
    @Override
    protected void run() {
        terminal().out().print(AutoComplete.bash("sinter", Parser.of(terminal(), Commands.all())));
    }
}
