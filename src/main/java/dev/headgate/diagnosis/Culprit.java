package dev.headgate.diagnosis;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/**
 * The place where most requests are lost, and the route whose use of it has grown most. Those who wait there are only its
 * victims, so what counts is who holds it.
 *
 * @param usage absent where only the requests' ends are known
 */
record Culprit(String route, Place place, Optional<Reading.Usage> usage) {
    /** A route surges if it brings this share of all the usual work more than it usually does. */
    private static final double SURGE = 0.5;

    /** Some request must have been lost. */
    static Culprit of(Recent recent, Usual usual) {
        Reading.Route worst = recent.routes().get(0);
        Map<Place, Long> votes = new LinkedHashMap<>();
        recent.usages().forEach(usage -> votes.merge(placeOf(usage, recent), usage.lost(), Long::sum));
        Place place = votes.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(
                        worst.slow()
                                ? Place.SLOW_ROUTE
                                : worst.counts().failed() > worst.counts().missed() ? Place.ERRORS : Place.UNSEEN);
        return at(place, recent, usual)
                .map(usage -> new Culprit(
                        usage.route(),
                        usage.place().isResource() && place.equals(Place.WORKERS) ? usage.place() : place,
                        Optional.of(usage)))
                .orElse(new Culprit(worst.name(), place, Optional.empty()));
    }

    private static Place placeOf(Reading.Usage usage, Recent recent) {
        boolean slow = recent.route(usage.route()).filter(Reading.Route::slow).isPresent();
        return slow && usage.refused() == 0 ? Place.SLOW_ROUTE : usage.place();
    }

    private static Optional<Reading.Usage> at(Place place, Recent recent, Usual usual) {
        Predicate<Reading.Usage> inFlight = usage -> usage.place().equals(Place.UNSEEN);
        return switch (place.kind()) {
            case POOL, EXECUTOR, DEPENDENCY ->
                mostGrown(recent, usual, usage -> usage.place().equals(place));
            case CPU -> amongRoutes(recent, usual, inFlight);
            case UNSEEN -> amongRoutes(recent, usual, inFlight.and(usage -> usage.lost() > 0));
            // Whoever takes the workers may be waiting for a resource, and a victim there.
            case WORKERS ->
                amongRoutes(recent, usual, inFlight)
                        .flatMap(taker -> taker.now().within().isResource()
                                ? at(taker.now().within(), recent, usual)
                                : Optional.of(taker));
            case DEADLINE, ERRORS, SLOW_ROUTE ->
                recent.usages()
                        .filter(usage -> placeOf(usage, recent).equals(place))
                        .max(Comparator.comparingLong(Reading.Usage::lost));
        };
    }

    /** Where the gate cannot tell holders from waiters, a route that brings far more work than usual is the likelier cause. */
    private static Optional<Reading.Usage> amongRoutes(Recent recent, Usual usual, Predicate<Reading.Usage> among) {
        ToDoubleFunction<Reading.Usage> moreWork = usage -> (recent.rate(usage.route()) - usual.rate(usage.route()))
                * usage.now().baseline();
        double usualWork =
                recent.usages().filter(among).mapToDouble(usual::units).sum();
        return recent.usages()
                .filter(among)
                .filter(usage -> usual.rate(usage.route()) > 0 && moreWork.applyAsDouble(usage) > SURGE * usualWork)
                .max(Comparator.comparingDouble(moreWork))
                .or(() -> mostGrown(recent, usual, among));
    }

    private static Optional<Reading.Usage> mostGrown(Recent recent, Usual usual, Predicate<Reading.Usage> among) {
        return recent.usages()
                .filter(among)
                .max(Comparator.comparingDouble(usage -> usage.busy() / recent.seconds - usual.units(usage)));
    }
}
