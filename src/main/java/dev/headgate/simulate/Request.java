package dev.headgate.simulate;

import dev.headgate.gate.rules.Waiter;
import dev.headgate.wire.Event;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;

/** One simulated request and what became of it. */
public final class Request extends Waiter {
    private final double arrival;
    private final double demand;
    double start = Double.NaN;
    double end = Double.NaN;
    Outcome outcome = Outcome.OK;

    Request(String route, double arrival, double demand) {
        super(route);
        this.arrival = arrival;
        this.demand = demand;
    }

    public double arrival() {
        return arrival;
    }

    /** NaN if it never started. */
    public double start() {
        return start;
    }

    public double demand() {
        return demand;
    }

    public boolean refused() {
        return outcome.refused();
    }

    public double response() {
        return end - arrival;
    }

    public boolean missed(double objective) {
        return refused() || response() > objective;
    }

    /** As a server would report it, with or without a measured demand. */
    public RequestEvent event(boolean withDemand) {
        return refused()
                ? new RequestEvent(Event.DEFAULT_NODE, arrival, route(), outcome, response(), Double.NaN, Double.NaN)
                : new RequestEvent(
                        Event.DEFAULT_NODE,
                        arrival,
                        route(),
                        outcome,
                        start - arrival,
                        end - start,
                        withDemand ? demand : Double.NaN);
    }
}
