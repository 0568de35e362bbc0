package io.sinterdb.cli.role;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.SinterCommand;
import io.sinterdb.common.server.Configuration;
import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingCatalog;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Comparator;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Lists settings. */
@Command(
        name = "settings",
        description = {
            "List the settings, with their values and meanings.",
            "The values are those that a server would take from the same file, environment and flags."
        },
        footer = {"  sinter settings cache", "  sinter settings --config sinter.conf --given"})
public final class SettingsCommand extends SinterCommand {
    @Parameters(arity = "0..1", paramLabel = "WORD", description = "Only the settings whose names hold this.")
    private String word = "";

    @Option(names = "--given", description = "Only the settings that were given.")
    private boolean givenOnly;

    @Option(names = "--markdown", description = "Print the whole reference, as docs/settings.md has it.")
    private boolean markdown;

    @Mixin
    private SettingOptions options = new SettingOptions();

    @Override
    protected void run() throws IOException {
        PrintWriter out = terminal().out();
        if (markdown) {
            out.print(SettingsReference.markdown());
            return;
        }
        Settings settings = options.load(terminal());
        List<Setting<?>> matching = SettingCatalog.all().stream()
                .filter(setting -> setting.name().contains(word))
                .sorted(Comparator.comparing(Setting::name))
                .toList();
        if (matching.isEmpty()) {
            throw CommandException.badInput(
                    "no setting has " + Show.quoted(word) + " in its name; 'sinter settings' lists them all");
        }
        for (Setting<?> setting : matching) {
            if (settings.isGiven(setting) || !givenOnly) {
                out.println((setting.name() + " = " + shown(settings, setting)).strip());
                out.println("    " + setting.meaning());
                out.println("    Takes " + setting.type().description() + ". "
                        + (setting.scope() == Setting.Scope.TABLE ? "For each table. " : "")
                        + Configuration.variableOf(setting) + " in the environment.");
            }
        }
    }

    private static String shown(Settings settings, Setting<?> setting) {
        String text = settings.text(setting);
        return setting.scope() == Setting.Scope.SECRET && !text.isEmpty() ? "(hidden)" : Show.text(text);
    }
}
