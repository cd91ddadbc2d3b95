package dev.headgate.admission;

import static java.util.Objects.requireNonNull;

import java.util.function.Consumer;

/** Keeps the books as units are taken and given back, and feeds what is learned to each bulkhead's search. */
final class Units {
    /** How a claim ended. */
    enum End {
        WELL,
        /** It may have been quick for that very reason, so it never counts as shorter than usual. */
        FAILED,
        /** Its latency says nothing. */
        UNKNOWN
    }

    private final Workers workers;
    private final Queues queues;
    private final Ageing ageing;

    Units(Workers workers, Queues queues, Consumer<Ticket> onOverdue, Consumer<Claim> onLeak) {
        this.workers = workers;
        this.queues = queues;
        ageing = new Ageing(workers, onOverdue, onLeak);
    }

    /** Works out what a claim on a resource is, from what its request has done so far. */
    void prepare(Claim claim, Route route, double now) {
        Ticket ticket = claim.ticket();
        Bulkhead bulkhead = claim.bulkhead();
        Share share = route.shareOf(bulkhead, now);
        claim.share = share;
        boolean first = !ticket.used.contains(share);
        share.asked(first, ticket.serial);
        if (bulkhead.size() > 0) {
            for (int i = 0; i < ticket.open.size() && !bulkhead.isExecutor(); i++) {
                claim.depth += ticket.open.get(i).bulkhead == bulkhead && ticket.open.get(i).holders != null ? 1 : 0;
            }
            claim.committed = !ticket.used.isEmpty() || route.background() || bulkhead.isExecutor();
            bulkhead.reserve.asked(claim, now);
        }
        claim.continuing = !first || (bulkhead.size() == 0 && holdsPool(ticket, false));
        ticket.opened(claim);
    }

    /** Whether a call had better fail now, as it would at its timeout: it would hold a worker or a unit that others need. */
    boolean callHangs(Claim call, Orders orders, double now) {
        Share share = call.share();
        double objective = orders.objectiveOf(call);
        return Workers.hangs(share)
                && (workers.refuses(call, objective, now)
                        || (holdsPool(call.ticket(), true) && !Workers.worthTrying(share, objective, now)));
    }

    private static boolean holdsPool(Ticket ticket, boolean scarce) {
        for (Claim claim : ticket.open) {
            Bulkhead pool = claim.bulkhead();
            if (claim.holders != null && pool.size() > 0 && (!scarce || 2 * pool.inUse() > pool.size())) {
                return true;
            }
        }
        return false;
    }

    void grant(Claim claim, Orders orders, double now) {
        Ticket ticket = claim.ticket();
        Bulkhead bulkhead = claim.bulkhead();
        Share share = claim.share();
        claim.granted = now;
        share.granted(now);
        ageing.add(claim);
        bulkhead.granted(claim, now);
        if (claim != ticket) {
            bulkhead.reserve.granted(claim);
            if (bulkhead.runsRequests) {
                ticket.resume(now);
            }
            if (ticket.running && !ticket.used.contains(share)) {
                ticket.use(share);
            }
        }
        if (!share.route.background() && !bulkhead.runsRequests) {
            bulkhead.search.granted(claim, orders, now);
        }
    }

    /** Also serves the waiters that this makes room for. */
    void release(Claim claim, End end, Orders orders, double now) {
        Bulkhead bulkhead = claim.bulkhead();
        LimitSearch search = bulkhead.search;
        Share share = claim.share();
        double latency = claim.latency(now);
        double objective = orders.objectiveOf(claim);
        ageing.remove(claim, requireNonNull(claim.holders), now);
        bulkhead.released(claim, now);
        share.releasedAt = now;
        if (claim instanceof Ticket ticket) {
            bulkhead.paused -= ticket.paused() ? 1 : 0;
        } else {
            bulkhead.reserve.released(claim, now);
            claim.count(now - claim.ticket().asked > objective);
        }
        if (end == End.WELL) {
            if (now - claim.granted <= share.longest(objective)) {
                share.answered(now);
            }
            boolean noneKnown = !search.limited() && !(bulkhead.isRoute() && queues.routeLimited());
            share.latency.add(latency, noneKnown && search.calm(), noneKnown, now);
            if (!bulkhead.isRoute()) {
                share.completed(latency, objective, now);
            }
        }
        if (end == End.FAILED && claim.cohort != null) {
            claim.cohort.failed();
        }
        boolean counts = end != End.UNKNOWN && !share.route.background() && !bulkhead.runsRequests;
        search.released(
                claim, counts ? Math.max(latency, end == End.FAILED ? share.latency.baseline() : 0) : Double.NaN, now);
        if (!search.calm()) {
            queues.watch(bulkhead);
        }
        if (bulkhead.waiting() > 0 && (end != End.UNKNOWN || !(claim instanceof Ticket))) {
            queues.dispatch(bulkhead, now);
        }
    }

    void tick(Orders orders, double now) {
        ageing.tick(orders, now);
    }

    /** Requests so old that they may be streams. */
    int streams() {
        return ageing.streams();
    }
}
