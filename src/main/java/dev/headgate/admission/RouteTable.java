package dev.headgate.admission;

import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.Lanes;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The routes that the gate knows. A busy route has a bulkhead of its own. A rare one ends too few requests to show a queue
 * in time, so the rare ones share one. No call does more than a constant amount of work: a route is brought up to date
 * when its next request comes.
 */
final class RouteTable {
    private static final int MAX_ROUTES = 2048;

    /** A route is busy from this rate and this share of all requests, and until it is below half of either. */
    private static final double BUSY_RATE = 5;

    private static final double BUSY_SHARE = 0.05;

    /** When the table is full, a route makes room after so long without a request: one that came once, and any other. */
    private static final double ONCE_SECONDS = 5;

    private static final double IDLE_SECONDS = 300;

    final Bulkhead shared = Bulkhead.ofRoute(RequestEvent.DEFAULT_ROUTE);

    final Route background = new Route("", null, 0);

    /** Stands for the routes that a full table has no room for. */
    final Route others = new Route(RequestEvent.DEFAULT_ROUTE, shared, 0);

    private final Map<String, Route> byName = new HashMap<>();
    private final @Nullable Route[] slots = new Route[MAX_ROUTES];
    private final Rate rate = new Rate();
    private int hand;
    private Lanes plans = Lanes.NONE;
    private Predicate<String> exempt = route -> false;
    private int generation;

    /** Any thread may read it, and may then see figures that are a moment old. */
    Stream<Route> all() {
        return Arrays.stream(slots).filter(Objects::nonNull);
    }

    void follow(Lanes next, Predicate<String> exempts) {
        plans = next;
        exempt = exempts;
        generation++;
    }

    /** Counts an arrival. */
    Route arrive(String name, double now) {
        Route route = byName.get(name);
        route = route == null ? enter(name, now) : route;
        if (route.generation != generation || route == others) {
            route.generation = generation;
            route.plan = plans.of(name);
            route.exempt = exempt.test(name);
        }
        rate.arrive(now);
        if ((route.rate.arrive(now) || route.bulkhead == shared) && route != others && route.door.groups.isEmpty()) {
            place(route);
        }
        return route;
    }

    private Route enter(String name, double now) {
        Route old = slots[hand];
        int slot = hand;
        hand = (hand + 1) % MAX_ROUTES;
        if (old != null) {
            if (!old.door.idle() || old.rate.idleFor(now) < (old.rate.recurs() ? IDLE_SECONDS : ONCE_SECONDS)) {
                return others;
            }
            byName.remove(old.name);
        }
        Route route = new Route(name, shared, now);
        slots[slot] = route;
        byName.put(name, route);
        return route;
    }

    private void place(Route route) {
        double busy = route.plan.objective() > 0 ? 0 : Math.max(BUSY_RATE, BUSY_SHARE * rate.peak());
        Bulkhead own = route.bulkhead;
        if (own == shared) {
            route.bulkhead = route.rate.peak() >= busy ? Bulkhead.ofRoute(route.name) : shared;
        } else if (2 * route.rate.peak() < busy && own != null && !own.search.limited()) {
            route.bulkhead = shared;
        }
    }
}
