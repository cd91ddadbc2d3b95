package dev.headgate.agent.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.headgate.agent.fleet.Fleet;
import dev.headgate.agent.fleet.Node;
import dev.headgate.control.Snapshot;
import dev.headgate.metrics.NodeMeters;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleSupplier;
import java.util.function.LongSupplier;

/** The Prometheus registry. Nodes' meters are brought up to date at each scrape, so deciding never waits for them. */
public final class Metrics {
    public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final Map<Node, NodeMeters> nodes = new HashMap<>();
    private final MultiGauge inForce = MultiGauge.builder("headgate.concurrency.in.force")
            .description("The limit that HAProxy or a JMX pool has been given")
            .register(registry);
    private final ServiceMetrics services;
    private final Fleet fleet;

    public Metrics(Fleet fleet) {
        this.fleet = fleet;
        services = new ServiceMetrics(registry);
        counter("events", "Events taken", fleet::events);
        counter("bad.events", "Lines and records skipped as bad", fleet.skipped()::count);
        counter("declined.events", "Events of nodes that the heap has no room for", fleet::declined);
        gauge("window.limit.requests", "Requests that the heap allows a window", fleet.heap()::windowRequests);
        counter("decisions", "Decisions made", fleet::decisions);
        gauge("nodes", "Nodes followed", () -> fleet.nodes().size());
        gauge(
                "objective.seconds",
                "The latency objective",
                () -> fleet.settings().control().objective().seconds());
        gauge(
                "enforce",
                "1 if decisions are to be applied",
                () -> fleet.settings().control().enforce() ? 1 : 0);
        counter("config.failures", "Changes to the configuration file that were refused", fleet::badSettings);
        gauge(
                "config.current",
                "0 while the configuration file is refused",
                () -> fleet.settingsProblem().isEmpty() ? 1 : 0);
        gauge(
                "fleet.measured.mean.response.seconds",
                "Measured mean response over this agent's nodes",
                () -> fleet.mean(Snapshot::meanResponse));
        gauge(
                "fleet.predicted.mean.response.seconds",
                "Predicted mean response over this agent's nodes",
                () -> fleet.mean(view -> view.decision().prediction().meanResponse()));
        Runtime runtime = Runtime.getRuntime();
        gauge("heap.used.bytes", "Heap in use", () -> (double) (runtime.totalMemory() - runtime.freeMemory()));
        gauge("threads", "Live threads", () -> Thread.getAllStackTraces().size());
    }

    public MeterRegistry registry() {
        return registry;
    }

    public void gauge(String name, String help, DoubleSupplier value) {
        Gauge.builder("headgate." + name, value::getAsDouble).description(help).register(registry);
    }

    public void counter(String name, String help, LongSupplier count) {
        FunctionCounter.builder("headgate." + name, this, self -> (double) count.getAsLong())
                .description(help)
                .register(registry);
    }

    public synchronized byte[] scrape() {
        Set<Node> live = Set.copyOf(fleet.nodes());
        nodes.keySet().stream()
                .filter(node -> !live.contains(node))
                .toList()
                .forEach(node -> requireNonNull(nodes.remove(node)).remove());
        for (Node node : live) {
            node.view()
                    .ifPresent(view -> nodes.computeIfAbsent(
                                    node,
                                    each -> new NodeMeters(
                                            registry,
                                            each.name(),
                                            () -> each.view().orElseThrow()))
                            .reshape());
        }
        inForce.register(
                live.stream()
                        .flatMap(node -> node.inForce().stream()
                                .flatMap(each -> each.limit().stream().boxed())
                                .map(limit -> MultiGauge.Row.of(Tags.of("node", node.name()), limit)))
                        .toList(),
                true);
        services.update(fleet.services().all(), fleet.settings());
        return registry.scrape().getBytes(UTF_8);
    }
}
