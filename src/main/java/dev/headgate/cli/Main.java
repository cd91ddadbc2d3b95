package dev.headgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.agent.StartException;
import dev.headgate.cli.run.AgentCommand;
import dev.headgate.cli.run.Defaults;
import dev.headgate.cli.run.ProxyCommand;
import dev.headgate.cli.run.RunCommand;
import dev.headgate.cli.study.AnalyzeCommand;
import dev.headgate.cli.study.CompareCommand;
import dev.headgate.cli.study.GenerateCommand;
import dev.headgate.cli.study.PlanCommand;
import dev.headgate.cli.study.SolveCommand;
import dev.headgate.wire.BadInputException;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point. Results go to standard output and all else to standard error. */
@Command(
        name = "headgate",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        sortOptions = false,
        usageHelpWidth = 100,
        abbreviateSynopsis = true,
        description = "Admission control for web servers, from one latency objective.",
        footer = {
            "",
            "Durations are written 250ms or 1s. Flags override HEADGATE_* variables, which override --config.",
            "Exit status: 0 done, 1 failed, 2 bad usage or input."
        },
        subcommands = {
            DemoCommand.class,
            ProxyCommand.class,
            RunCommand.class,
            AnalyzeCommand.class,
            PlanCommand.class,
            CompareCommand.class,
            SolveCommand.class,
            GenerateCommand.class
        })
public final class Main {
    private static final int FAILED = 1;
    private static final int BAD_INPUT = 2;

    @Option(
            names = "--config",
            paramLabel = "FILE",
            scope = CommandLine.ScopeType.INHERIT,
            description = "A YAML file of settings, named as the flags are.")
    @Nullable
    public Path config;

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "headgate "
                        + Objects.requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "(unpackaged)")
            };
        }
    }

    public static void main(String[] args) {
        Map.of("defaultLogLevel", "off", "log.dev.headgate", "info", "showThreadName", "false", "showLogName", "false")
                .forEach((name, value) -> System.getProperties().putIfAbsent("org.slf4j.simpleLogger." + name, value));
        System.setErr(new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8));
        // Not System.out, which hides a closed pipe or a full disk.
        PrintWriter out = new PrintWriter(new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8));
        System.exit(run(args, System.getenv(), out, new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true)));
    }

    /** Gives the exit status. */
    public static int run(String[] args, Map<String, String> environment, PrintWriter out, PrintWriter err) {
        try {
            CommandLine line = commandLine(environment).setOut(out).setErr(err);
            CommandLine.ParseResult parsed =
                    new Defaults(() -> commandLine(environment), environment).parse(line, args);
            int status = new CommandLine.RunLast().execute(parsed);
            return out.checkError() ? FAILED : status;
        } catch (CommandLine.ParameterException e) {
            err.println("headgate: " + e.getMessage());
            CommandLine.UnmatchedArgumentException.printSuggestions(e, err);
            if (args.length == 0) {
                e.getCommandLine().usage(err);
            }
            return BAD_INPUT;
        } catch (CommandLine.ExecutionException e) {
            return report(Objects.requireNonNullElse(e.getCause(), e), err);
        } catch (BadInputException | OutOfMemoryError e) {
            return report(e, err);
        } finally {
            out.flush();
            err.flush();
        }
    }

    static CommandLine commandLine(Map<String, String> environment) {
        CommandLine line = new CommandLine(new Main()).setExpandAtFiles(false);
        for (CommandLine each : line.getSubcommands().values()) {
            if (each.getCommand() instanceof AgentCommand command) {
                command.environment = environment;
            }
        }
        Converters.register(line);
        return line;
    }

    private static int report(Throwable failure, PrintWriter err) {
        if (failure instanceof BadInputException) {
            err.println("headgate: " + failure.getMessage());
            return BAD_INPUT;
        }
        if (failure instanceof OutOfMemoryError) {
            err.println("headgate: out of memory; allow more with, for example, JAVA_OPTS=-Xmx2g");
        } else if (failure instanceof StartException
                || failure instanceof IOException
                || failure instanceof UncheckedIOException) {
            err.println("headgate: " + failure.getMessage());
        } else {
            failure.printStackTrace(err);
        }
        return FAILED;
    }
}
