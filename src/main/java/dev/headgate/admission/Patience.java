package dev.headgate.admission;

/** For how long a claim may wait. A refusal is worse than a late answer, so being late is not yet a reason to give up. */
final class Patience {
    /** In objectives. By then its caller has very likely gone. */
    static final double LONGEST_WAIT = 4;

    /** A waiter leaves time for what is left to do and this share more, which covers the spread. */
    private static final double SPREAD = 0.75;

    /** Anyone may wait for this share of that, so that a route which is slow by nature still has fresh waiters. */
    private static final double LEAST = 0.25;

    private Patience() {}

    /** From when it can no longer be in time. */
    static double lateAt(Claim claim, Orders orders, double now) {
        double rest = rest(claim);
        return Math.max(
                claim.ticket().asked - claim.ticket().backlog + orders.objectiveOf(claim) - rest, now + LEAST * rest);
    }

    /** For how long a request that takes so many seconds can have waited, and still be in time. */
    static double allowance(double objective, double latency) {
        return Math.max(LEAST * objective, objective - (1 + SPREAD) * latency);
    }

    /** The time that its request will likely need once it has the unit. */
    private static double rest(Claim claim) {
        LimitSearch search = claim.bulkhead().search;
        double cost = claim.cost();
        if (claim.bulkhead().size() > 0) {
            return (1 + SPREAD) * cost;
        }
        double expected = search.expected(cost);
        return Math.min(expected + search.delay(), search.target(cost)) + SPREAD * expected;
    }

    /** When its wait ends. One that waits only for a probe is held until the verdict, or the queue behind would never drain. */
    static double endsAt(Claim claim, Orders orders, double now) {
        double timeout = claim.asked + claim.bulkhead().timeout();
        if (claim.committed) {
            return timeout;
        }
        Ticket ticket = claim.ticket();
        double longest = claim.bulkhead().congested() && !claim.bulkhead().warming(claim, now)
                ? Math.min(
                        LONGEST_WAIT * orders.objectiveOf(claim),
                        orders.bounds().maxWait())
                : orders.bounds().maxWait();
        double gone = claim instanceof Ticket ? ticket.lastStart() : ticket.asked + ticket.terms.patience();
        return Math.min(Math.min(timeout, claim.asked + longest), gone);
    }
}
