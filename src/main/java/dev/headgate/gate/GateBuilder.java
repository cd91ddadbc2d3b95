package dev.headgate.gate;

import static java.util.Objects.requireNonNull;

import dev.headgate.control.Snapshot;
import dev.headgate.control.settings.Bounds;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.control.settings.Pins;
import dev.headgate.gate.adapter.Link;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.Ranges;
import dev.headgate.wire.decision.DecisionWriter;
import dev.headgate.wire.decision.Discipline;
import dev.headgate.wire.decision.Limits;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The settings of a {@link Gate}. Choose one link to the agent; all else is optional. */
public final class GateBuilder {
    private final String node;
    private Limits own = Admissions.OPEN;
    private int minConcurrency = 1;
    private int maxConcurrency = Integer.MAX_VALUE;
    private int maxQueue = 100_000;
    private double maxWait = 30;
    private boolean cpuTime = true;
    private LongSupplier nanoTime = System::nanoTime;
    private boolean probes = true;
    private OptionalInt workers = OptionalInt.empty();
    private String service = "";
    private @Nullable Objective objective;
    private boolean enforce;
    private final Map<String, Double> routeObjectives = new TreeMap<>();
    private final Map<String, Criticality> criticalities = new TreeMap<>();
    private @Nullable URI agent;
    private @Nullable String token;
    private @Nullable Map<String, Object> kafka;
    private @Nullable Link ownAgent;
    private boolean worksHere = true;
    private boolean compact;
    private String eventsTopic = EventJson.TOPIC;
    private String decisionsTopic = DecisionWriter.TOPIC;

    GateBuilder(String node) {
        requireName("node", node);
        this.node = node;
    }

    /**
     * Runs the agent's core inside this process, on one background thread, for this 99th percentile of response time.
     * It only observes until {@link #enforce} is set.
     */
    public GateBuilder objective(Duration latency) {
        objective = objectiveOf(latency);
        return this;
    }

    /** Gives one route an objective of its own. It needs {@link #objective(Duration)}; a sidecar has its own setting. */
    public GateBuilder objective(String route, Duration latency) {
        requireName("a route", route);
        routeObjectives.put(route, objectiveOf(latency).seconds());
        return this;
    }

