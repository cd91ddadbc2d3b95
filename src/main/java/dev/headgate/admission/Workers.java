package dev.headgate.admission;

import dev.headgate.diagnosis.Reading;

/**
 * Keeps some of the server's threads free of requests that hang. Slow is not congested, so what hangs is left alone for as
 * long as there are workers to spare, and only then refused.
 */
final class Workers {
    private static final int UNKNOWN = -1;

    /** Tomcat's and Jetty's default. A count that is not told is used only against what is usually in time. */
    private static final int USUAL_COUNT = 200;

    /** No server is taken to have fewer, unless it says so. */
    private static final int FEWEST = 8;

    /** The share of the workers in use from which late waiters, and what hangs, are refused. */
    private static final double CROWDED = 0.75;

    /** Up to this share, what hangs may still be tried now and then, and go on while it gets answers in time. */
    private static final double EXHAUSTED = 0.9;

    /** A route that hangs only in part is refused from this share, since most of those refused would have been in time. */
    private static final double LAST = 0.99;

    /** A route hangs if this share of its claims is overdue, and the bulkhead has more than this share of the workers. */
    private static final double OVERDUE = 0.33;

    private static final double NEGLIGIBLE = 0.02;

    /** A route has stalled if it has so many in flight, and none has ended for so many of its usual latencies. */
    private static final int STALLED_REQUESTS = 3;

    private static final double STALLED_LATENCIES = 3;

    /** Each try may cost a worker until its timeout, and only a try can show a recovery. */
    private static final double OBJECTIVES_BETWEEN_TRIES = 2;

    /** For how long a route's good health, and a count that was worked out, are remembered. */
    private static final double MEMORY_SECONDS = 600;

    /** What a request is doing when it passes its objective. */
    enum Overdue {
        NO,
        /** It has given its worker back, as a long poll does. */
        OFF_THREAD,
        /** It is somewhere that can refuse it, or the likes of it, more precisely than the door can. */
        AT_RESOURCE,
        STUCK
    }

    final Backlog backlog = new Backlog();
    private int told = UNKNOWN;
    private int assumed = USUAL_COUNT;
    private double assumedAt;
    private int running;
    private int atDoor;
    private int offThread;
    private double answeredAt;

    /** 0 says that they are not scarce. */
    void set(int count) {
        told = count;
    }

    int running() {
        return running;
    }

    /** It counts until it has started or been refused. */
    void arrived(Ticket ticket) {
        atDoor += ticket.waitsOnWorker ? 1 : 0;
    }

    void leftDoor(Ticket ticket) {
        atDoor -= ticket.waitsOnWorker ? 1 : 0;
    }

    void started(Ticket ticket) {
        leftDoor(ticket);
        running++;
    }

    /** A request that came and went in time beside so many shows that there are more workers than that. */
    void ended(Ticket ticket, boolean inTime, double now) {
        if (inTime) {
            answeredAt = now;
            assumed = now - assumedAt > MEMORY_SECONDS ? USUAL_COUNT : assumed;
            assumed = ticket.latency(now) < ticket.share().latency.baseline()
                    ? Math.max(assumed, Math.min(running, USUAL_COUNT))
                    : assumed;
        }
        running--;
        offThread -= ticket.overdue == Overdue.OFF_THREAD ? 1 : 0;
    }

    /** Finds out what a request that has just passed its objective is doing. */
    Overdue classify(Ticket ticket) {
        if (ticket.offThread && told != UNKNOWN && !ticket.paused()) {
            offThread++;
            return Overdue.OFF_THREAD;
        }
        boolean refusable = !ticket.running
                || ticket.open.stream()
                        .anyMatch(
                                claim -> claim.group == null ? claim.bulkhead().size() == 0 : !claim.committed);
        return refusable ? Overdue.AT_RESOURCE : Overdue.STUCK;
    }

    /** If one route has hung for a while and now all the others stall too, its requests are about all that there is room for. */
    void learn(Share share, double objective, double now) {
        if (told == UNKNOWN
                && share.stuck >= FEWEST
                && share.held() < assumed
                && running - share.held() >= FEWEST
                && now - answeredAt > objective / 2
                && answeredAt - share.heldSince() > objective
                && now - share.healthyAt < MEMORY_SECONDS) {
            assumed = share.held();
            assumedAt = now;
        }
    }

    Reading.Workers read(double now) {
        return new Reading.Workers(
                Math.max(0, told), told > 0 && exhausted(), backlog.length(), backlog.longestWait(now));
    }

    boolean crowded() {
        return told != 0 && busy() >= CROWDED * count();
    }

    boolean exhausted() {
        return told != 0 && busy() >= EXHAUSTED * count();
    }

    /** Whether they are exhausted, and so many waiters are enough to matter. */
    boolean exhaustedBy(int waiters) {
        return exhausted() && waiters >= (1 - EXHAUSTED) * count();
    }

    private int busy() {
        return running + atDoor - offThread;
    }

    private int count() {
        return told == UNKNOWN ? assumed : told;
    }

    /** Whether one more claim of this share would take a worker that the others need. */
    boolean refuses(Claim claim, double objective, double now) {
        Share share = claim.share();
        return crowded()
                && hangs(share)
                && claim.bulkhead().inUse() > NEGLIGIBLE * count()
                && (told > 0 || now - share.healthyAt < MEMORY_SECONDS)
                && (share.mostlyTimely()
                        ? busy() >= LAST * count()
                        : exhausted() || !worthTrying(share, objective, now));
    }

    /**
     * Whether the request had better wait at the door. Few workers can all be taken before anything is overdue, and one that
     * waits can still be refused. Had it gone in, it would have stalled with the others.
     */
    boolean keepsBack(Ticket ticket, double now) {
        return told > 0 && crowded() && ticket.share().held() > NEGLIGIBLE * told && stalled(ticket.share(), now);
    }

    /** Whether a route's requests have stopped ending, though it is too soon to say that they hang. */
    static boolean stalled(Share door, double now) {
        double usual = door.route.latency.baseline();
        return usual > 0
                && door.held() >= STALLED_REQUESTS
                && door.held() - door.young.size() < OVERDUE * door.held()
                && now - Math.max(door.heldSince(), door.releasedAt) > STALLED_LATENCIES * usual;
    }

    static boolean hangs(Share share) {
        return share.stuck > 0 && share.stuck >= OVERDUE * share.held();
    }

    static boolean worthTrying(Share share, double objective, double now) {
        return now - share.answeredAt < objective || now - share.grantedAt > OBJECTIVES_BETWEEN_TRIES * objective;
    }
}
