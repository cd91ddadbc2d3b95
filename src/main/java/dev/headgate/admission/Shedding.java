package dev.headgate.admission;

import java.util.List;

/** Refuses what would only take workers: waiters when workers are short, and at the door what is bound to join them. */
final class Shedding {
    /** Workers must have been exhausted for this share of the objective, which a gust or a pause does not bring about. */
    private static final double GRACE = 0.4;

    private final Workers workers;
    private final Queues queues;
    private double exhaustedSince = Double.POSITIVE_INFINITY;

    Shedding(Workers workers, Queues queues) {
        this.workers = workers;
        this.queues = queues;
    }

    /** Whether more of its route wait ahead of it, where it is bound to go, than will be served in time. */
    boolean excess(Ticket ticket, Orders orders, double now) {
        Route route = ticket.entry();
        Share share = route.bottleneck;
        if (share == null || now > share.overloadedUntil || !share.needed()) {
            route.bottleneck = null;
            return false;
        }
        int ahead = 0;
        boolean committed = false;
        for (WaitQueue.Group group : share.groups) {
            committed |= group.committed;
            ahead += group.committed || group.rank <= WaitQueue.rankOf(ticket) ? group.line.size() : 0;
        }
        double objective = orders.objectiveOf(ticket);
        // Committed waiters cannot be refused later, so none are added while workers are exhausted.
        double served = committed && workers.exhausted() ? 0 : share.grants(objective, now) / share.claimsPerRequest();
        if (ahead <= 1 + served) {
            return false;
        }
        share.overloadedUntil = now + objective;
        return true;
    }

    /** Refuses the last in order of each queue: if it is late while workers are crowded, or anyhow before they run out. */
    void shed(Orders orders, double now) {
        if (!workers.crowded()) {
            exhaustedSince = Double.POSITIVE_INFINITY;
            return;
        }
        exhaustedSince = workers.exhausted() ? Math.min(exhaustedSince, now) : exhaustedSince;
        shed(queues.resources, orders, now);
        shed(queues.routes, orders, now);
    }

    private void shed(List<Bulkhead> bulkheads, Orders orders, double now) {
        for (int i = 0; i < bulkheads.size() && workers.crowded(); i++) {
            WaitQueue queue = bulkheads.get(i).queue;
            Claim last = queue.last(true);
            if (last == null || (last instanceof Ticket ticket && !ticket.waitsOnWorker)) {
                continue;
            }
            boolean needless = needless(last, orders, now);
            if (last.committed) {
                if (needless) {
                    queues.overloaded(last, now);
                }
                last = queue.last(false);
                needless = last != null && now >= last.lateAt;
            }
            if (last != null && needless) {
                workers.backlog.relieved(orders.objectiveOf(last), now);
                queues.refuse(last, now);
            }
        }
    }

    private boolean needless(Claim claim, Orders orders, double now) {
        Bulkhead bulkhead = claim.bulkhead();
        return now >= claim.lateAt
                || (bulkhead.congested()
                        && workers.exhaustedBy(bulkhead.waiting())
                        && workers.backlog.urgent(orders.objectiveOf(claim), now)
                        && now - exhaustedSince > GRACE * orders.objectiveOf(claim));
    }
}
