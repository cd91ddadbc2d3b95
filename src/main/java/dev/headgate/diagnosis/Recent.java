package dev.headgate.diagnosis;

import dev.headgate.wire.LaneReport;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The last few readings as one: their counts summed, and things as they stand in the newest. */
public final class Recent {
    /** Beyond this share of requests lost, there is an incident. */
    static final double TOLERATED = 0.05;

    /** All is well up to this share, which leaves a margin for those that the gate has yet to see. */
    private static final double WELL = 0.03;

    /** One route is in trouble from this share, however small a part of the traffic it is. */
    private static final double TOLERATED_OF_ROUTE = 0.25;

    /** Fewer lost requests are chance, and no incident. */
    private static final int FEWEST_LOST = 5;

    record Key(String route, Place place) {}

    final double seconds;
    final Reading.Workers workers;
    final Counts total;
    private final Map<String, Reading.Route> routes = new LinkedHashMap<>();
    private final Map<Key, Reading.Usage> usages = new LinkedHashMap<>();

    /** The oldest first. */
    Recent(Collection<Reading> readings) {
        Reading.Workers newest = Reading.Workers.UNKNOWN;
        for (Reading reading : readings) {
            routes.replaceAll((name, route) -> past(route));
            usages.replaceAll((key, usage) -> usage.past());
            reading.routes()
                    .forEach(route -> routes.merge(
                            route.name(),
                            route,
                            (earlier, later) -> later.with(later.counts().plus(earlier.counts()))));
            reading.usages()
                    .forEach(usage -> usages.merge(
                            new Key(usage.route(), usage.place()), usage, (earlier, later) -> later.after(earlier)));
            newest = reading.workers();
        }
        workers = newest;
        seconds = readings.stream().mapToDouble(Reading::seconds).sum();
        routes.replaceAll((name, route) -> withHung(route));
        total = routes.values().stream().map(Reading.Route::counts).reduce(Counts.NONE, Counts::plus);
    }

    private static Reading.Route past(Reading.Route route) {
        return new Reading.Route(
                route.name(),
                route.counts(),
                0,
                route.objective(),
                route.baseline(),
                route.latency(),
                LaneReport.Hold.NONE,
                0);
    }

    /**
     * What hangs goes on counting while its route answers nothing in time, or a server whose workers have all hung would look
     * idle. A route that has never been in time may be one of streams.
     */
    private Reading.Route withHung(Reading.Route route) {
        Counts counts = route.counts();
        long uncounted = route.overdue() - counts.missed();
        boolean hangs = counts.offered() == counts.lost()
                && (workers.exhausted() || (route.baseline() > 0 && route.baseline() < route.objective()));
        if (!hangs || uncounted <= 0) {
            return route;
        }
        usage(route.name(), Place.UNSEEN).ifPresent(inFlight -> {
            Place within = inFlight.now().within();
            usages.computeIfPresent(
                    new Key(route.name(), within),
                    (key, usage) -> usage.after(new Reading.Usage("", within, uncounted, 0, 0, 0, usage.now())));
        });
        return route.with(counts.plus(new Counts(uncounted, uncounted, 0, 0, 0)));
    }

    /** Those that have lost most first, and then the busiest. */
    public List<Reading.Route> routes() {
        List<Reading.Route> sorted = new ArrayList<>(routes.values());
        sorted.sort(Comparator.comparingLong(
                        (Reading.Route route) -> -route.counts().lost())
                .thenComparingLong(route -> -route.counts().offered())
                .thenComparing(Reading.Route::name));
        return sorted;
    }

    public Optional<Reading.Route> route(String name) {
        return Optional.ofNullable(routes.get(name));
    }

    /** Requests a second. */
    double rate(String route) {
        return route(route)
                .map(each -> (double) each.counts().offered() / seconds)
                .orElse(0.0);
    }

    public Stream<Reading.Usage> usages() {
        return usages.values().stream();
    }

    Optional<Reading.Usage> usage(String route, Place place) {
        return Optional.ofNullable(usages.get(new Key(route, place)));
    }

    boolean allIsWell() {
        return total.share(total.lost()) <= WELL && !inTrouble();
    }

    /** Whether enough is lost for an incident. */
    boolean inTrouble() {
        return exceeds(total, TOLERATED)
                || routes.values().stream()
                        .anyMatch(route -> !route.slow() && exceeds(route.counts(), TOLERATED_OF_ROUTE));
    }

    private static boolean exceeds(Counts counts, double share) {
        return counts.lost() >= FEWEST_LOST && counts.share(counts.lost()) > share;
    }
}
