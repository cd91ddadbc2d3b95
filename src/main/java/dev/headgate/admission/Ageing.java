package dev.headgate.admission;

import dev.headgate.wire.LaneReport;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;

/**
 * Finds the holders that are overdue. Completions alone would not do: what hangs completes nothing. It visits a few shares
 * at each tick, and touches each holder at most three times in its life.
 */
final class Ageing {
    /** A unit that has not been given back by this age is taken as leaked. */
    private static final double LEAKED_SECONDS = 600;

    /** From this age a request may be a stream, and is not reported as running, or it would pass for load. */
    private static final double STREAM_SECONDS = 10;

    /** A route is healthy once it has gone so long with nothing overdue, which one of long polls never does. */
    private static final double HEALTHY_SECONDS = 3;

    private static final int SHARES_PER_TICK = 32;

    private final Deque<Share> round = new ArrayDeque<>();
    private final Workers workers;
    private final Consumer<Ticket> onOverdue;
    private final Consumer<Claim> onLeak;
    private int streams;

    Ageing(Workers workers, Consumer<Ticket> onOverdue, Consumer<Claim> onLeak) {
        this.onOverdue = onOverdue;
        this.workers = workers;
        this.onLeak = onLeak;
    }

    int streams() {
        return streams;
    }

    void add(Claim claim) {
        Share share = claim.share();
        share.young.add(claim);
        if (!share.watched) {
            share.watched = true;
            round.add(share);
        }
    }

    void remove(Claim claim, Holders holders, double now) {
        Share share = claim.share();
        holders.remove(claim);
        if (holders != share.young) {
            share.stuck -= !(claim instanceof Ticket ticket) || ticket.overdue == Workers.Overdue.STUCK ? 1 : 0;
            streams -= holders == share.ancient && claim instanceof Ticket ? 1 : 0;
            share.healthySince = now;
        }
    }

    void tick(Orders orders, double now) {
        for (int i = Math.min(round.size(), SHARES_PER_TICK); i > 0; i--) {
            Share share = round.remove();
            visit(share, orders, now);
            share.watched = share.held() > 0 && round.add(share);
        }
    }

    private void visit(Share share, Orders orders, double now) {
        double objective = orders.objectiveOf(share.route.plan);
        for (Claim claim; (claim = share.young.before(now - objective)) != null; ) {
            if (share.held() == share.young.size()
                    && share.latency.known()
                    && now - share.healthySince > HEALTHY_SECONDS + objective) {
                share.healthyAt = now;
            }
            share.young.remove(claim);
            share.overdue.add(claim);
            if (claim instanceof Ticket ticket) {
                ticket.overdue = workers.classify(ticket);
                onOverdue.accept(ticket);
            }
            share.stuck += !(claim instanceof Ticket ticket) || ticket.overdue == Workers.Overdue.STUCK ? 1 : 0;
        }
        for (Claim claim; (claim = share.overdue.before(now - STREAM_SECONDS)) != null; ) {
            share.overdue.remove(claim);
            share.ancient.add(claim);
            streams += claim instanceof Ticket ? 1 : 0;
        }
        for (Claim claim; (claim = share.ancient.before(now - LEAKED_SECONDS)) != null; ) {
            onLeak.accept(claim);
        }
        if (share == share.route.door) {
            workers.learn(share, objective, now);
            // With every worker taken, no request comes that could be held back.
            if (orders.given() && Workers.hangs(share) && workers.backlog.longestWait(now) > objective) {
                share.route.held(LaneReport.Hold.HANGING, now);
            }
        }
    }
}
