package dev.headgate.cli.run;

import static java.util.Objects.requireNonNull;

import dev.headgate.cli.InputOptions;
import dev.headgate.cli.Main;
import dev.headgate.wire.BadInputException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine;

/** Supplies the flags that the command line leaves out, from the environment and then from the configuration file. */
public final class Defaults {
    private static final String PREFIX = "HEADGATE_";
    private static final Set<String> NOT_SETTINGS = Set.of("--help", "--version", "--config");

    private final Supplier<CommandLine> fresh;
    private final Map<String, String> environment;

    public Defaults(Supplier<CommandLine> fresh, Map<String, String> environment) {
        this.fresh = fresh;
        this.environment = environment;
    }

    /** Parses a command line, with the defaults added. */
    public CommandLine.ParseResult parse(CommandLine line, String[] args) {
        CommandLine.ParseResult top = fresh.get().parseArgs(args);
        CommandLine.ParseResult command = top.subcommand();
        if (command == null || top.isUsageHelpRequested() || command.isUsageHelpRequested()) {
            return line.parseArgs(args);
        }
        Path given = ((Main) top.commandSpec().userObject()).config;
        String named = environment.getOrDefault(PREFIX + "CONFIG", "");
        if (given == null && named.isEmpty()) {
            return line.parseArgs(addTo(args, top, Map.of()));
        }
        Path path = given != null ? given : Path.of(named);
        String text = ConfigFile.text(path);
        CommandLine.ParseResult parsed = parse(line, args, top, ConfigFile.parse(path, text));
        if (commandOf(parsed) instanceof AgentCommand run) {
            run.source = new ConfigWatch.Source(
                    path, text, changed -> (AgentCommand) commandOf(parse(fresh.get(), args, top, changed)));
        }
        return parsed;
    }

    private CommandLine.ParseResult parse(
            CommandLine line, String[] args, CommandLine.ParseResult top, ConfigFile file) {
        CommandLine.ParseResult parsed = line.parseArgs(addTo(args, top, file.settings()));
        if (commandOf(parsed) instanceof AgentCommand run) {
            run.services = file.services();
        }
        return parsed;
    }

    private static Object commandOf(CommandLine.ParseResult top) {
        return requireNonNull(top.subcommand()).commandSpec().userObject();
    }

    private String[] addTo(String[] args, CommandLine.ParseResult top, Map<String, ConfigFile.Setting> file) {
        CommandLine.ParseResult command = requireNonNull(top.subcommand());
        file.forEach((name, setting) -> requireKnown(top.commandSpec(), name, setting));

        List<String> all = new ArrayList<>(List.of(args));
        int at = all.indexOf(command.commandSpec().name()) + 1;
        for (CommandLine.Model.OptionSpec option : command.commandSpec().options()) {
            String flag = option.longestName();
            Optional<ConfigFile.Setting> variable = variable(option);
            Optional<ConfigFile.Setting> line = Optional.ofNullable(file.get(flag.substring(2)));
            // A mapping is merged key by key, and the last to name a key wins.
            Stream<ConfigFile.Setting> sources = option.typeInfo().isMap()
                    ? Stream.concat(variable.stream(), line.stream())
                    : command.hasMatchedOption(flag) ? Stream.of() : variable.or(() -> line).stream();
            if (!NOT_SETTINGS.contains(flag)) {
                sources.forEach(setting -> all.addAll(at, checked(args, at, option, setting)));
            }
        }
        return all.toArray(String[]::new);
    }

    private Optional<ConfigFile.Setting> variable(CommandLine.Model.OptionSpec option) {
        String name = PREFIX
                + option.longestName().substring(2).toUpperCase(Locale.ROOT).replace('-', '_');
        String value = environment.getOrDefault(name, "").strip();
        if (ServiceLinks.include(name, value)) {
            return Optional.empty();
        }
        List<String> values = option.isMultiValue()
                ? Arrays.stream(value.split(",", -1)).map(String::strip).toList()
                : List.of(value);
        return value.isEmpty() ? Optional.empty() : Optional.of(new ConfigFile.Setting(name, values));
    }

    /** One file may serve several commands, so a key need only be known to one of them. */
    private static void requireKnown(CommandLine.Model.CommandSpec root, String name, ConfigFile.Setting setting) {
        if (NOT_SETTINGS.contains("--" + name)
                || root.subcommands().values().stream()
                        .noneMatch(each -> each.getCommandSpec().optionsMap().containsKey("--" + name))) {
            throw new BadInputException(setting.place() + ": unknown key " + BadInputException.quote(name)
                    + "; the keys are the flags of 'headgate run --help'");
        }
    }

    /** Tries the setting by itself, so that an error can say where it came from. */
    private List<String> checked(
            String[] args, int at, CommandLine.Model.OptionSpec option, ConfigFile.Setting setting) {
        String flag = option.longestName();
        List<String> flags = flags(option, setting);
        List<String> trial = new ArrayList<>(List.of(args));
        trial.addAll(at, flags);
        try {
            CommandLine.ParseResult parsed = fresh.get().parseArgs(trial.toArray(String[]::new));
            InputOptions.check(requireNonNull(parsed.subcommand()).commandSpec(), flag);
        } catch (BadInputException e) {
            throw e.at(setting.place());
        } catch (CommandLine.ParameterException e) {
            throw refusal(option, setting, e);
        }
        return flags;
    }

    /** The setting as the command line would have it. */
    static List<String> flags(CommandLine.Model.OptionSpec option, ConfigFile.Setting setting) {
        String flag = option.longestName();
        if (setting.values().size() != 1 && !option.isMultiValue()) {
            throw new BadInputException(setting.place() + ": " + flag.substring(2) + " needs exactly one value");
        }
        return setting.values().stream()
                .map(value -> flag + "=" + (option.typeInfo().isBoolean() ? truth(value) : value))
                .toList();
    }

    /** A mapping of text may hold secrets, which picocli's own message would quote. */
    static BadInputException refusal(
            CommandLine.Model.OptionSpec option, ConfigFile.Setting setting, CommandLine.ParameterException e) {
        String cause = option.typeInfo().isMap() && !(e.getCause() instanceof CommandLine.TypeConversionException)
                ? "needs lines of the form 'key: value'"
                : String.valueOf(e.getMessage()).replaceFirst("^Invalid value for option '[^']*'[^:]*: ", "");
        return new BadInputException(
                setting.place() + ": " + option.longestName().substring(2) + ": " + cause);
    }

    private static String truth(String value) {
        return value.matches("(?i)yes|on|1") ? "true" : value.matches("(?i)no|off|0") ? "false" : value;
    }
}
