package io.sinterdb.cli.role;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.SinterCommand;
import io.sinterdb.common.security.Tokens;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Issues a token. */
@Command(
        name = "token",
        description = {
            "Make a token for a client, and add its hash to a tokens file.",
            "The token is printed once and kept nowhere. To revoke it, delete its line."
        },
        footer = {
            "  sinter token --file tokens operator 'admin:*'",
            "  sinter token --file tokens shop write:orders read:prices"
        })
public final class TokenCommand extends SinterCommand {
    @Option(names = "--file", required = true, paramLabel = "FILE", description = "The servers' tokens.file.")
    private Path file = Path.of("");

    @Parameters(index = "0", paramLabel = "NAME", description = "Who will hold the token.")
    private String name = "";

    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "RIGHT:TABLE",
            description = "read, write or admin, on a table or on * for all of them.")
    private List<String> rights = new ArrayList<>();

    @Override
    protected void run() throws IOException {
        boolean exists = Files.exists(file);
        String text = exists ? String.join("\n", TextFile.readLines(file)) : "";
        Tokens.Issued issued = Tokens.parse(file.toString(), text).issue(name, rights);
        // One append, so that a server which reads the file meanwhile never misses the tokens that it has.
        String stored = exists ? new String(Files.readAllBytes(file), UTF_8) : "";
        if (stored.contains("\0") || stored.contains("\ufffd")) {
            throw CommandException.badInput(file + " is not in UTF-8; " + TextFile.SAVE_AS_UTF_8);
        }
        String separator = stored.isEmpty() || stored.endsWith("\n") ? "" : "\n";
        try {
            Files.writeString(
                    file, separator + issued.line() + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        } catch (IOException e) {
            throw CommandException.badInput(file + " cannot be written; check its directory and permissions");
        }
        terminal().out().println(issued.token());
    }
}
