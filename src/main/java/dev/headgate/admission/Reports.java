package dev.headgate.admission;

import dev.headgate.wire.LaneReport;
import dev.headgate.wire.Ranges;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Tells the agent, and callers, which routes are held back, since when and why. */
final class Reports {
    private static final int MAX_ROUTES = 32;

    /** Escaped, so many characters of names still fit into one event, beside a diagnosis. */
    private static final int MAX_CHARACTERS = 4500;

    /** An incident that has lasted a while will likely last a while more: callers stay away for this share of it. */
    private static final double RETRY_SHARE = 0.25;

    private static final double SOONEST_RETRY = 1;
    private static final double LATEST_RETRY = 10;

    private Reports() {}

    /** Those held back first, and then those that run most. */
    static List<LaneReport> of(Stream<Route> routes, double now) {
        List<LaneReport> all = routes.filter(route -> route.door.held() > 0 || route.isHeld(now))
                .map(route -> of(route, now))
                .sorted(Comparator.comparing((LaneReport report) -> report.hold() == LaneReport.Hold.NONE)
                        .thenComparingInt(report -> -report.running())
                        .thenComparing(LaneReport::route))
                .limit(MAX_ROUTES)
                .toList();
        int count = 0;
        for (int characters = 0; count < all.size() && characters < MAX_CHARACTERS; count++) {
            characters += all.get(count).route().length();
        }
        return all.subList(0, count);
    }

    private static LaneReport of(Route route, double now) {
        return new LaneReport(
                Ranges.wellFormed(route.name),
                Math.max(0, route.door.held()),
                route.isHeld(now) ? route.hold : LaneReport.Hold.NONE,
                Math.max(0, route.heldFor(now)));
    }

    /** Those held back first, and then the busiest. */
    static List<RouteState> states(Stream<Route> routes, double now) {
        return routes.filter(route -> !route.exempt)
                .map(route -> new RouteState(
                        of(route, now),
                        route.rate.perSecond(now),
                        route.latency.baseline(),
                        route.present,
                        route.refused))
                .sorted(Comparator.comparing(
                                (RouteState state) -> state.report().hold() == LaneReport.Hold.NONE)
                        .thenComparingDouble(state -> -state.rate()))
                .limit(MAX_ROUTES)
                .toList();
    }

    static double retryAfter(Route route, double now) {
        return Math.max(SOONEST_RETRY, Math.min(RETRY_SHARE * route.heldFor(now), LATEST_RETRY));
    }
}
