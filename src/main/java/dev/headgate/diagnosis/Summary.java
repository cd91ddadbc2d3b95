package dev.headgate.diagnosis;

import static dev.headgate.diagnosis.Words.count;
import static dev.headgate.diagnosis.Words.duration;
import static dev.headgate.diagnosis.Words.name;
import static dev.headgate.diagnosis.Words.percent;

import dev.headgate.wire.LaneReport;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What an engineer on call reads first: how much is missed, of which routes, why, and what Headgate is doing. */
record Summary(Recent recent, Stance stance) {
    private static final int ROUTES_NAMED = 3;
    private static final int HOLDS_NAMED = 2;

    String well() {
        Counts total = recent.total;
        String window = " in the last " + Math.round(recent.seconds) + "s";
        boolean judged = recent.routes().stream().anyMatch(route -> route.objective() > 0);
        String measured = total.offered() == 0
                ? "No request has ended" + window + "."
                : percent(1 - total.share(total.lost())) + " of " + count(total.offered(), "request") + window
                        + (judged ? " were in time." : " were answered; no objective is known.");
        return join(measured, holds(), idle(""));
    }

    String trouble(Explanation why) {
        List<Reading.Route> routes = recent.routes();
        Counts total = recent.total;
        return join(
                "Missing " + percent(total.share(total.lost())) + " of " + count(total.offered(), "request")
                        + " in the last " + Math.round(recent.seconds) + "s.",
                list("Refusing ", routes, Counts::refusedShare),
                list("Late: ", routes, counts -> counts.share(counts.late())),
                list("Failing: ", routes, counts -> counts.share(counts.failed())),
                why.cause().text(),
                workers(),
                others(routes),
                // While nobody waits in the gate, all who wait in a pool seem to hang.
                stance != Stance.ENFORCING && why.culprit().place().size() > 0 ? "" : holds(),
                stance == Stance.ENFORCING && total.refused() == 0
                        ? "Headgate refuses nothing."
                        : idle("; it would hold back " + why.target()));
    }

    private static String join(String... sentences) {
        return Stream.of(sentences).filter(each -> !each.isEmpty()).collect(Collectors.joining(" "));
    }

    private static boolean suffers(Counts counts) {
        return counts.share(counts.lost()) > Recent.TOLERATED;
    }

    private static String list(String head, List<Reading.Route> routes, ToDoubleFunction<Counts> share) {
        return sentence(
                head,
                routes.stream()
                        .filter(route -> suffers(route.counts()) && share.applyAsDouble(route.counts()) >= 0.01)
                        .toList(),
                ROUTES_NAMED,
                ", ",
                route -> percent(share.applyAsDouble(route.counts())) + " of " + name(route.name()));
    }

    private static String sentence(
            String head, List<Reading.Route> routes, int most, String separator, Function<Reading.Route, String> each) {
        List<String> named =
                new ArrayList<>(routes.stream().limit(most).map(each).toList());
        if (routes.size() > most) {
            named.add("and " + count(routes.size() - most, "more route"));
        }
        return named.isEmpty() ? "" : head + String.join(separator, named) + ".";
    }

    private String workers() {
        Reading.Workers workers = recent.workers;
        if (!workers.exhausted() || workers.count() == 0) {
            return "";
        }
        return workers.queued() == 0
                ? "Nearly all " + workers.count() + " workers are taken."
                : "All " + workers.count() + " workers are taken, and the queue for them has "
                        + count(workers.queued(), "request") + ", the oldest for " + duration(workers.longestWait())
                        + ".";
    }

    /** Those that wait unseen for a worker may be of any route. */
    private String others(List<Reading.Route> routes) {
        boolean some = routes.stream().anyMatch(route -> route.counts().offered() > 0 && !suffers(route.counts()));
        boolean unseen = routes.stream().anyMatch(route -> recent.workers.longestWait() > route.objective());
        return some && !unseen ? "Other routes are in time." : "";
    }

    private String holds() {
        List<Reading.Route> held = recent.routes().stream()
                .filter(route -> route.hold() != LaneReport.Hold.NONE)
                .sorted(Comparator.comparingDouble(route -> -Math.rint(route.heldFor())))
                .toList();
        return sentence(
                stance == Stance.ENFORCING ? "Holding back " : "Would hold back ",
                held,
                HOLDS_NAMED,
                "; ",
                route -> name(route.name()) + " for " + Math.round(route.heldFor()) + "s, " + why(route));
    }

    private static String why(Reading.Route route) {
        return switch (route.hold()) {
            case TESTING -> "to see whether fewer at once run faster";
            case YIELDING -> "as cheaper or more critical requests need the room";
            case HANGING ->
                route.overdue() > 0
                        ? "as its requests hang and more would crowd out the other routes"
                        : "as its requests have lately hung";
            case CONGESTED, NONE -> "as it asks for more than can be served";
        };
    }

    /** Why Headgate does nothing, if so. */
    private String idle(String otherwise) {
        return switch (stance) {
            case ENFORCING -> "";
            case OBSERVING -> otherwise.isEmpty() ? "" : "Headgate only observes" + otherwise + ".";
            case SWITCHED_OFF -> "Headgate is switched off" + otherwise + ".";
            case NO_DECISION -> "There is no current decision, so the service's own limits hold.";
        };
    }
}