    static Objective objectiveOf(Duration latency) {
        try {
            return new Objective(
                    (double) latency.getSeconds() + latency.getNano() / 1e9, Objective.DEFAULT.percentile());
        } catch (BadInputException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    /** Whether the decisions made for {@link #objective(Duration)} are applied. A sidecar has its own setting. */
    public GateBuilder enforce(boolean applied) {
        enforce = applied;
        return this;
    }

    /** The criticality of this route's calls where they state none. It needs {@link #objective(Duration)} likewise. */
    public GateBuilder criticality(String route, Criticality criticality) {
        requireName("a route", route);
        criticalities.put(route, criticality);
        return this;
    }

    /** Names the group of replicas that this server belongs to. */
    public GateBuilder service(String name) {
        requireName("service", name);
        service = name;
        return this;
    }

    /**
     * How many requests the server has threads for, or 0 if threads are not scarce. The gate keeps some of them free of
     * requests that hang. If it is not told, it assumes 200 once a route that was in time begins to hang.
     */
    public GateBuilder workers(int count) {
        requireWorkers(count);
        workers = OptionalInt.of(count);
        return this;
    }

    /** Whether the usual paths of health probes pass unseen, never queued and never refused. On by default. */
    public GateBuilder probes(boolean pass) {
        probes = pass;
        return this;
    }

    /** Talks to a sidecar over HTTP, such as at {@code http://127.0.0.1:9464}. */
    public GateBuilder agent(URI address) {
        if (address.getHost() == null || !List.of("http", "https").contains(address.getScheme())) {
            throw new IllegalArgumentException("the agent's address must be like http://127.0.0.1:9464");
        }
        agent = address;
        return this;
    }

    /** The agent's token, which it asks for when it listens beyond loopback. */
    public GateBuilder token(String secret) {
        if (!secret.strip().matches("\\p{Graph}+")) {
            throw new IllegalArgumentException("the token must be printable ASCII with no spaces");
        }
        token = secret.strip();
        return this;
    }

    /** Talks to the agent through Kafka, with these client properties. The service must bring kafka-clients. */
    public GateBuilder kafka(Map<String, ?> properties) {
        try {
            Class.forName("org.apache.kafka.clients.producer.KafkaProducer", false, Gate.class.getClassLoader());
        } catch (ClassNotFoundException e) {
            throw new IllegalStateException("the Kafka link needs org.apache.kafka:kafka-clients on the class path", e);
        }
        kafka = Map.copyOf(properties);
        return this;
    }

    /**
     * Whether the Kafka link packs a second's events into one binary record, which costs the server, the broker and
     * the agent less. Off by default, because an agent of release 0.1, or any other reader of the topic, needs JSON.
     */
    public GateBuilder compactEvents(boolean packed) {
        compact = packed;
        return this;
    }

    public GateBuilder topics(String events, String decisions) {
        eventsTopic = events;
        decisionsTopic = decisions;
        return this;
    }

    /** The service's own limits, in force whenever no decision is. By default there are none. */
    public GateBuilder fallback(int concurrency, int queueLimit, Duration longestWait) {
        if (concurrency < 1 || queueLimit < 0 || longestWait.isNegative()) {
            throw new IllegalArgumentException("the fallback needs a concurrency of 1 or more, and no negative limit");
        }
        own = Limits.singleClass(concurrency, Discipline.FIFO, queueLimit, longestWait.toMillis() / 1e3);
        return this;
    }

    /** No decision takes the concurrency outside this range. */
    public GateBuilder concurrencyBetween(int min, int max) {
        requireRange("concurrency", min, max);
        minConcurrency = min;
        maxConcurrency = max;
        return this;
    }

    /** No decision lets more wait, or for longer. By default 100,000 and 30 s. */
    public GateBuilder queueAtMost(int requests, Duration longestWait) {
        if (requests < 0 || longestWait.isNegative()) {
            throw new IllegalArgumentException("the queue's bounds cannot be negative");
        }
        maxQueue = requests;
        maxWait = longestWait.toMillis() / 1e3;
        return this;
    }

    /** Whether to measure threads' CPU time, which takes two system calls a request. On by default. */
    public GateBuilder cpuTime(boolean measured) {
        cpuTime = measured;
        return this;
    }

    /**
     * Says that requests only pass through this process, and are worked on in another. Its own CPU then says nothing of them, so
     * none is measured, and there is no overall limit for it.
     */
    public GateBuilder worksElsewhere() {
        cpuTime = false;
        worksHere = false;
        return this;
    }

    /** For the proxy: an agent that its process runs. This method and its argument are not part of the public API. */
    public GateBuilder link(Link local) {
        ownAgent = local;
        return this;
    }

    /** The clock by which waits and leases end. */
    GateBuilder clock(LongSupplier nanoseconds) {
        nanoTime = nanoseconds;
        return this;
    }

    /** Returns at once: the link is opened in the background. */
    public Gate build() {
        Link local = ownAgent;
        if (local != null) {
            return build(() -> local);
        }
        if (Stream.of(agent, kafka, objective).filter(Objects::nonNull).count() != 1) {
            throw new IllegalStateException(
                    "choose one link: agent(URI) or kafka(Map), or objective(Duration) for none");
        }
        if (objective != null) {
            Pins pins = new Pins(
                    pinned(Criticality.CRITICAL),
                    pinned(Criticality.SHEDDABLE),
                    Set.of(),
                    Map.copyOf(routeObjectives),
                    probes);
            ControlSettings settings = new ControlSettings(
                    objective,
                    Double.NaN,
                    enforce,
                    ControlSettings.DEFAULT_LATENESS,
                    ControlSettings.DEFAULT_FLOOR,
                    pins,
                    Bounds.NONE,
                    0,
                    Set.of());
            List<Consumer<Snapshot>> listeners = new CopyOnWriteArrayList<>();
            return build(
                    () -> new LocalLink(node, settings, snapshot -> listeners.forEach(each -> each.accept(snapshot))),
                    listeners);
        }
        if (enforce || !routeObjectives.isEmpty() || !criticalities.isEmpty()) {
            throw new IllegalStateException(
                    "with an agent, it is the agent that is told to enforce, and given routes' objectives and criticality");
        }
        URI address = agent;
        String secret = token;
        Map<String, Object> properties = kafka;
        String events = eventsTopic;
        String decisions = decisionsTopic;
        boolean packed = compact;
        return build(() -> properties == null
                ? new HttpLink(requireNonNull(address), node, secret)
                : new KafkaLink(node, properties, events, decisions, packed));
    }

    Gate build(Supplier<Link> link) {
        return build(link, new CopyOnWriteArrayList<>());
    }

    private Gate build(Supplier<Link> link, List<Consumer<Snapshot>> listeners) {
        Gate gate = new Gate(
                node,
                service,
                new Admissions(own, CpuClock.of(cpuTime), nanoTime),
                new Follower.OwnBounds(minConcurrency, maxConcurrency, maxQueue, maxWait),
                objective != null || ownAgent != null,
                worksHere,
                link,
                listeners);
        gate.admissions().setProbes(probes);
        workers.ifPresent(gate::fixWorkers);
        return gate;
    }

    private Set<String> pinned(Criticality criticality) {
        return criticalities.keySet().stream()
                .filter(route -> criticalities.get(route) == criticality)
                .collect(Collectors.toSet());
    }

    static void requireWorkers(int count) {
        if (count < 0) {
            throw new IllegalArgumentException("workers must be 0 or more, not " + count);
        }
    }

    static void requireName(String what, String name) {
        if (name.isEmpty() || name.length() > Ranges.MAX_NAME) {
            throw new IllegalArgumentException(what + " must have 1 to " + Ranges.MAX_NAME + " characters");
        }
    }

    static void requireRange(String what, int min, int max) {
        if (min < 1 || max < min) {
            throw new IllegalArgumentException(
                    what + " must range from 1 or more upwards, not from " + min + " to " + max);
        }
    }
}
