package dev.headgate.metrics;

import dev.headgate.control.Snapshot;
import dev.headgate.estimate.Payers;
import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.Labels;
import dev.headgate.wire.LaneReport;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Who is held back and who is refused. Routes and tenants are users' text, so only a few at a time become labels. */
final class HoldMeters {
    private static final int ROUTES_SHOWN = 10;

    private final Supplier<Snapshot> latest;
    private final MultiGauge incident;
    private final MultiGauge held;
    private final MultiGauge criticalityRates;
    private final MultiGauge criticalityRefusals;
    private final MultiGauge tenantRates;
    private final MultiGauge tenantRefusals;

    HoldMeters(MeterRegistry registry, String node, Supplier<Snapshot> latest) {
        this.latest = latest;
        BiFunction<String, String, MultiGauge> rows = (name, help) -> MultiGauge.builder("headgate." + name)
                .description(help)
                .tag("node", node)
                .register(registry);
        incident = rows.apply("incident.seconds", "For how long requests have been missed, and whose doing that is");
        held = rows.apply("route.held.seconds", "For how long a route has been held back, or would have been");
        criticalityRates = rows.apply("criticality.arrival.rate", "Offered requests a second of one criticality");
        criticalityRefusals = rows.apply("criticality.refused.ratio", "Recent share of them refused");
        tenantRates = rows.apply("tenant.arrival.rate", "Offered requests a second of one of the busiest tenants");
        tenantRefusals = rows.apply("tenant.refused.ratio", "Recent share of them refused");
    }

    void update() {
        Snapshot snapshot = latest.get();
        incident.register(snapshot.diagnosis().incident().stream()
                .map(open -> MultiGauge.Row.of(
                        Tags.of(
                                "route",
                                open.cause().route(),
                                "resource",
                                open.cause().resource()),
                        () -> latest.get()
                                .diagnosis()
                                .incident()
                                .map(Diagnosis.Incident::seconds)
                                .orElse(0.0)))
                .toList());
        held.register(snapshot.held().stream()
                .limit(ROUTES_SHOWN)
                .map(report -> MultiGauge.Row.of(
                        Tags.of("route", report.route(), "why", Labels.of(report.hold())),
                        () -> find(Snapshot::held, each -> each.route().equals(report.route()), LaneReport::seconds)))
                .toList());
        show(criticalityRates, "criticality", Snapshot::criticalities, Payers.Payer::rate);
        show(criticalityRefusals, "criticality", Snapshot::criticalities, Payers.Payer::refused);
        show(tenantRates, "tenant", Snapshot::tenants, Payers.Payer::rate);
        show(tenantRefusals, "tenant", Snapshot::tenants, Payers.Payer::refused);
    }

    private void show(
            MultiGauge gauge,
            String label,
            Function<Snapshot, List<Payers.Payer>> payers,
            ToDoubleFunction<Payers.Payer> figure) {
        gauge.register(payers.apply(latest.get()).stream()
                .map(payer -> MultiGauge.Row.of(
                        Tags.of(label, payer.name()),
                        () -> find(payers, each -> each.name().equals(payer.name()), figure)))
                .toList());
    }

    private <T> double find(Function<Snapshot, List<T>> list, Predicate<T> which, ToDoubleFunction<T> figure) {
        return list.apply(latest.get()).stream()
                .filter(which)
                .mapToDouble(figure)
                .findFirst()
                .orElse(0);
    }

    void remove() {
        Stream.of(incident, held, criticalityRates, criticalityRefusals, tenantRates, tenantRefusals)
                .forEach(gauge -> gauge.register(List.of()));
    }
}
