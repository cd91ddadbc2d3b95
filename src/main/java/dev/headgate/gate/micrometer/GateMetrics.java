package dev.headgate.gate.micrometer;

import static java.util.Objects.requireNonNull;

import dev.headgate.control.Snapshot;
import dev.headgate.gate.Gate;
import dev.headgate.gate.RefusedException;
import dev.headgate.metrics.NodeMeters;
import dev.headgate.wire.Labels;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Publishes a gate's state, and that of its agent if it runs in process: {@code new GateMetrics(gate).bindTo(registry)}. */
public final class GateMetrics implements MeterBinder {
    /** The agent makes at most eight classes by cost, and two for pinned routes. */
    private static final int CLASSES = 10;

    private final Gate gate;

    public GateMetrics(Gate gate) {
        this.gate = gate;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        Gauge.builder("headgate.gate.running", gate, Gate::running)
                .description("Requests in service")
                .register(registry);
        Gauge.builder("headgate.gate.waiting", gate, Gate::waiting)
                .description("Requests queued")
                .register(registry);
        Gauge.builder("headgate.gate.concurrency", gate, Gate::concurrency)
                .description("The limit in force")
                .register(registry);
        for (Gate.Mode mode : Gate.Mode.values()) {
            Gauge.builder("headgate.gate.mode", gate, each -> each.mode() == mode ? 1 : 0)
                    .description("1 for the mode that the gate is in")
                    .tag("mode", Labels.of(mode))
                    .register(registry);
        }
        for (RefusedException.Cause cause : RefusedException.Cause.values()) {
            IntStream.range(0, CLASSES)
                    .forEach(k -> FunctionCounter.builder(
                                    "headgate.gate.refused", gate, each -> (double) each.refused(cause, k))
                            .description("Requests refused")
                            .tags("reason", Labels.of(cause), "class", Integer.toString(k))
                            .register(registry));
        }
        count(
                registry,
                "would.refuse",
                "Requests run in observe mode that would have been refused, roughly",
                Gate::wouldHaveRefused);
        count(registry, "dropped.events", "Events that did not reach the agent", Gate::droppedEvents);
        count(registry, "bad.decisions", "Decisions ignored as malformed or of an unknown version", Gate::badDecisions);
        count(registry, "bad.headers", "Trusted headers ignored as malformed or huge", Gate::badHeaders);
        count(
                registry,
                "faults",
                "Failures of the gate's own rules, after which it let requests through",
                Gate::faults);
        Gauge.builder("headgate.gate.switched.off", gate, each -> each.switchedOff() ? 1 : 0)
                .description("1 while an operator has switched the gate off")
                .register(registry);
        gate.onReading(new UsageMeters(registry));
        gate.onLocalDecision(new LocalAgent(registry));
    }

    /** Only the agent's thread calls it. */
    private static final class LocalAgent implements Consumer<Snapshot> {
        private final MeterRegistry registry;
        private final AtomicReference<Snapshot> latest = new AtomicReference<>();
        private @Nullable NodeMeters meters;

        LocalAgent(MeterRegistry registry) {
            this.registry = registry;
        }

        @Override
        public void accept(Snapshot snapshot) {
            latest.set(snapshot);
            if (meters == null) {
                meters = new NodeMeters(registry, snapshot.decision().node(), () -> requireNonNull(latest.get()));
            }
            meters.reshape();
        }
    }

    private void count(MeterRegistry registry, String name, String help, ToLongFunction<Gate> count) {
        FunctionCounter.builder("headgate.gate." + name, gate, each -> (double) count.applyAsLong(each))
                .description(help)
                .register(registry);
    }
}
