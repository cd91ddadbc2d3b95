package dev.headgate.diagnosis;

import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.LaneReport;
import dev.headgate.wire.RequestEvent;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Makes a diagnosis of each reading and the few before it. Not thread-safe. */
public final class Diagnoser {
    /** Long enough for a share to mean something in thin traffic, and short enough to be quiet soon after the trouble. */
    private static final double WINDOW_SECONDS = 5;

    /** Of each reading. The rest count as one route. */
    private static final int MAX_ROUTES = 64;

    private final Deque<Reading> window = new ArrayDeque<>();
    private final Usual usual = new Usual();
    private Recent recent = new Recent(window);
    private @Nullable OpenIncident incident;

    public Diagnosis next(Reading whole, Stance stance) {
        Reading reading = bounded(whole);
        window.add(reading);
        while (window.stream().skip(1).mapToDouble(Reading::seconds).sum() > WINDOW_SECONDS - reading.seconds() / 2
                && window.size() > 1) {
            window.remove();
        }
        recent = new Recent(window);
        Optional<Explanation> why = recent.allIsWell()
                ? Optional.empty()
                : Optional.of(new Explanation(Culprit.of(recent, usual), recent, usual));
        follow(reading, why.filter(any -> recent.inTrouble()), stance);
        Summary summary = new Summary(recent, stance);
        Counts total = recent.total;
        return new Diagnosis(
                why.map(summary::trouble).orElseGet(summary::well),
                total.share(total.late()),
                total.refusedShare(),
                total.share(total.failed()),
                why.map(Explanation::cause),
                Optional.ofNullable(incident).map(OpenIncident::soFar));
    }

    private void follow(Reading reading, Optional<Explanation> trouble, Stance stance) {
        OpenIncident open = incident;
        if (open == null && trouble.isEmpty()) {
            usual.learn(reading);
            return;
        }
        if (open == null) {
            open = new OpenIncident(window, trouble.orElseThrow(), stance);
        } else {
            open.add(reading, trouble, stance);
        }
        incident = open.isOver() ? null : open;
    }

    /** What the last diagnosis was made of. It does not change. */
    public Recent recent() {
        return recent;
    }

    private static Reading bounded(Reading reading) {
        if (reading.routes().size() <= MAX_ROUTES) {
            return reading;
        }
        List<Reading.Route> sorted = new ArrayList<>(reading.routes());
        sorted.sort(Comparator.comparingLong(
                        (Reading.Route route) -> -route.counts().lost() - route.overdue())
                .thenComparingLong(route -> -route.counts().offered())
                .thenComparing(Reading.Route::name));
        List<Reading.Route> rest = sorted.subList(MAX_ROUTES, sorted.size());
        List<Reading.Route> kept = new ArrayList<>(sorted.subList(0, MAX_ROUTES));
        kept.add(new Reading.Route(
                RequestEvent.DEFAULT_ROUTE,
                rest.stream().map(Reading.Route::counts).reduce(Counts.NONE, Counts::plus),
                rest.stream().mapToInt(Reading.Route::overdue).sum(),
                rest.get(0).objective(),
                0,
                0,
                LaneReport.Hold.NONE,
                0));
        return new Reading(reading.seconds(), kept, reading.usages(), reading.workers());
    }
}
