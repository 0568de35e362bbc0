package io.sinterdb.cli.role;

import io.sinterdb.common.settings.Setting;
import io.sinterdb.common.settings.SettingCatalog;
import java.util.Comparator;
import java.util.stream.Collectors;

/** The reference page, written from the settings' own declarations. */
final class SettingsReference {
    private static final String PAGE = """
            # Settings

            `sinter settings --markdown` writes this page. `sinter settings WORD` looks a setting up.

            A server takes its settings from three places, each overriding the one before:

            | Place | Form |
            |---|---|
            | The file named by `--config` or `SINTER_CONFIG` | `cache.size = 256MiB` |
            | The environment | `SINTER_CACHE_SIZE=256MiB` |
            | Flags | `--set cache.size=256MiB` |

            In a file, a `#` that starts a word starts a comment; put a value that holds one in quotes. Relative paths
            start at the server's working directory. Every role accepts every setting, so one file can serve a whole
            cluster. An unknown name or a bad value stops the server at its start. Servers read their settings once.

            ## Table settings

            Give these to `sinter table create` or `sinter table alter`. Given to the coordinators, they are the
            defaults for every table.

            %s
            ## Server settings

            %s""";

    private SettingsReference() {}

    static String markdown() {
        return PAGE.formatted(table(true), table(false));
    }

    private static String table(boolean ofTables) {
        return SettingCatalog.all().stream()
                .filter(setting -> (setting.scope() == Setting.Scope.TABLE) == ofTables)
                .sorted(Comparator.comparing(Setting::name))
                .map(SettingsReference::row)
                .collect(Collectors.joining("", "| Setting | Default | Meaning | Takes |\n|---|---|---|---|\n", ""));
    }

    private static String row(Setting<?> setting) {
        return "| `%s` | %s | %s | %s |\n"
                .formatted(
                        setting.name(),
                        setting.defaultText().isEmpty() ? "" : "`" + setting.defaultText() + "`",
                        setting.meaning().replace("|", "\\|"),
                        setting.type().description());
    }
}
