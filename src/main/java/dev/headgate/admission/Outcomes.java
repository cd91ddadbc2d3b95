package dev.headgate.admission;

import dev.headgate.diagnosis.Counts;
import dev.headgate.diagnosis.Place;
import org.jspecify.annotations.Nullable;

/** Counts what becomes of each request, and puts a lost one down to the place where it lost most time. No rule depends on this. */
final class Outcomes {
    /** Places that have no units of their own, and only keep count. */
    private final Bulkhead workers = Bulkhead.of(Place.WORKERS);

    private final Bulkhead processors = Bulkhead.of(Place.CPU);
    private final Bulkhead deadline = Bulkhead.of(Place.DEADLINE);
    private final Bulkhead errors = Bulkhead.of(Place.ERRORS);
    private final CpuLimit cpu;

    Outcomes(CpuLimit cpu) {
        this.cpu = cpu;
    }

    /** It is still at the door or in flight, and can no longer be in time. */
    void overdue(Ticket ticket, double now) {
        miss(ticket, ticket.holders == null ? obstacle(ticket, now) : slowest(ticket, ticket.backlog, now));
    }

    void ended(Ticket ticket, boolean failed, boolean late, double now) {
        Counts.Counter counts = ticket.entry().counts;
        if (failed && ticket.refusedAt != null) {
            refuse(ticket, ticket.refusedAt);
            return;
        }
        counts.served++;
        if (late) {
            overdue(ticket, now);
        } else if (!ticket.missed) {
            counts.offered++;
            if (failed) {
                counts.failed++;
                ticket.entry().shareOf(errors, now).usage.lost++;
            }
        }
    }

    /** It has not started, and still has what it was granted. */
    void refused(Ticket ticket, double now) {
        refuse(ticket, ticket.refusedAt != null ? ticket.refusedAt : obstacle(ticket, now));
    }

    private Share obstacle(Ticket ticket, double now) {
        Route route = ticket.entry();
        if (ticket.share == null) {
            return route.shareOf(deadline, now);
        }
        if (ticket.holders != null) {
            return route.shareOf(processors, now);
        }
        if (ticket.refusedForBacklog) {
            return route.shareOf(workers, now);
        }
        boolean hangs = ticket.awaitsStall || Workers.hangs(route.door);
        return hangs && route.door.oldest() instanceof Ticket oldest ? slowest(oldest, 0, now) : route.door;
    }

    private static void refuse(Ticket ticket, Share where) {
        ticket.entry().counts.refused++;
        where.usage.refused++;
        miss(ticket, where);
    }

    private static void miss(Ticket ticket, Share where) {
        if (!ticket.missed) {
            ticket.missed = true;
            ticket.entry().counts.offered++;
            ticket.entry().counts.missed++;
            where.usage.lost++;
        }
    }

    /** Where a request in flight has spent most time beyond the usual, if it waited so long for its worker. */
    private Share slowest(Ticket ticket, double backlog, double now) {
        Route route = ticket.entry();
        Share resource = ticket.slowest;
        double most = resource == null ? Double.NEGATIVE_INFINITY : ticket.slowestExcess;
        double inner = 0;
        for (int i = ticket.open.size() - 1; i >= 0; i--) {
            Claim claim = ticket.open.get(i);
            if (claim.excess(now) - inner > most) {
                most = claim.excess(now) - inner;
                resource = claim.share();
            }
            inner = now - claim.asked;
        }
        double unseen = ticket.granted - ticket.asked + ticket.latency(now) - route.door.latency.baseline();
        double queued = (ticket.running ? ticket.started : now) - ticket.granted;
        double elsewhere = Math.max(backlog, Math.max(unseen, queued));
        if (resource != null && most > elsewhere) {
            return resource;
        }
        if (backlog > 0 && backlog == elsewhere) {
            return route.shareOf(workers, now);
        }
        return queued > Math.max(0, unseen) || cpu.saturated() ? route.shareOf(processors, now) : route.door;
    }

    /** For a holder of a unit. Work outside any request is taken to be where its unit is. */
    @Nullable
    Share within(Claim holder, double now) {
        Ticket ticket = holder.ticket();
        return ticket.holders == null || holder.share().route.background() ? null : slowest(ticket, 0, now);
    }
}
