package dev.headgate.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.agent.Agent;
import dev.headgate.agent.HttpSettings;
import dev.headgate.agent.http.GatePages;
import dev.headgate.gate.Gate;
import dev.headgate.gate.adapter.Controls;
import dev.headgate.gate.adapter.Link;
import dev.headgate.gate.micrometer.GateMetrics;
import dev.headgate.wire.Json;
import dev.headgate.wire.Labels;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.DecisionWriter;
import io.micrometer.core.instrument.FunctionCounter;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;

/** The proxy, its gate, and the agent that shows both and, outside a fleet, decides for them. It closes all three. */
public final class Sidecar implements AutoCloseable {
    private final Gate gate;
    private final Agent agent;
    private final Proxy proxy;
    private final boolean agentDecides;

    public Sidecar(ProxySettings settings, Gate gate, Agent agent, boolean agentDecides) throws IOException {
        this.gate = gate;
        this.agent = agent;
        this.agentDecides = agentDecides;
        try {
            proxy = new Proxy(settings, gate);
        } catch (IOException | RuntimeException e) {
            gate.close();
            throw e;
        }
        new GateMetrics(gate).bindTo(agent.metrics().registry());
        agent.metrics().gauge("proxy.connections", "Clients' connections", proxy::connections);
        for (Faults.Kind kind : Faults.Kind.values()) {
            FunctionCounter.builder("headgate.proxy.faults", proxy.faults(), faults -> (double) faults.of(kind))
                    .description("Requests and connections that the proxy could not pass on")
                    .tag("kind", Labels.of(kind))
                    .register(agent.metrics().registry());
        }
    }

    /** From a gate to an agent in the same process. */
    public static Link linkTo(Agent agent, String node) {
        AtomicReference<Decision> unsent = new AtomicReference<>();
        agent.fleet().subscribe(decision -> {
            if (decision.node().equals(node)) {
                unsent.set(decision);
            }
        });
        return (events, decisions) -> {
            events.forEach(agent::accept);
            Decision decision = unsent.getAndSet(null);
            if (decision != null) {
                decisions.accept(DecisionWriter.write(decision));
            }
        };
    }

    /** The pages and the metrics. Gives the port. */
    public int serve(HttpSettings settings) {
        agent.show(new GatePages(
                () -> gate.statusPage().getBytes(UTF_8),
                () -> Json.write(gate.status()),
                body -> Controls.read(body).applyTo(gate),
                !agentDecides));
        return agent.serve(settings);
    }

    /** The one on which requests come. */
    public int port() {
        return proxy.port();
    }

    @Override
    public void close() {
        agent.stopping();
        proxy.close();
        gate.close();
        agent.close();
    }
}
