package dev.headgate.gate.micrometer;

import dev.headgate.admission.ResourceState;
import dev.headgate.diagnosis.Reading;
import dev.headgate.wire.Ranges;
import dev.headgate.wire.RequestEvent;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;

/** The meters whose labels are routes and resources. One thread updates them. */
final class UsageMeters implements BiConsumer<Reading, List<ResourceState>> {
    /** Clients can invent routes. Refusals of any further pair are counted under {@code *}. */
    private static final int MAX_SERIES = 200;

    /** A registry holds what a meter reads only weakly. */
    private record Shown(AtomicReference<ResourceState> state, List<Meter> meters) {}

    private final MeterRegistry registry;
    private final Map<Tags, Counter> refusals = new HashMap<>();
    private Map<String, Shown> resources = Map.of();

    UsageMeters(MeterRegistry registry) {
        this.registry = registry;
    }

    @Override
    public void accept(Reading reading, List<ResourceState> states) {
        reading.usages().stream().filter(usage -> usage.refused() > 0).forEach(this::count);
        Map<String, Shown> gone = new HashMap<>(resources);
        Map<String, Shown> next = new HashMap<>();
        for (ResourceState state : states) {
            next.computeIfAbsent(Ranges.wellFormed(state.name()), name -> {
                Shown known = gone.remove(name);
                Shown shown = known == null ? register(name, new AtomicReference<>(state)) : known;
                shown.state().set(state);
                return shown;
            });
        }
        gone.values().forEach(shown -> shown.meters().forEach(registry::remove));
        resources = next;
    }

    private void count(Reading.Usage usage) {
        Tags tags = Tags.of(
                "route",
                Ranges.wellFormed(usage.route()),
                "resource",
                Ranges.wellFormed(usage.place().name()));
        if (refusals.size() >= MAX_SERIES && !refusals.containsKey(tags)) {
            tags = Tags.of("route", RequestEvent.DEFAULT_ROUTE, "resource", RequestEvent.DEFAULT_ROUTE);
        }
        refusals.computeIfAbsent(
                        tags,
                        labels -> Counter.builder("headgate.gate.route.refused")
                                .description("Requests refused, by route and by the resource that they were kept from")
                                .tags(labels)
                                .register(registry))
                .increment((double) usage.refused());
    }

    @SuppressWarnings("NullAway") // The reference is never empty.
    private Shown register(String name, AtomicReference<ResourceState> state) {
        Tags tags = Tags.of("resource", name);
        return new Shown(
                state,
                List.of(
                        Gauge.builder(
                                        "headgate.gate.resource.in.use",
                                        state,
                                        each -> each.get().inUse())
                                .description("Units of a pool in use, or calls in flight")
                                .tags(tags)
                                .register(registry),
                        Gauge.builder(
                                        "headgate.gate.resource.waiting",
                                        state,
                                        each -> each.get().waiting())
                                .description("Those who wait for a unit, in the gate or in the pool")
                                .tags(tags)
                                .register(registry),
                        FunctionTimer.builder(
                                        "headgate.gate.resource.wait",
                                        state,
                                        each -> each.get().uses(),
                                        each -> each.get().waited(),
                                        TimeUnit.SECONDS)
                                .description("Uses of a resource, and their wait for it")
                                .tags(tags)
                                .register(registry),
                        FunctionCounter.builder("headgate.gate.resource.refused", state, each ->
                                        (double) each.get().refused())
                                .description("Uses that were refused")
                                .tags(tags)
                                .register(registry)));
    }
}
