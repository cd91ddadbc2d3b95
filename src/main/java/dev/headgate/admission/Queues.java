package dev.headgate.admission;

import static java.util.Objects.requireNonNull;

import dev.headgate.wire.LaneReport;
import dev.headgate.wire.Outcome;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * The waiters of all bulkheads: when each is served, and when it is given up.
 *
 * <p>A waiter that can no longer be in time goes behind the rest. It is refused when its {@link Patience} ends, when its
 * route has long asked for more than it can get, or when {@link Shedding} needs its worker. A committed waiter is not even then: it moves to the front, and has the resource's own timeout.
 */
final class Queues {
    /** After a wait of so many objectives, its route asks for more than it can get. It is longer than a pause or a gust. */
    private static final double OVERLOADED = 2;

    /** Likewise for a committed waiter. It is sooner, since the door is the only place where those can be kept away. */
    private static final double COMMITTED_OVERLOADED = 1;

    /** Keeps an alarm that is due at a whole number of objectives from being set for the same moment again. */
    private static final double ROUNDING = 1e-6;

    /** A route that has had no unit for so long goes first once, so that the costliest is never starved. */
    private static final double STARVED_SECONDS = 30;

    /** A route is ranked among the others for so many objectives after its latency was last raised. */
    private static final double RANKED = 20;

    private record Alarm(double time, Claim claim) {}

    /** The bulkheads that have waiters, a limit or a raised latency. */
    final List<Bulkhead> routes = new ArrayList<>();

    final List<Bulkhead> resources = new ArrayList<>();
    private final PriorityQueue<Alarm> alarms = new PriorityQueue<>(Comparator.comparingDouble(Alarm::time));
    private final Workers workers;
    private final Granter onGrant;
    private final Consumer<Ticket> onOverdue;
    private final BiConsumer<Claim, Outcome> onRefusal;
    private Orders orders = Orders.NONE;
    private int atDoor;
    private boolean routeLimited;

    interface Granter {
        void grant(Claim claim, double now);
    }

    Queues(Workers workers, Granter onGrant, Consumer<Ticket> onOverdue, BiConsumer<Claim, Outcome> onRefusal) {
        this.onOverdue = onOverdue;
        this.workers = workers;
        this.onGrant = onGrant;
        this.onRefusal = onRefusal;
    }

    void follow(Orders next) {
        orders = next;
    }

    /** Requests that wait for their route's bulkhead. */
    int atDoor() {
        return atDoor;
    }

    boolean routeLimited() {
        return routeLimited;
    }

    /** Has it looked after at each tick, for as long as it needs that. */
    void watch(Bulkhead bulkhead) {
        if (!bulkhead.active) {
            bulkhead.active = true;
            (bulkhead.isRoute() ? routes : resources).add(bulkhead);
        }
    }

    /** True if it goes ahead of all who wait, and may have its unit now. It is then not queued. */
    boolean join(Claim claim, double now) {
        Bulkhead bulkhead = claim.bulkhead();
        Share share = claim.share();
        boolean owed = claim.depth == 1
                && share.idle()
                && (share.route.background() || (share.latency.known() && now - share.grantedAt > STARVED_SECONDS));
        bulkhead.queue.add(claim, owed ? WaitQueue.OWED : WaitQueue.rankOf(claim));
        atDoor += bulkhead.isRoute() ? 1 : 0;
        if (bulkhead.queue.next(bulkhead, now) == claim) {
            leave(claim, true);
            return true;
        }
        claim.lateAt = Patience.lateAt(claim, orders, now);
        setAlarm(claim, now);
        watch(bulkhead);
        return false;
    }

    void leave(Claim claim, boolean served) {
        claim.bulkhead().queue.remove(claim, served);
        atDoor -= claim.bulkhead().isRoute() ? 1 : 0;
    }

    /** Serves whoever can be served. */
    void dispatch(Bulkhead bulkhead, double now) {
        while (bulkhead.waiting() > 0) {
            boolean open = !orders.enforcing()
                    || (bulkhead.isRoute()
                            && workers.running() < orders.bounds().minRunning());
            Claim next = open ? bulkhead.queue.first() : bulkhead.queue.next(bulkhead, now);
            if (next == null) {
                return;
            }
            serve(next, now);
        }
    }

    private void serve(Claim claim, double now) {
        Share share = claim.share();
        leave(claim, true);
        share.served(orders.objectiveOf(claim), now);
        onGrant.grant(claim, now);
    }

