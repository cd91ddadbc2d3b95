package dev.headgate.metrics;

import dev.headgate.control.Snapshot;
import dev.headgate.wire.Labels;
import dev.headgate.wire.decision.ClassLimit;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.Discipline;
import dev.headgate.wire.decision.Estimates;
import dev.headgate.wire.decision.Interval;
import dev.headgate.wire.decision.Limits;
import dev.headgate.wire.decision.Prediction;
import dev.headgate.wire.decision.Regime;
import dev.headgate.wire.decision.Trust;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Every estimate, prediction and limit of one node, as meters that go when it does. */
public final class NodeMeters {
    private record Figure<T>(String name, String help, ToDoubleFunction<T> value) {}

    private static final List<Figure<Snapshot>> FIGURES = List.of(
            estimate("window.requests", "Requests in the window", Estimates::requests),
            estimate("arrival.rate", "Offered requests a second", Estimates::arrivalRate),
            estimate("mean.demand.seconds", "Mean time that a request takes of one core", Estimates::meanDemand),
            estimate("cores", "Capacity, given or learned", Estimates::cores),
            estimate("load", "Offered load as a share of capacity", Estimates::load),
            estimate("batch.size", "Batch size at which variability is taken", Estimates::batchSize),
            predicted(
                    "mean.response.seconds", "Mean response of answered requests, by replay", Prediction::meanResponse),
            predicted("p99.response.seconds", "99th percentile of the same", Prediction::p99Response),
            predicted("missed.ratio", "Share of requests refused, dropped or late, by replay", Prediction::missed),
            predicted("refused.ratio", "Share of requests refused or dropped, by replay", Prediction::refused),
            predicted(
                    "closed.form.seconds",
                    "Mean response with nothing refused, by the correlated queue",
                    Prediction::closedForm),
            predicted(
                    "tail.probability",
                    "Chance of a backlog longer than the objective, by MAP/PH/1",
                    Prediction::tailProbability),
            predicted("effective.load", "Load at which M/M/1 would have as long a tail", Prediction::effectiveLoad),
            predicted(
                    "map.response.seconds", "Mean response with nothing refused, by MAP/PH/1", Prediction::mapResponse),
            predicted(
                    "marked",
                    "1 while the predicted mean responses should not be relied on",
                    prediction -> prediction.trust().marks().isEmpty() ? 0 : 1),
            new Figure<>(
                    "measured.mean.response.seconds",
                    "Recent mean response of answered requests",
                    Snapshot::meanResponse),
            new Figure<>("measured.p99.response.seconds", "Recent 99th percentile of the same", Snapshot::p99Response),
            new Figure<>(
                    "measured.missed.ratio", "Recent share of requests refused, dropped or late", Snapshot::missed),
            new Figure<>(
                    "measured.refused.ratio",
                    "Recent share of requests refused or dropped",
                    view -> view.diagnosis().refused()),
            new Figure<>(
                    "measured.failed.ratio",
                    "Recent share of requests that ended in an error, though not late",
                    view -> view.diagnosis().failed()),
            new Figure<>(
                    "concurrency",
                    "Requests that may run at once",
                    view -> view.decision().limits().concurrency()),
            new Figure<>(
                    "routes.held",
                    "Routes that are held back, or would be",
                    view -> view.held().size()),
            new Figure<>(
                    "lifo",
                    "1 if the newest waiter goes first",
                    view -> view.decision().limits().discipline() == Discipline.LIFO ? 1 : 0),
            new Figure<>(
                    "controlling",
                    "1 once warmed up",
                    view -> view.decision().state() == Decision.State.CONTROLLING ? 1 : 0),
            new Figure<>(
                    "decision.timestamp.seconds",
                    "Time of the latest decision",
                    view -> view.decision().time()));

    private static final List<Figure<ClassLimit>> CLASS_FIGURES = List.of(
            new Figure<>("class.max.demand.seconds", "Boundary of a class", ClassLimit::maxDemand),
            new Figure<>("class.queue.limit", "Waiters at which a class is rejected", ClassLimit::queueLimit),
            new Figure<>("class.max.wait.seconds", "Wait after which a class expires", ClassLimit::maxWait),
            new Figure<>("class.share", "Least share of starts of a class", ClassLimit::share));

