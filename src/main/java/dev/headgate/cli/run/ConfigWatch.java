package dev.headgate.cli.run;

import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.fleet.Fleet;
import dev.headgate.control.settings.Lever;
import dev.headgate.daemon.Threads;
import dev.headgate.wire.BadInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Applies changes to the configuration file while the agent runs.
 *
 * <p>It compares the text that the path leads to. That sees an edit in place, a rename and a swapped symbolic link
 * alike, which neither a watch on the file nor its time stamp does.
 */
final class ConfigWatch implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ConfigWatch.class);
    private static final long PERIOD_MILLIS = 500;

    /** {@code parse} gives the command that the same flags and variables make with another file. */
    record Source(Path path, String text, Function<ConfigFile, AgentCommand> parse) {}

    /** The file's text, or why it has none. */
    private record Look(String text, String failure) {}

    private final Source source;
    private final AgentCommand started;
    private final Set<Lever> lacking;
    private final Fleet fleet;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(Threads.daemons("headgate-config"));
    private Look seen;
    private Look handled;

    @SuppressWarnings("FutureReturnValueIgnored") // The task ends with its executor.
    ConfigWatch(Source source, AgentCommand started, Set<Lever> lacking, Fleet fleet) {
        this.source = source;
        this.started = started;
        this.lacking = lacking;
        this.fleet = fleet;
        seen = new Look(source.text(), "");
        handled = seen;
        // A pipe can be read only once.
        if (Files.isRegularFile(source.path())) {
            thread.scheduleWithFixedDelay(this::step, PERIOD_MILLIS, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    /** A file counts once it has looked the same twice, so that one half written does not. */
    private void step() {
        Look before = seen;
        seen = look();
        if (seen.equals(before) && !seen.equals(handled)) {
            handled = seen;
            try {
                apply(seen);
            } catch (RuntimeException e) {
                String cause = e.getMessage() + "; the settings from before stay in force";
                LOG.error("{}", cause);
                fleet.refuseSettings(cause);
            }
        }
    }

    private Look look() {
        try {
            return new Look(ConfigFile.text(source.path()), "");
        } catch (BadInputException e) {
            return new Look("", e.getMessage());
        }
    }

    private void apply(Look look) {
        if (!look.failure().isEmpty()) {
            throw new BadInputException(look.failure());
        }
        // A full disk or a failed template leaves an empty file, which nobody means as "back to the defaults".
        if (look.text().isBlank()) {
            throw new BadInputException(source.path() + ": the file is empty");
        }
        AgentCommand next = source.parse().apply(ConfigFile.parse(source.path(), look.text()));
        AgentSettings old = fleet.settings();
        AgentSettings wanted;
        try {
            wanted = next.settings(lacking);
        } catch (BadInputException e) {
            throw e.getMessage().startsWith(source.path().toString())
                    ? e
                    : e.at(source.path().toString());
        }
        fleet.reconfigure(new AgentSettings(
                wanted.defaults(), wanted.services(), old.hints(), old.byteCost(), old.node(), wanted.idleSeconds()));
        List<String> fixed = needingRestart(next);
        if (fixed.isEmpty()) {
            LOG.info("Read {} again; its settings are in force", source.path());
        } else {
            LOG.warn("Read {} again; these changes need a restart: {}", source.path(), String.join(", ", fixed));
        }
    }

    private List<String> needingRestart(AgentCommand next) {
        Set<String> live = new HashSet<>(
                ServiceOptions.commandLine().getCommandSpec().optionsMap().keySet());
        live.add("--idle-timeout");
        return started.spec.options().stream()
                .map(OptionSpec::longestName)
                .filter(flag -> !live.contains(flag))
                .filter(flag -> !started.spec
                        .findOption(flag)
                        .originalStringValues()
                        .equals(next.spec.findOption(flag).originalStringValues()))
                .map(flag -> flag.substring(2))
                .toList();
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }
}
