package dev.headgate.admission;

import dev.headgate.wire.LaneReport;

/** Says what becomes of a request at its route's bulkhead. While only observing, it notes that, and lets the request in. */
final class Door {
    /** The most that may wait for one route's bulkhead. */
    private static final int ROUTE_QUEUE = 10_000;

    enum Verdict {
        ENTER,
        WAIT,
        REFUSE
    }

    private final Workers workers;
    private final Tenants tenants;
    private final Shedding shedding;

    Door(Workers workers, Tenants tenants, Shedding shedding) {
        this.workers = workers;
        this.tenants = tenants;
        this.shedding = shedding;
    }

    Verdict judge(Ticket ticket, boolean mayWait, Orders orders, double now) {
        Route route = ticket.entry();
        Bulkhead bulkhead = ticket.bulkhead();
        boolean calm = bulkhead.search.calm();
        if ((calm && route.bottleneck == null && !workers.crowded() && ticket.backlog == 0) || !orders.given()) {
            return Verdict.ENTER;
        }
        if (!calm) {
            tenants.ask(ticket);
        }
        if (workers.running() < orders.bounds().minRunning()) {
            return Verdict.ENTER;
        }
        if (workers.backlog.refuses(ticket, orders.objectiveOf(ticket), now)) {
            tenants.ask(ticket);
            tenants.contended(now);
            ticket.refusedForBacklog = true;
            return refusal(ticket, LaneReport.Hold.CONGESTED, orders, now);
        }
        shedding.shed(orders, now);
        if (workers.refuses(ticket, orders.objectiveOf(ticket), now)) {
            return refusal(ticket, LaneReport.Hold.HANGING, orders, now);
        }
        if (orders.enforcing() && shedding.excess(ticket, orders, now)) {
            route.held(route.hold, now);
            ticket.refusedAt = route.bottleneck;
            tenants.ask(ticket);
            return Verdict.REFUSE;
        }
        ticket.awaitsStall = mayWait && workers.keepsBack(ticket, now);
        if (bulkhead.waiting() == 0 && bulkhead.admits(ticket, now)) {
            return Verdict.ENTER;
        }
        route.held(orders.enforcing() ? Queues.holdOf(ticket) : LaneReport.Hold.CONGESTED, now);
        ticket.wouldWait = true;
        return orders.enforcing() ? withoutRoom(bulkhead, mayWait, now) : Verdict.ENTER;
    }

    private static Verdict refusal(Ticket ticket, LaneReport.Hold why, Orders orders, double now) {
        ticket.entry().held(why, now);
        ticket.wouldWait = true;
        return orders.enforcing() ? Verdict.REFUSE : Verdict.ENTER;
    }

    private Verdict withoutRoom(Bulkhead bulkhead, boolean mayWait, double now) {
        if (bulkhead.congested()) {
            tenants.contended(now);
        }
        if (mayWait && bulkhead.waiting() < ROUTE_QUEUE) {
            return Verdict.WAIT;
        }
        // During a probe, one that cannot wait goes in. But not to be late, or the queue behind would never drain.
        return bulkhead.congested() || bulkhead.search.latency() > bulkhead.search.objective()
                ? Verdict.REFUSE
                : Verdict.ENTER;
    }
}