    private final MeterRegistry registry;
    private final String node;
    private final Supplier<Snapshot> latest;
    private final HoldMeters holds;
    private final ResourceMeters resources;
    private final List<Meter> fixed = new ArrayList<>();
    private final List<Meter> shaped = new ArrayList<>();
    private int classes;
    private Set<String> pools = Set.of();

    public NodeMeters(MeterRegistry registry, String node, Supplier<Snapshot> latest) {
        this.registry = registry;
        this.node = node;
        this.latest = latest;
        holds = new HoldMeters(registry, node, latest);
        resources = new ResourceMeters(registry, node, latest);
        FIGURES.forEach(figure -> fixed.add(gauge(figure.name(), figure.help(), figure.value())));
        interval("ca2", "Variability of arrivals", Estimates::ca2);
        interval("cs2", "Variability of demands", Estimates::cs2);
        interval("cas2", "Covariance of gaps and demands", Estimates::cas2);
        interval("hurst", "Hurst parameter of arrivals", Estimates::hurst);
        for (Trust.Model model : Trust.Model.values()) {
            fixed.add(gauge(
                    "predicted.trust",
                    "1 for the model to trust",
                    view -> view.decision().prediction().trust().model() == model ? 1 : 0,
                    "model",
                    Labels.of(model)));
        }
        for (Regime regime : Regime.values()) {
            fixed.add(gauge(
                    "regime",
                    "1 for the regime that holds",
                    view -> view.decision().estimates().regime() == regime ? 1 : 0,
                    "regime",
                    Labels.of(regime)));
        }
        fixed.add(FunctionCounter.builder("headgate.late.events", latest, each ->
                        (double) each.get().lateEvents())
                .description("Events that came after the lateness bound")
                .tag("node", node)
                .register(registry));
        fixed.add(FunctionCounter.builder("headgate.shed.events", latest, each ->
                        (double) each.get().shedEvents())
                .description("Events beyond the rate limit, counted but not examined")
                .tag("node", node)
                .register(registry));
    }

    private static Figure<Snapshot> estimate(String name, String help, ToDoubleFunction<Estimates> value) {
        return new Figure<>(
                name, help, view -> value.applyAsDouble(view.decision().estimates()));
    }

    private static Figure<Snapshot> predicted(String name, String help, ToDoubleFunction<Prediction> value) {
        return new Figure<>(
                "predicted." + name,
                help,
                view -> value.applyAsDouble(view.decision().prediction()));
    }

    private void interval(String name, String help, Function<Estimates, Interval> of) {
        fixed.add(
                gauge(name, help, view -> of.apply(view.decision().estimates()).value()));
        fixed.add(gauge(
                name + ".bound",
                help + ": its 95% interval",
                view -> of.apply(view.decision().estimates()).low(),
                "end",
                "low"));
        fixed.add(gauge(
                name + ".bound",
                help + ": its 95% interval",
                view -> of.apply(view.decision().estimates()).high(),
                "end",
                "high"));
    }

    /** Follows the number of classes, and the names of pools, resources, routes and tenants. Not thread-safe. */
    public void reshape() {
        holds.update();
        resources.update();
        Limits limits = latest.get().decision().limits();
        if (limits.classes().size() == classes && limits.pools().keySet().equals(pools)) {
            return;
        }
        shaped.forEach(registry::remove);
        shaped.clear();
        classes = limits.classes().size();
        pools = limits.pools().keySet();
        IntStream.range(0, classes)
                .forEach(k -> CLASS_FIGURES.forEach(figure -> shaped.add(gauge(
                        figure.name(),
                        figure.help(),
                        view -> {
                            List<ClassLimit> now = view.decision().limits().classes();
                            return k < now.size() ? figure.value().applyAsDouble(now.get(k)) : Double.NaN;
                        },
                        "class",
                        Integer.toString(k)))));
        pools.forEach(pool -> shaped.add(gauge(
                "pool.size",
                "Threads of a pool",
                view -> view.decision().limits().pools().getOrDefault(pool, 0),
                "pool",
                pool)));
    }

    private Meter gauge(String name, String help, ToDoubleFunction<Snapshot> value, String... tags) {
        return Gauge.builder("headgate." + name, () -> value.applyAsDouble(latest.get()))
                .description(help)
                .tag("node", node)
                .tags(tags)
                .register(registry);
    }

    public void remove() {
        holds.remove();
        resources.remove();
        Stream.concat(fixed.stream(), shaped.stream()).forEach(registry::remove);
    }
}
