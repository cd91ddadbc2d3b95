package dev.headgate.estimate;

import static java.util.Objects.requireNonNull;

import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** A request on its way from the event to the window. */
final class Sample {
    static final Comparator<Sample> BY_END = (a, b) -> a.end != b.end ? Double.compare(a.end, b.end) : byArrival(a, b);
    static final Comparator<Sample> BY_ARRIVAL = Sample::byArrival;

    final RequestEvent event;
    final double end;
    double arrival;

    /** Of one core, alone. */
    double demand;

    /** The run that it would have had on an idle server: its demand and its time blocked. */
    double work;

    @Nullable
    Route route;

    Sample(RequestEvent event) {
        this.event = event;
        this.end = event.end();
        this.arrival = event.arrival();
    }

    Route route() {
        return requireNonNull(route);
    }

    /** Whether it held a slot for a known time. */
    boolean ran() {
        return !event.outcome().refused() && end > event.start();
    }

    /** Whether it shows what its route costs. A refusal does not, and an error may have failed at once. */
    boolean typical() {
        return event.outcome() == Outcome.OK && (event.hasRun() || event.hasDemand());
    }

    /** A total order, so that the order of delivery leaves no trace. */
    private static int byArrival(Sample a, Sample b) {
        if (a.arrival != b.arrival) {
            return Double.compare(a.arrival, b.arrival);
        }
        int order = Double.compare(a.end, b.end);
        order = order != 0 ? order : a.event.route().compareTo(b.event.route());
        order = order != 0 ? order : Double.compare(a.event.demand(), b.event.demand());
        order = order != 0 ? order : Double.compare(a.event.waited(), b.event.waited());
        return order != 0 ? order : a.event.outcome().compareTo(b.event.outcome());
    }
}
