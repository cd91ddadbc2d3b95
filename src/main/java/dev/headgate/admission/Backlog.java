package dev.headgate.admission;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * The server's own queue for a worker, which a request has been through before the gate sees it. With few workers, that is
 * where an overload waits, while all that runs looks healthy. Only its length is known. It is first come, first served, so
 * the length at each tick gives each request's wait.
 */
final class Backlog {
    /** Its growth is judged so many times in an objective, and must be seen twice in a row: after a pause it shrinks. */
    private static final double PERIODS_PER_OBJECTIVE = 2;

    private static final int GROWING_PERIODS = 2;

    /** A growing queue is an overload once its wait is this share of the objective. A gust stays below that. */
    private static final double OVERLOADED_WAIT = 0.5;

    /** The overload is over when nobody has been refused for so many objectives. */
    private static final double LINGER = 2;

    /** Each step down in priority may have waited this share less, so that the queue is too long for it first. */
    private static final double TIER_STEP = 0.2;

    /** By this time, so many requests had joined the queue in all. */
    private record Mark(double time, long joined) {}

    private final Deque<Mark> marks = new ArrayDeque<>();
    private long left;
    private int length;
    private boolean seen;
    private double periodEnds;
    private long leftBefore;
    private int lengthBefore;
    private int growing;
    private double overloadedUntil = Double.NEGATIVE_INFINITY;

    int length() {
        return length;
    }

    /** Of the request at its head. */
    double longestWait(double now) {
        return marks.isEmpty() ? 0 : now - marks.getFirst().time();
    }

    /** To be called every few milliseconds. */
    void sample(int queued, double objective, double now) {
        length = queued;
        seen |= queued > 0;
        // Not all that leaves the queue comes to the gate, so earlier marks may have counted too many.
        double since = now;
        while (!marks.isEmpty() && marks.getLast().joined() >= left + queued) {
            since = marks.removeLast().time();
        }
        if (queued > 0) {
            marks.add(new Mark(since, left + queued));
        } else {
            growing = 0;
        }
        if (now >= periodEnds) {
            growing = queued > lengthBefore && left > leftBefore ? growing + 1 : 0;
            periodEnds = now + objective / PERIODS_PER_OBJECTIVE;
            leftBefore = left;
            lengthBefore = queued;
        }
        if (growing >= GROWING_PERIODS && longestWait(now) > OVERLOADED_WAIT * objective) {
            overloadedUntil = now + LINGER * objective;
        }
    }

    /** Notes that a request has come out of the queue, and gives its wait. */
    double leave(double now) {
        double waited = longestWait(now);
        left++;
        if (!marks.isEmpty() && marks.getFirst().joined() <= left) {
            marks.removeFirst();
        }
        return waited;
    }

    /** Whether those who wait for a worker are in danger. Where the server does not tell, they are taken to be. */
    boolean urgent(double objective, double now) {
        return !seen || now < overloadedUntil || longestWait(now) > OVERLOADED_WAIT * objective;
    }

    /** Notes that a request has been refused for the sake of those who wait. */
    void relieved(double objective, double now) {
        overloadedUntil = now + LINGER * objective;
    }

    /**
     * Whether a request should give its worker to those behind it. The longer its route holds one, the less it may have
     * waited. So the queue settles where the costliest route is just in time, and the others have time to spare.
     */
    boolean refuses(Ticket ticket, double objective, double now) {
        if (now > overloadedUntil) {
            return false;
        }
        double allowed = Patience.allowance(objective, ticket.entry().present);
        boolean refuses = ticket.backlog > allowed * (1 - TIER_STEP * ticket.tier.rank());
        if (refuses) {
            relieved(objective, now);
        }
        return refuses;
    }
}