    void refuse(Claim claim, double now) {
        claim.count(true);
        leave(claim, false);
        overloaded(claim, now);
        onRefusal.accept(claim, Outcome.EXPIRED);
    }

    /** Notes that its route asks for more than it can get here. */
    void overloaded(Claim claim, double now) {
        Share share = claim.share();
        share.overloadedUntil = now + orders.objectiveOf(claim);
        share.route.held(holdOf(claim), now);
        share.route.bottleneck = share.needed() ? share : share.route.bottleneck;
    }

    /** Why the claim does not get a unit. */
    static LaneReport.Hold holdOf(Claim claim) {
        LimitSearch search = claim.bulkhead().search;
        if (Workers.hangs(claim.share()) || claim.ticket().awaitsStall) {
            return LaneReport.Hold.HANGING;
        }
        if (!claim.bulkhead().congested()) {
            return LaneReport.Hold.TESTING;
        }
        return search.place.delayAbove() > 0 ? LaneReport.Hold.YIELDING : LaneReport.Hold.CONGESTED;
    }

    void tick(double now) {
        routeLimited = review(routes, now);
        review(resources, now);
        if (routeLimited) {
            Ranking.rank(routes);
        } else {
            routes.forEach(route -> route.search.place = Ranking.Place.ALONE);
        }
        while (!alarms.isEmpty() && alarms.element().time() <= now) {
            Claim claim = alarms.remove().claim();
            if (claim.group != null) {
                review(claim, now);
            }
        }
    }

    /** True if any has a limit. */
    private boolean review(List<Bulkhead> bulkheads, double now) {
        boolean limited = false;
        for (int i = bulkheads.size() - 1; i >= 0; i--) {
            Bulkhead bulkhead = bulkheads.get(i);
            LimitSearch search = bulkhead.search;
            search.tick(now);
            dispatch(bulkhead, now);
            limited |= search.limited();
            if (bulkhead.waiting() == 0 && !search.limited() && now - search.raisedAt() > RANKED * search.objective()) {
                bulkhead.active = false;
                search.place = Ranking.Place.ALONE;
                bulkheads.remove(i);
            }
        }
        return limited;
    }

    private void review(Claim claim, double now) {
        Bulkhead bulkhead = claim.bulkhead();
        Share share = claim.share();
        int rank = requireNonNull(claim.group).rank;
        double waited = (now - claim.asked) / orders.objectiveOf(claim);
        if (now >= claim.lateAt) {
            claim.count(true);
        }
        if (waited >= 1 - ROUNDING && claim instanceof Ticket ticket) {
            onOverdue.accept(ticket);
        }
        if (now >= Patience.endsAt(claim, orders, now)) {
            // The pool itself would serve background work from its last units.
            boolean serves = claim.committed
                    ? bulkhead.isExecutor() || (share.route.background() && !bulkhead.full())
                    : !bulkhead.congested() && now < claim.ticket().lastStart();
            if (serves) {
                serve(claim, now);
            } else {
                refuse(claim, now);
            }
            return;
        }
        if (waited >= (claim.committed ? COMMITTED_OVERLOADED : OVERLOADED)
                && bulkhead.congested()
                && (!bulkhead.cold(now) || Workers.hangs(share))) {
            overloaded(claim, now);
        }
        if (claim.committed) {
            move(claim, waited >= Patience.LONGEST_WAIT ? Math.min(rank, WaitQueue.OWED) : rank);
        } else if (now >= claim.lateAt && rank < WaitQueue.LATE) {
            if (now < share.overloadedUntil && share.groups.stream().anyMatch(group -> group.rank >= WaitQueue.LATE)) {
                refuse(claim, now);
                return;
            }
            move(claim, WaitQueue.lateRankOf(claim));
        }
        setAlarm(claim, now);
    }

    private static void move(Claim claim, int rank) {
        if (rank != requireNonNull(claim.group).rank) {
            claim.bulkhead().queue.remove(claim, false);
            claim.bulkhead().queue.add(claim, rank);
        }
    }

    /** It is looked at when it becomes late, and from then on once in each objective. */
    private void setAlarm(Claim claim, double now) {
        double objective = orders.objectiveOf(claim);
        double next = claim.asked + objective * (Math.floor((now - claim.asked) / objective + ROUNDING) + 1);
        alarms.add(new Alarm(
                Math.min(Patience.endsAt(claim, orders, now), now < claim.lateAt ? claim.lateAt : next), claim));
    }
}
