package dev.headgate.cli.run;

import dev.headgate.agent.Agent;
import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.KafkaSettings;
import dev.headgate.cli.StopSignal;
import dev.headgate.control.settings.Lever;
import dev.headgate.estimate.NodeEstimator;
import dev.headgate.gate.Gate;
import dev.headgate.gate.GateBuilder;
import dev.headgate.ingest.format.Hints;
import dev.headgate.proxy.ProxySettings;
import dev.headgate.proxy.Sidecar;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import java.io.IOException;
import java.net.InetAddress;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "proxy",
        description =
                "Protect a server in any language: a reverse proxy with the gate in its path. With --bootstrap-servers, a fleet decides for it.")
public final class ProxyCommand extends AgentCommand {
    @Mixin
    ProxyOptions proxy = new ProxyOptions();

    @Option(
            names = "--node",
            paramLabel = "NAME",
            description = "This server's name (default: default; in a fleet, the host's).")
    String node = "";

    @Option(names = "--service", paramLabel = "NAME", description = "The group of replicas that it belongs to.")
    String serviceName = "";

    @Override
    public Integer call() throws IOException, InterruptedException {
        ProxySettings settings = proxy.settings();
        boolean inFleet = kafka.asked(environment);
        try (Agent agent = Agent.live(settings(Set.of()));
                Sidecar sidecar = new Sidecar(settings, gate(agent, inFleet), agent, !inFleet);
                StopSignal signal = new StopSignal(sidecar::close);
                ConfigWatch watch = source == null ? null : new ConfigWatch(source, this, Set.of(), agent.fleet())) {
            say("Status and metrics at http://" + http.host + ":" + sidecar.serve(http.settings(environment)) + "/");
            say("Passing " + settings.listen().getHostString() + ":" + sidecar.port() + " to "
                    + settings.upstream().getHostString() + ":"
                    + settings.upstream().getPort());
            if (inFleet) {
                say("The fleet's agents decide, so the objective, the pins and --enforce are theirs to set");
            } else {
                sayMode();
            }
            agent.started();
            new CountDownLatch(1).await();
        }
        return 0;
    }

    private Gate gate(Agent agent, boolean inFleet) throws IOException {
        String name = !node.isEmpty() ? node : inFleet ? hostName() : Event.DEFAULT_NODE;
        try {
            GateBuilder builder = Gate.builder(name)
                    .worksElsewhere()
                    .probes(agent.fleet()
                            .settings()
                            .forService(serviceName)
                            .control()
                            .pins()
                            .probes());
            if (!serviceName.isEmpty()) {
                builder.service(serviceName);
            }
            if (inFleet) {
                KafkaSettings cluster = kafka.settings(environment);
                builder.kafka(cluster.properties()).topics(cluster.eventsTopic(), cluster.decisionsTopic());
            } else {
                builder.link(Sidecar.linkTo(agent, name));
            }
            return builder.build();
        } catch (IllegalArgumentException e) {
            throw new BadInputException(String.valueOf(e.getMessage()));
        }
    }

    /** Distinct within a fleet, even where several services share a host. */
    private String hostName() throws IOException {
        String host = environment.getOrDefault("HOSTNAME", "");
        return (serviceName.isEmpty() ? "" : serviceName + "@")
                + (host.isBlank() ? InetAddress.getLocalHost().getHostName() : host);
    }

    @Override
    AgentSettings settings(Set<Lever> lacking) {
        return new AgentSettings(
                service.settings(lacking),
                ownSettings(lacking),
                Hints.NONE,
                Optional.empty(),
                "",
                NodeEstimator.WINDOW_SECONDS);
    }
}
