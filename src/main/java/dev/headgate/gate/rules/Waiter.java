package dev.headgate.gate.rules;

import org.jspecify.annotations.Nullable;

/** A request as the {@link WaitingRoom} sees it. It carries its own links, so that queueing allocates nothing. */
public class Waiter {
    final String route;
    double since;
    int priorityClass;
    boolean queued;

    @Nullable
    Waiter older;

    @Nullable
    Waiter newer;

    public Waiter(String route) {
        this.route = route;
    }

    public final String route() {
        return route;
    }

    /** The class in which it was last offered or queued. */
    public final int priorityClass() {
        return priorityClass;
    }
}
