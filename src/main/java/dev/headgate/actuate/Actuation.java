package dev.headgate.actuate;

import dev.headgate.daemon.Threads;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.InForce;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps an actuator in step with the current decisions, on its own thread, and restores the server at the end. */
public final class Actuation implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Actuation.class);

    /** A limit that streams have filled holds other requests up for about this long. */
    private static final long PERIOD_MILLIS = 40;

    /** Applying again so often, in seconds, notices a reload and retries a failure. */
    static final double RECHECK = 1;

    /** What is known of a node's routes outlasts its last decision by so many seconds. */
    private static final double REMEMBERED = 600;

    /** An actuator that covers any node sets only one. This bounds what the others cost. */
    private static final int MOST_NODES = 256;

    /**
     * What the operator has said of a node, beyond its decisions.
     *
     * @param objective in seconds
     * @param probes whether health probes are exempt
     */
    public record Terms(double objective, boolean probes) {}

    private record Leased(Occupancy occupancy, double until) {}

    private final Actuator actuator;
    private final Map<String, Leased> leases = new ConcurrentHashMap<>();
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(Threads.daemons("headgate-actuator"));
    private final AtomicLong failures = new AtomicLong();
    private final long origin = System.nanoTime();
    private volatile Map<String, Order> applied = Map.of();
    private double appliedAt = Double.NEGATIVE_INFINITY;
    private double restUntil;
    private volatile double failedAt = Double.NEGATIVE_INFINITY;
    private String lastFailure = "";

    @SuppressWarnings("FutureReturnValueIgnored") // The task ends with its executor.
    public Actuation(Actuator actuator) {
        this.actuator = actuator;
        thread.scheduleWithFixedDelay(this::step, 0, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** Never blocks. A decision that is warming, or not to be enforced, leaves the server its own limits. */
    public void offer(Decision decision, Terms terms) {
        Leased last = leases.get(decision.node());
        if (last == null && (!actuator.covers(decision.node()) || leases.size() >= MOST_NODES)) {
            return;
        }
        double now = now();
        Occupancy occupancy = last == null ? new Occupancy(decision, terms, now) : last.occupancy();
        occupancy.follow(decision, terms, now);
        boolean enforced = decision.enforce() && decision.state() == Decision.State.CONTROLLING;
        leases.put(decision.node(), new Leased(occupancy, enforced ? now + decision.ttl() : now));
    }

    /** Takes a request as soon as it is read, on any thread. */
    public void observe(RequestEvent event) {
        Leased lease = leases.get(event.node());
        if (lease != null) {
            lease.occupancy().accept(event, now());
        }
    }

    /** The most that the server will let this node run at once. */
    public int ceiling(String node) {
        return actuator.ceiling(node);
    }

    /** The limit that this node's server was last given, if it is under an enforced decision. */
    public Optional<InForce> inForce(String node) {
        Leased lease = leases.get(node);
        if (lease == null || now() >= lease.until()) {
            return Optional.empty();
        }
        if (now() - failedAt < 2 * RECHECK) {
            return Optional.of(new InForce(
                    OptionalInt.empty(), actuator.name() + " cannot be set, so this limit may not be in force."));
        }
        return Optional.ofNullable(applied.get(node)).map(order -> order.inForce(ceiling(node)));
    }

    public long failures() {
        return failures.get();
    }

    private double now() {
        return (System.nanoTime() - origin) / 1e9;
    }

    private void step() {
        double now = now();
        if (now < restUntil) {
            return;
        }
        Map<String, Order> orders;
        try {
            orders = orders(now);
        } catch (IOException | RuntimeException e) {
            // A limit is not safe without the count.
            failed(e);
            restUntil = now + RECHECK;
            leases.values().forEach(lease -> lease.occupancy().pause());
            orders = Map.of();
        }
        if (!orders.equals(applied) || now - appliedAt > RECHECK) {
            applied = orders;
            appliedAt = now;
            apply(orders);
        }
    }

    private Map<String, Order> orders(double now) throws IOException {
        leases.values().removeIf(lease -> now > lease.until() + REMEMBERED);
        Set<String> leased = leases.entrySet().stream()
                .filter(entry -> now < entry.getValue().until())
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet());
        Map<String, Actuator.Census> censuses = leased.isEmpty() ? Map.of() : actuator.count(leased);
        Map<String, Order> orders = new TreeMap<>();
        leases.forEach((node, lease) -> {
            Actuator.Census census = censuses.get(node);
            if (census == null) {
                lease.occupancy().pause();
            } else {
                orders.put(node, lease.occupancy().look(census, now()));
            }
        });
        return orders;
    }

    private void apply(Map<String, Order> orders) {
        try {
            actuator.apply(orders);
        } catch (IOException | RuntimeException e) {
            failed(e);
        }
    }

    /** A fault that lasts is counted once in each recheck, and logged once. */
    private void failed(Exception e) {
        double quiet = now() - failedAt;
        if (quiet < RECHECK) {
            return;
        }
        failedAt = now();
        failures.incrementAndGet();
        String failure = String.valueOf(e.getMessage());
        if (!failure.equals(lastFailure) || quiet > 10 * RECHECK) {
            LOG.warn("Cannot set {}: {}", actuator.name(), failure);
        }
        lastFailure = failure;
    }

    @Override
    public synchronized void close() {
        if (!thread.isShutdown()) {
            leases.clear();
            thread.execute(() -> apply(Map.of()));
            Threads.stop(thread);
        }
    }
}
