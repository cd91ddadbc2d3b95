package dev.headgate.diagnosis;

import static dev.headgate.diagnosis.Words.count;
import static dev.headgate.diagnosis.Words.name;

import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.Durations;
import dev.headgate.wire.LaneReport;
import dev.headgate.wire.Ranges;
import java.util.Optional;

/** A culprit in words: what it holds and for how long, and what Headgate does about that. */
record Explanation(Culprit culprit, Recent recent, Usual usual) {
    /** A rate is worth a word from so many times the usual, and the oldest hold from so many times the usual hold. */
    private static final double SURGE = 1.5;

    private static final double STUCK = 10;

    Diagnosis.Cause cause() {
        String subject = culprit.route().isEmpty() ? "Background work" : name(culprit.route());
        return new Diagnosis.Cause(
                Ranges.wellFormed(culprit.route()),
                Ranges.wellFormed(culprit.place().name()),
                subject + " " + predicate() + surge() + ".");
    }

    private String predicate() {
        Place place = culprit.place();
        Optional<Reading.Route> route = recent.route(culprit.route());
        if (place.equals(Place.SLOW_ROUTE)) {
            return "usually takes "
                    + Durations.format(route.map(Reading.Route::baseline).orElse(Double.NaN))
                    + ", so it needs an objective of its own";
        }
        if (place.equals(Place.ERRORS)) {
            return "ends in errors, though it is not late";
        }
        if (place.equals(Place.DEADLINE)) {
            return "comes with deadlines that are shorter than it takes";
        }
        return culprit.usage()
                .map(this::holds)
                .orElseGet(() -> route.map(each -> "takes " + against(each.latency(), each.baseline()))
                        .orElse("is missed"));
    }

    private String holds(Reading.Usage usage) {
        Place place = culprit.place();
        long units =
                Math.max(1, Math.round(usage.now().units() > 0 ? usage.now().units() : usage.busy() / recent.seconds));
        String inFlight = "has " + count(units, "request") + " in flight" + duration(usage);
        String resource = name(place.name());
        return switch (place.kind()) {
            case POOL, EXECUTOR -> "holds " + units + " of the " + pool(place) + duration(usage) + within(usage);
            case DEPENDENCY -> "has " + count(units, "call") + " to " + resource + " in flight" + duration(usage);
            case WORKERS -> "takes " + count(units, "worker") + duration(usage);
            case CPU -> inFlight + ", at the limit of the CPU";
            default -> inFlight + ", at something that the gate does not see";
        };
    }

    /** Most pools are of connections. The proxy's is of its upstream's workers, and is called so. */
    private static String pool(Place place) {
        return place.name().equals("workers")
                ? count(place.size(), "worker")
                : count(place.size(), place.kind() == Place.Kind.POOL ? "connection" : "thread") + " of "
                        + name(place.name());
    }

    /** Of the oldest holder if that is stuck, and otherwise the mean, by Little's law. */
    private String duration(Reading.Usage usage) {
        Reading.Holding now = usage.now();
        return usage.ended() == 0 || now.longest() > Math.max(recent.seconds / 2, STUCK * now.baseline())
                ? ", for " + against(now.longest(), now.baseline())
                : ", each for " + against(usage.busy() / (double) usage.ended(), now.baseline());
    }

    private static String against(double seconds, double baseline) {
        return Words.duration(seconds) + (baseline > 0 ? " where " + Words.duration(baseline) + " is usual" : "");
    }

    private static String within(Reading.Usage usage) {
        Place within = usage.now().within();
        return within.isResource() && !within.equals(usage.place())
                ? ", while it waits for " + name(within.name())
                : "";
    }

    private String surge() {
        double rate = recent.rate(culprit.route());
        double before = usual.rate(culprit.route());
        return before >= 0.5 && rate > SURGE * before + 1
                ? ", and comes " + Math.round(rate) + " times a second where " + Math.round(before) + " is usual"
                : "";
    }

    /** It grows with what the culprit holds, and for how long. */
    double severity() {
        return culprit.usage()
                .map(usage -> usage.now().units() * usage.now().longest())
                .orElseGet(() -> recent.total.share(recent.total.lost()));
    }

    /** For the record of an incident. */
    String action(Stance stance) {
        return switch (stance) {
            case ENFORCING -> "Headgate was enforcing.";
            case OBSERVING -> "Headgate only observed; it would have held back " + target() + ".";
            case SWITCHED_OFF -> "Headgate was switched off; it would have held back " + target() + ".";
            case NO_DECISION -> "Headgate had no decision.";
        };
    }

    /** What enforcing holds back. What is only slow, with workers to spare, it leaves alone. */
    String target() {
        String route = culprit.route().isEmpty() ? "background work" : name(culprit.route());
        boolean held = recent.route(culprit.route())
                .filter(each -> each.hold() != LaneReport.Hold.NONE)
                .isPresent();
        return switch (culprit.place().kind()) {
            case POOL, EXECUTOR ->
                "the excess at " + name(culprit.place().name()) + ", so that " + route + " cannot take it all";
            case WORKERS, CPU -> "the costliest requests";
            case DEPENDENCY, UNSEEN -> held || recent.workers.exhausted() ? route : "nothing yet";
            case DEADLINE, ERRORS, SLOW_ROUTE -> "nothing";
        };
    }
}
