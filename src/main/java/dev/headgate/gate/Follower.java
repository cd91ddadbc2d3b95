package dev.headgate.gate;

import dev.headgate.diagnosis.Stance;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Labels;
import dev.headgate.wire.decision.ClassLimit;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.DecisionReader;
import dev.headgate.wire.decision.Lanes;
import dev.headgate.wire.decision.Limits;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Applies the agent's decisions within the service's own bounds, and goes back to its own limits when they stop. */
final class Follower {
    private static final Logger LOG = LoggerFactory.getLogger(Gate.class);

    private final String node;
    private final Admissions admissions;
    private final Resources resources;
    private final Limits own;
    private final OwnBounds bounds;
    private final Lease lease = new Lease();
    private final List<ManagedPool> pools = new ArrayList<>();
    private volatile Gate.Mode mode = Gate.Mode.FALLBACK;
    private final AtomicLong ignored = new AtomicLong();
    private volatile byte @Nullable [] inForce;
    private volatile Set<String> namedRoutes = Set.of();
    private final boolean agentIsLocal;
    private @Nullable Decision latest;
    private volatile Switch position = Switch.UNTOUCHED;
    private boolean stopped;

    private enum Switch {
        UNTOUCHED,
        OFF,
        ON
    }

    /** What no decision may exceed. */
    record OwnBounds(int minConcurrency, int maxConcurrency, int maxQueue, double maxWait) {
        Limits apply(Limits limits) {
            List<ClassLimit> classes = limits.classes().stream()
                    .map(each -> new ClassLimit(
                            each.maxDemand(),
                            Math.min(each.queueLimit(), maxQueue),
                            Math.min(each.maxWait(), maxWait),
                            each.share()))
                    .toList();
            return new Limits(
                    Math.max(minConcurrency, Math.min(limits.concurrency(), maxConcurrency)),
                    limits.discipline(),
                    classes,
                    limits.routes(),
                    limits.defaultClass(),
                    limits.exempt(),
                    limits.pools(),
                    limits.lanes().within(new Lanes.Bounds(minConcurrency, maxConcurrency, maxQueue, maxWait)));
        }
    }

    Follower(String node, Admissions admissions, Resources resources, OwnBounds bounds, boolean agentIsLocal) {
        this.agentIsLocal = agentIsLocal;
        this.node = node;
        this.admissions = admissions;
        this.resources = resources;
        this.own = admissions.limits();
        this.bounds = bounds;
    }

    synchronized void receive(byte[] json) {
        Decision decision;
        try {
            decision = DecisionReader.read(json);
        } catch (BadInputException e) {
            long count = ignored.incrementAndGet();
            if (Long.bitCount(count) == 1) {
                LOG.warn("Ignored a decision ({} so far): {}", count, e.getMessage());
            }
            return;
        }
        if (stopped
                || !decision.node().equals(node)
                || !lease.offer(decision.time(), decision.ttl(), System.currentTimeMillis() / 1e3, admissions.now())) {
            return;
        }
        inForce = json;
        latest = decision;
        follow();
    }

    /** Puts into force the latest decision, or the service's own limits, with what the operator has said since. */
    private void follow() {
        if (stopped) {
            return;
        }
        Decision decision = lease.live(admissions.now()) ? latest : null;
        Overrides overrides = admissions.overrides;
        Set<String> named = new HashSet<>(overrides.pins().keySet());
        named.addAll(latest == null ? Set.of() : latest.limits().named());
        namedRoutes = named.equals(namedRoutes) ? namedRoutes : Set.copyOf(named);
        Limits idle = overrides.applyTo(position == Switch.OFF ? Admissions.OPEN : own);
        if (decision == null) {
            apply(Gate.Mode.FALLBACK, idle, null);
            return;
        }
        Limits limits = overrides.applyTo(bounds.apply(decision.limits()));
        // An agent elsewhere can always stop a gate from enforcing, so that it stays a switch for its whole fleet.
        if (position != Switch.OFF && (decision.enforce() || (position == Switch.ON && agentIsLocal))) {
            Map<String, Integer> advice = decision.resourceLimits();
            // Raised to the bound, it could lift a lower limit that the gate has found for itself.
            advice.values().removeIf(limit -> limit < bounds.minConcurrency());
            resources.advise(advice);
            apply(Gate.Mode.ENFORCING, limits, null);
        } else {
            apply(Gate.Mode.OBSERVING, idle, limits);
        }
    }

    synchronized void checkLease() {
        if (mode != Gate.Mode.FALLBACK && !lease.live(admissions.now())) {
            follow();
        }
    }

    void enforce(boolean on) {
        synchronized (this) {
            position = on ? Switch.ON : Switch.OFF;
            follow();
        }
        LOG.warn(
                "Gate {} was switched {}",
                node,
                !on
                        ? "off: nobody waits or is refused until it is switched on, or the process restarts"
                        : agentIsLocal || mode == Gate.Mode.ENFORCING
                                ? "on"
                                : "on, and will enforce when its agent does");
    }

    /** {@code effect} completes the sentence "the route is now". */
    void pin(String route, String effect, UnaryOperator<Overrides.Pin> change) {
        GateBuilder.requireName("a route", route);
        synchronized (this) {
            admissions.overrides = admissions.overrides.with(route, change);
            follow();
        }
        LOG.warn("Gate {}: {} is now {}", node, BadInputException.quote(route), effect);
    }

    Overrides overrides() {
        return admissions.overrides;
    }

    Stance stance() {
        return position == Switch.OFF
                ? Stance.SWITCHED_OFF
                : switch (mode) {
                    case ENFORCING -> Stance.ENFORCING;
                    case OBSERVING -> Stance.OBSERVING;
                    case FALLBACK -> Stance.NO_DECISION;
                };
    }

    /** With no timer left to expire anyone, nobody may wait. */
    synchronized void stop() {
        stopped = true;
        apply(Gate.Mode.FALLBACK, Admissions.OPEN, null);
    }

    synchronized void add(ManagedPool pool) {
        pools.add(pool);
    }

    private void apply(Gate.Mode next, Limits limits, @Nullable Limits shadow) {
        if (next != mode) {
            LOG.info("Gate {} is now {}", node, next == Gate.Mode.FALLBACK ? "on its own limits" : Labels.of(next));
        }
        if (next == Gate.Mode.ENFORCING) {
            admissions.enforce(limits);
        } else {
            resources.advise(Map.of());
            admissions.observe(limits, shadow);
        }
        for (ManagedPool pool : pools) {
            try {
                pool.follow(limits.pools());
            } catch (RuntimeException e) {
                LOG.warn("Cannot resize pool {}: {}", pool.name(), e.toString());
            }
        }
        mode = next;
    }

    Gate.Mode mode() {
        return mode;
    }

    /** As it came, or null if none is in force. */
    byte @Nullable [] decision() {
        return mode == Gate.Mode.FALLBACK ? null : inForce;
    }

    Set<String> namedRoutes() {
        return namedRoutes;
    }

    long ignored() {
        return ignored.get();
    }
}
