package dev.headgate.cli.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.agent.Agent;
import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.fleet.InputClock;
import dev.headgate.cli.Converters;
import dev.headgate.cli.InputOptions;
import dev.headgate.cli.Outputs;
import dev.headgate.cli.StopSignal;
import dev.headgate.control.settings.Lever;
import dev.headgate.estimate.NodeEstimator;
import dev.headgate.ingest.EventReader;
import dev.headgate.ingest.FollowedFile;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.DecisionWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "run", description = "Run the agent: events in, decisions out. It uses Kafka unless told otherwise.")
public final class RunCommand extends AgentCommand {
    @Option(
            names = "--node",
            paramLabel = "NAME",
            description = "Follow only this node, as a sidecar, in no consumer group.")
    String node = "";

    @Option(
            names = "--input",
            paramLabel = "FILE|-",
            description = "Read events or a log from here, by its own clock, with no broker.")
    String input = "";

    @Option(names = "--follow", description = "Wait for --input to grow, through rotation and truncation.")
    boolean follow;

    @Option(
            names = "--output",
            paramLabel = "FILE|-",
            description = "Write decisions here, one a line (default with --input: -).")
    String output = "";

    @Option(
            names = "--syslog-port",
            paramLabel = "PORT",
            converter = Converters.Port.class,
            description = "Take log lines as UDP syslog on loopback.")
    @Nullable
    Integer syslogPort;

    @Option(
            names = "--idle-timeout",
            paramLabel = "DURATION",
            description = "Forget a node that is silent for this long (default: 10m).")
    Duration idleTimeout = Duration.ofSeconds((long) NodeEstimator.WINDOW_SECONDS);

    @Mixin
    ActuatorOptions actuators = new ActuatorOptions();

    @Mixin
    InputOptions reading = new InputOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (follow && (input.isEmpty() || input.equals("-"))) {
            throw new BadInputException("--follow needs --input FILE");
        }
        if (syslogPort != null && !input.isEmpty()) {
            throw new BadInputException("--syslog-port and --input do not go together");
        }
        ActuatorOptions.Chosen chosen = actuators.choose(environment);
        AgentSettings settings = settings(chosen.lacking());
        try (InputStream in = open();
                Writer out = output.isEmpty() || output.equals("-")
                        ? new PrintWriter(spec.commandLine().getOut())
                        : Outputs.create(output, input.isEmpty() ? List.of() : List.of(input));
                Agent agent = input.isEmpty() ? Agent.live(settings) : Agent.onInput(settings);
                StopSignal signal = new StopSignal(agent::close);
                ConfigWatch watch =
                        source == null ? null : new ConfigWatch(source, this, chosen.lacking(), agent.fleet())) {
            chosen.actuators()
                    .forEach(actuator ->
                            agent.actuate(actuator, () -> !(in instanceof FollowedFile file) || file.caughtUp()));
            if (!output.isEmpty() || !input.isEmpty()) {
                agent.fleet().subscribe(decision -> write(decision, out));
            }
            if (input.isEmpty() || http.asked()) {
                say("Status and metrics at http://" + http.host + ":" + agent.serve(http.settings(environment)) + "/");
            }
            if (input.isEmpty()) {
                runLive(agent);
            } else {
                EventReader reader = new EventReader(
                        input,
                        in,
                        settings.hints(),
                        agent.fleet().skipped(),
                        0,
                        agent.fleet().routes());
                new InputClock(agent.started().fleet()).run(reader);
            }
        }
        return 0;
    }

    @Override
    AgentSettings settings(Set<Lever> lacking) {
        return new AgentSettings(
                service.settings(lacking),
                ownSettings(lacking),
                reading.hints(),
                reading.byteCost(),
                node,
                Math.max(2, idleTimeout.toMillis() / 1e3));
    }

    private InputStream open() throws IOException {
        InputStream in = input.isEmpty() ? InputStream.nullInputStream() : EventReader.open(input);
        if (!follow) {
            return in;
        }
        in.close();
        return new FollowedFile(Path.of(input));
    }

    private void runLive(Agent agent) throws IOException, InterruptedException {
        if (syslogPort != null) {
            agent.listenForSyslog(syslogPort);
        }
        if (!kafka.off) {
            agent.connect(kafka.settings(environment));
        }
        agent.started();
        sayMode();
        new CountDownLatch(1).await();
    }

    private void write(Decision decision, Writer out) {
        try {
            out.write(new String(DecisionWriter.write(decision), UTF_8) + "\n");
            out.flush();
            if (spec.commandLine().getOut().checkError()) {
                throw new IOException("standard output is closed");
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write decisions: " + e.getMessage(), e);
        }
    }
}
