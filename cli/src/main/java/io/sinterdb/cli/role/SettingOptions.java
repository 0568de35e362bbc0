package io.sinterdb.cli.role;

import io.sinterdb.cli.command.Terminal;
import io.sinterdb.cli.command.Variables;
import io.sinterdb.common.server.Configuration;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A mixin for every command that takes a server's settings. */
public final class SettingOptions {
    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "Settings, as NAME = VALUE on each line. Default: SINTER_CONFIG.")
    private @Nullable Path file;

    @Option(
            names = "--set",
            paramLabel = "K=V",
            description = "A setting, over those of the file and the environment. 'sinter settings' lists them.")
    private List<String> assignments = new ArrayList<>();

    public Settings load(Terminal terminal) throws IOException {
        Variables.warnOfOthers(terminal);
        Optional<Path> chosen = Optional.ofNullable(file)
                .or(() -> terminal.variable("SINTER_CONFIG").map(Path::of));
        return Configuration.load(chosen, terminal::variable, assignments);
    }
}
