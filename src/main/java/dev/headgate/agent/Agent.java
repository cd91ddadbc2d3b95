package dev.headgate.agent;

import dev.headgate.actuate.Actuation;
import dev.headgate.actuate.Actuator;
import dev.headgate.agent.fleet.FitThread;
import dev.headgate.agent.fleet.Fleet;
import dev.headgate.agent.fleet.Node;
import dev.headgate.agent.fleet.WallClock;
import dev.headgate.agent.http.Endpoints;
import dev.headgate.agent.http.EventPosts;
import dev.headgate.agent.http.GatePages;
import dev.headgate.agent.http.HttpServer;
import dev.headgate.agent.kafka.KafkaBridge;
import dev.headgate.agent.metrics.Metrics;
import dev.headgate.control.predict.Background;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.wire.Event;
import dev.headgate.wire.decision.InForce;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The agent's parts, put together one by one and stopped in the reverse order. */
public final class Agent implements AutoCloseable {
    private final Deque<AutoCloseable> parts = new ArrayDeque<>();
    private final List<Actuation> actuations = new CopyOnWriteArrayList<>();
    private final Fleet fleet;
    private final Optional<WallClock> clock;
    private volatile Optional<KafkaBridge> kafka = Optional.empty();
    private volatile Optional<GatePages> gatePages = Optional.empty();
    private volatile String phase = "starting";
    private @Nullable Metrics metrics;

    private Agent(AgentSettings settings, boolean live) {
        fleet = new Fleet(settings, live ? add(new FitThread()) : Background.INLINE);
        clock = live ? Optional.of(new WallClock(fleet)) : Optional.empty();
    }

    /** Decides once a second by the wall clock, on events from Kafka, HTTP or syslog. */
    public static Agent live(AgentSettings settings) {
        return new Agent(settings, true);
    }

    /** Decides by the clock of the input that is given to {@link InputClock}. */
    public static Agent onInput(AgentSettings settings) {
        return new Agent(settings, false);
    }

    private synchronized <T extends AutoCloseable> T add(T part) {
        parts.push(part);
        return part;
    }

    /** Gives the port. */
    public int serve(HttpSettings settings) {
        return add(new HttpServer(settings, new Endpoints(settings, this, clock.map(EventPosts::new))))
                .port();
    }

    /** Serves these too. */
    public void show(GatePages pages) {
        gatePages = Optional.of(pages);
    }

    public Optional<GatePages> gatePages() {
        return gatePages;
    }

    /** From a gate in this process. */
    public void accept(Event event) {
        clock.orElseThrow().accept(event, () -> "the gate");
    }

    /** Says that it is no longer ready, though it goes on until it is closed. */
    public void stopping() {
        phase = "stopping";
    }

    public void connect(KafkaSettings settings) {
        KafkaBridge bridge = add(new KafkaBridge(settings, clock.orElseThrow()));
        bridge.bindTo(metrics().registry());
        kafka = Optional.of(bridge);
    }

    /** Gives the port. */
    public int listenForSyslog(int port) {
        return add(new SyslogSource(port, clock.orElseThrow())).port();
    }

    /** Decisions are applied only while {@code current} says that they are about the present. */
    public void actuate(Actuator actuator, BooleanSupplier current) {
        Actuation actuation = add(new Actuation(actuator));
        actuations.add(actuation);
        fleet.subscribe(decision -> {
            if (current.getAsBoolean()) {
                Optional<Node> node = fleet.node(decision.node());
                node.ifPresent(known -> known.setCeiling(ceiling(known.name())));
                String service = node.map(Node::service).orElse("");
                node.ifPresent(known -> known.setInForce(inForce(known.name())));
                ControlSettings control = fleet.settings().forService(service).control();
                actuation.offer(
                        decision,
                        new Actuation.Terms(
                                control.objective().seconds(), control.pins().probes()));
            }
        });
        fleet.watch(actuation::observe);
    }

    private Optional<InForce> inForce(String node) {
        return actuations.stream().flatMap(each -> each.inForce(node).stream()).findFirst();
    }

    private int ceiling(String node) {
        return actuations.stream().mapToInt(each -> each.ceiling(node)).min().orElseThrow();
    }

    /** Says that every part is in place. Until then the agent is not ready. */
    public Agent started() {
        phase = "";
        return this;
    }

    public Fleet fleet() {
        return fleet;
    }

    /** Why the agent is not ready, or an empty string. */
    public String problem() {
        return phase.isEmpty() ? kafka.map(KafkaBridge::problem).orElse("") : phase;
    }

    public boolean alive() {
        return clock.map(WallClock::alive).orElse(true)
                && kafka.map(KafkaBridge::alive).orElse(true);
    }

    public synchronized Metrics metrics() {
        if (metrics == null) {
            metrics = new Metrics(fleet);
            metrics.gauge("ready", "1 while /readyz says so", () -> problem().isEmpty() ? 1 : 0);
            metrics.gauge(
                    "round.seconds",
                    "Time taken to decide for every node",
                    () -> clock.map(WallClock::roundSeconds).orElse(0.0));
            metrics.counter(
                    "actuator.failures",
                    "Failed attempts to set HAProxy or JMX",
                    () -> actuations.stream().mapToLong(Actuation::failures).sum());
        }
        return metrics;
    }

    @Override
    public void close() {
        stopping();
        clock.ifPresent(WallClock::close);
        for (AutoCloseable part = next(); part != null; part = next()) {
            try {
                part.close();
            } catch (Exception e) {
                LoggerFactory.getLogger(Agent.class).warn("While stopping: {}", e.toString());
            }
        }
    }

    private synchronized @Nullable AutoCloseable next() {
        return parts.poll();
    }
}
