package io.sinterdb.cli;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.Terminal;
import io.sinterdb.common.settings.ValueType;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.UsageMessageSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Sets picocli up, so that all commands read their arguments, give help and refuse bad usage alike. */
final class Parser {
    private Parser() {}

    static CommandLine of(Terminal terminal, List<Commands.Entry> commands) {
        CommandLine line = new CommandLine(root(terminal));
        commands.forEach(command -> line.addSubcommand(command.name(), command.type()));
        complete(line);
        line.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST_HEADING, help -> "");
        line.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST, Parser::listCommands);
        ValueType<Duration> time = ValueType.DURATION;
        ITypeConverter<Integer> integer = converter("a whole number", Integer::valueOf);
        ITypeConverter<Long> longInteger = converter("a whole number of at most 64 bits", Long::valueOf);
        return line.registerConverter(Duration.class, converter(time.description(), time.parser()))
                .registerConverter(Charset.class, converter("an encoding such as windows-1251", Charset::forName))
                .registerConverter(int.class, integer)
                .registerConverter(Integer.class, integer)
                .registerConverter(long.class, longInteger)
                .registerConverter(Long.class, longInteger)
                // Keys and values are users' text: "@name" is no file, and "-hello" is no call for help.
                .setExpandAtFiles(false)
                .setPosixClusteredShortOptionsAllowed(false)
                .setUsageHelpWidth(100)
                .setUsageHelpLongOptionsMaxWidth(28)
                .setColorScheme(Help.defaultColorScheme(terminal.showsColor() ? Help.Ansi.ON : Help.Ansi.OFF))
                .setOut(terminal.out())
                .setErr(terminal.err());
    }

    /** Puts a usage error on one line. */
    static CommandException refusal(ParameterException error) {
        CommandSpec command = error.getCommandLine().getCommandSpec();
        String problem = String.valueOf(error.getMessage()).replaceFirst("^Error: ", "");
        if (error instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            problem = describe(unmatched, command);
        } else if (problem.equals("Missing required subcommand")) {
            problem = "name one of " + String.join(", ", command.subcommands().keySet());
        }
        return CommandException.badInput(problem.substring(0, 1).toLowerCase(Locale.ROOT) + problem.substring(1)
                + "; see '" + command.qualifiedName() + " --help'");
    }

    private static String describe(UnmatchedArgumentException error, CommandSpec command) {
        String argument = error.getUnmatched().get(0);
        String quoted = Show.quoted(argument);
        List<String> similar = error.getSuggestions();
        String hint =
                similar.isEmpty() ? "" : " (did you mean " + similar.get(0).replaceFirst(".* ", "") + "?)";
        if (argument.startsWith("--")) {
            return "unknown option " + quoted + hint;
        }
        if (argument.startsWith("-")) {
            return "unknown option " + quoted + " (put -- before a key or value that starts with a dash)";
        }
        return command.subcommands().isEmpty()
                ? "unexpected argument " + quoted + " (quote text that holds spaces)"
                : "unknown command " + quoted + hint;
    }

    private static CommandSpec root(Terminal terminal) {
        CommandSpec root = CommandSpec.wrapWithoutInspection(terminal).name("sinter");
        root.version(
                "sinter " + Objects.requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "dev"));
        root.addOption(OptionSpec.builder("--version")
                .versionHelp(true)
                .description("Show the version.")
                .build());
        root.usageMessage()
                .customSynopsis("sinter COMMAND [ARGUMENT]...")
                .description("An ordered, distributed key-value store whose reads do not notice compaction.")
                .footer(
                        "  sinter local                       # in one terminal, and in another:",
                        "  sinter table create users",
                        "  sinter put users ada 'Ada Lovelace'",
                        "  sinter get users ada",
                        "",
                        "'sinter COMMAND --help' describes a command.",
                        "Exit status: 0 done; 1 key not found, condition not met or damage found;",
                        "2 bad usage or input; 3 the cluster failed or was not reached.");
        return root;
    }

    /** Gives a command, and those below it, what they all have in common. */
    private static void complete(CommandLine line) {
        CommandSpec command = line.getCommandSpec();
        command.options().stream().map(OptionSpec::type).filter(Class::isEnum).forEach(type -> addChoices(line, type));
        if (command.findOption("--help") == null) {
            command.addOption(OptionSpec.builder("-h", "--help")
                    .usageHelp(true)
                    .order(Integer.MAX_VALUE / 2)
                    .description("Show this help.")
                    .build());
        }
        UsageMessageSpec usage = command.usageMessage().sortOptions(false).abbreviateSynopsis(true);
        usage.optionListHeading("%nOptions:%n").parameterListHeading("%n").commandListHeading("%nCommands:%n");
        if (usage.footer().length > 0 && usage.footerHeading().isEmpty() && usage.footer()[0].startsWith("  ")) {
            usage.footerHeading("%nExamples:%n");
        }
        line.getSubcommands().values().forEach(Parser::complete);
    }

    private static <T> void addChoices(CommandLine line, Class<T> type) {
        List<T> constants = List.of(type.getEnumConstants());
        List<String> words = constants.stream()
                .map(constant -> ValueType.spell((Enum<?>) constant))
                .toList();
        ValueType<T> choice = ValueType.choice(words).map(word -> constants.get(words.indexOf(word)));
        line.registerConverter(type, converter(choice.description(), choice.parser()));
    }

    private static String listCommands(Help help) {
        StringBuilder list = new StringBuilder();
        for (Commands.Section section : Commands.SECTIONS) {
            list.append('\n').append(section.title()).append(":\n");
            for (Commands.Entry entry : section.entries()) {
                CommandLine command =
                        Objects.requireNonNull(help.commandSpec().subcommands().get(entry.name()));
                String summary = command.getCommandSpec().usageMessage().description()[0];
                list.append(String.format("  %-19s%s\n", entry.name(), summary));
            }
        }
        return list.toString();
    }

    private static <T> ITypeConverter<T> converter(String expected, Function<String, T> parser) {
        return text -> {
            try {
                return parser.apply(text);
            } catch (IllegalArgumentException | ArithmeticException e) {
                throw new TypeConversionException(Show.quoted(text) + " is not " + expected);
            }
        };
    }
}
