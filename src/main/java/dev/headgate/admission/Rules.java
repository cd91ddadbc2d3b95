package dev.headgate.admission;

import static java.util.Objects.requireNonNull;

import dev.headgate.diagnosis.Reading;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.LaneReport;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.decision.LanePlan;
import dev.headgate.wire.decision.Lanes;
import dev.headgate.wire.decision.Limits;
import dev.headgate.wire.route.Probes;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Who runs, who waits and who is refused. At the door a request passes its route's bulkhead, which has a limit only while
 * something unseen congests, and then the overall limit. Once it runs, it claims the units of the resources that it uses.
 */
public final class Rules {
    private final RouteTable routes = new RouteTable();
    private final Workers workers = new Workers();
    private final Tenants tenants = new Tenants();
    private final Rehearsal rehearsal = new Rehearsal();
    private final Queues queues = new Queues(workers, this::served, this::overdue, this::refuse);
    private final Shedding shedding = new Shedding(workers, queues);
    private final Door door = new Door(workers, tenants, shedding);
    private final Units units = new Units(workers, queues, this::overdue, this::leaked);
    private final WaitingRoom room;
    private final CpuLimit cpu;
    private final Outcomes outcomes;
    private final Readings readings;
    private Limits limits;
    private Lanes lanes = Lanes.NONE;
    private Orders orders = Orders.NONE;
    private boolean enforcing;
    private boolean probes = true;
    private int leaked;

    /** The time of the call in progress. */
    private double now;

    /** Starts on the server's own limits. */
    public Rules(Limits own) {
        limits = own;
        cpu = new CpuLimit(own);
        outcomes = new Outcomes(cpu);
        readings = new Readings(routes, workers, outcomes);
        room = new WaitingRoom(own, ticket -> refuse(ticket, Outcome.EXPIRED));
        setProbes(true);
    }

    /** Applies a decision's limits. */
    public void enforce(Limits next, double now) {
        rehearsal.set(null);
        set(next, next.lanes(), true, now);
    }

    /** Applies the server's own limits, and notes what {@code decided} would have held back. */
    public void observe(Limits own, @Nullable Limits decided, double now) {
        rehearsal.set(decided);
        set(own, decided == null ? Lanes.NONE : decided.lanes(), false, now);
    }

    private void set(Limits next, Lanes plans, boolean enforced, double time) {
        limits = next;
        lanes = plans;
        enforcing = enforced;
        orders = new Orders(plans.objective(), enforced && plans.planned(), plans.bounds());
        queues.follow(orders);
        cpu.set(next, enforced);
        room.setLimits(next);
        setProbes(probes);
        serve(time);
    }

    public void setProbes(boolean pass) {
        probes = pass;
        routes.follow(lanes, route -> passes(limits, pass, route));
    }

    /** Whether a route's requests pass unseen. */
    public static boolean passes(Limits limits, boolean probes, String route) {
        return limits.exempt().contains(route) || (probes && Probes.matchesRoute(route));
    }

    /** 0 says that they are not scarce. */
    public void setWorkers(int count) {
        workers.set(count);
    }

    /** How many requests wait in the server for a worker. To be called with each tick, where that is known. */
    public void setBacklog(int queued, double time) {
        workers.backlog.sample(queued, orders.objectiveOf(LanePlan.NONE), time);
    }

    /** The share of the processors used since the last call, or NaN. To be called about ten times a second. */
    public void cpuUsed(double share) {
        cpu.used(share, room.size() > 0);
    }

    /** True if it may run now. Otherwise it has been refused, or waits and will be told. */
    public boolean arrive(Ticket ticket, boolean mayWait) {
        now = ticket.asked;
        Route route = routes.arrive(ticket.route, now);
        Terms terms = ticket.terms;
        ticket.entry = route;
        ticket.plan = route.plan;
        ticket.exempt = route.exempt;
        ticket.account = tenants.of(terms.tenant(), now);
        boolean deferred = terms.retry() || tenants.defers(ticket, now);
        ticket.tier = Tier.of(terms.worth() == null ? route.plan.worth() : terms.worth(), deferred);
        ticket.backlog = workers.backlog.leave(now);
        if (ticket.exempt) {
            ticket.started = now;
            return true;
        }
        workers.arrived(ticket);
        if (enforcing && now > ticket.lastStart()) {
            ticket.trial = terms.patience() > 0 && route.quickRun.tries(now);
            if (!ticket.trial) {
                return refuse(ticket, Outcome.EXPIRED);
            }
        }
        ticket.share = route.door;
        ticket.bulkhead = route.bulkhead;
        return switch (door.judge(ticket, mayWait && waiting() < orders.bounds().maxQueue(), orders, now)) {
            case ENTER -> enter(ticket, mayWait);
            case WAIT -> queues.join(ticket, now) && enter(ticket, true);
            case REFUSE -> refuse(ticket, Outcome.REJECTED);
        };
    }

    /** Takes a request past its route's bulkhead, to the overall limit. */
    private boolean enter(Ticket ticket, boolean mayWait) {
        units.grant(ticket, orders, now);
        boolean needsSlot = cpu.needsSlot(ticket);
        if ((room.size() == 0 || !needsSlot) && cpu.admits(workers.running(), needsSlot)) {
            start(ticket);
            return true;
        }
        ticket.pause(now);
        tenants.contended(now);
        tenants.ask(ticket);
        boolean fits = queues.atDoor() == 0 || waiting() < orders.bounds().maxQueue();
        return !(mayWait && fits && room.offer(ticket, now)) && refuse(ticket, Outcome.REJECTED);
    }

    private void start(Ticket ticket) {
        ticket.started = now;
        ticket.running = true;
        ticket.serial = ++ticket.entry().starts;
        workers.started(ticket);
        rehearsal.start(ticket, cpu.slots());
        if (cpu.needsSlot(ticket)) {
            cpu.take(ticket);
        }
        tenants.charge(ticket);
    }

    /** True if it has its unit now. Otherwise it has been refused, or waits and will be told. */
    public boolean acquire(Claim claim) {
        now = claim.asked;
        Ticket ticket = claim.ticket();
        Bulkhead bulkhead = claim.bulkhead();
        units.prepare(claim, ticket.running ? ticket.entry() : routes.background, now);
        Share share = claim.share();
        boolean free = !orders.given() || (share.route.background() && bulkhead.size() == 0);
        if (!free && bulkhead.size() == 0 && units.callHangs(claim, orders, now)) {
            share.route.held(LaneReport.Hold.HANGING, now);
            ticket.wouldWait = true;
            if (orders.enforcing()) {
                return refuse(claim, Outcome.REJECTED);
            }
        } else if (!free && (bulkhead.waiting() > 0 || !bulkhead.admits(claim, now))) {
            ticket.wouldWait = true;
            tenants.ask(ticket);
            if (bulkhead.congested()) {
                tenants.contended(now);
            }
            if (orders.enforcing() && !queues.join(claim, now)) {
                blocked(ticket, true);
                return false;
            }
        }
        grant(claim);
        return true;
    }

    private void grant(Claim claim) {
        units.grant(claim, orders, now);
        claim.ticket().queued += now - claim.asked;
        tenants.charge(claim.ticket());
        blocked(claim.ticket(), claim.bulkhead().size() == 0);
    }

    /** A request that waits for a unit, or for a dependency's answer, does not count against the overall limit. */
    private void blocked(Ticket ticket, boolean blocked) {
        if (blocked) {
            cpu.blocks(ticket);
        } else if (ticket.running && ticket.slot < 0 && cpu.needsSlot(ticket)) {
            cpu.take(ticket);
        }
    }

    /** Gives a unit back, or gives up the wait for it. Doing so again does nothing. */
    public void release(Claim claim, boolean failed, double time) {
        now = time;
        if (claim.group != null) {
            queues.leave(claim, false);
        } else if (claim.holders == null) {
            return;
        } else {
            units.release(claim, failed ? Units.End.FAILED : Units.End.WELL, orders, now);
        }
        close(claim);
        dispatch();
    }

    private void close(Claim claim) {
        claim.ticket().closed(claim, now);
        blocked(claim.ticket(), false);
    }

    /** The queues have given a waiter its turn. */
    private void served(Claim claim, double time) {
        if (!(claim instanceof Ticket ticket)) {
            grant(claim);
            claim.admitted();
        } else if (orders.enforcing() && workers.refuses(ticket, orders.objectiveOf(ticket), now)) {
            refuse(ticket, Outcome.EXPIRED);
        } else if (enter(ticket, true)) {
            ticket.admitted();
        }
    }

    /** Gives false, for the caller to return. */
    private boolean refuse(Claim claim, Outcome outcome) {
        if (claim instanceof Ticket ticket) {
            outcomes.refused(ticket, now);
            if (ticket.holders != null) {
                units.release(ticket, Units.End.UNKNOWN, orders, now);
            }
            workers.leftDoor(ticket);
            ticket.entry().refused++;
        } else {
            claim.bulkhead().refusals++;
            claim.ticket().refusedAt = claim.share();
            claim.share().route.refused++;
            close(claim);
        }
        claim.refused(outcome);
        return false;
    }

    /** Takes out a request whose caller has gone, if it is still waiting. */
    public void withdraw(Ticket ticket, double time) {
        now = time;
        if (ticket.group != null) {
            queues.leave(ticket, false);
        } else if (!room.remove(ticket)) {
            return;
        }
        refuse(ticket, Outcome.EXPIRED);
    }

    public void finish(Ticket ticket, boolean failed, double time) {
        if (ticket.running) {
            now = time;
            double latency = now - ticket.started;
            if (!failed) {
                ticket.entry().ended(latency, ticket.bulkhead().search.calm() && !ticket.wouldWait, now);
            }
            boolean late = orders.given() && now - ticket.asked + ticket.backlog > orders.objectiveOf(ticket);
            outcomes.ended(ticket, failed, late, now);
            tenants.learn(ticket, latency);
            rehearsal.end(ticket, latency, orders.objectiveOf(ticket));
            leave(ticket, failed ? Units.End.FAILED : Units.End.WELL);
        }
    }

    /** Ends a request that says nothing of its route's latency, such as one that has become a stream. */
    public void detach(Ticket ticket, double time) {
        if (ticket.running) {
            now = time;
            leave(ticket, Units.End.UNKNOWN);
        }
    }

    /** What it has not given back may be leaked, or taken back by the pool. The pool itself keeps count of it. */
    private void leave(Ticket ticket, Units.End end) {
        ticket.running = false;
        workers.ended(ticket, end == Units.End.WELL && now - ticket.started <= orders.objectiveOf(ticket), now);
        cpu.giveBack(ticket);
        for (int i = ticket.open.size() - 1; i >= 0; i--) {
            Claim claim = ticket.open.get(i);
            if (claim.holders != null && !claim.bulkhead().isExecutor()) {
                ticket.closed(claim, now);
                units.release(claim, Units.End.UNKNOWN, orders, now);
            }
        }
        units.release(ticket, end, orders, now);
        dispatch();
    }

    private void overdue(Ticket ticket) {
        if (orders.given()) {
            outcomes.overdue(ticket, now);
        }
    }

    private void leaked(Claim claim) {
        leaked++;
        if (!(claim instanceof Ticket ticket)) {
            units.release(claim, Units.End.UNKNOWN, orders, now);
            close(claim);
        } else if (ticket.running) {
            leave(ticket, Units.End.UNKNOWN);
        } else {
            withdraw(ticket, now);
        }
    }

    private void dispatch() {
        if (room.size() > 0) {
            room.expire(now);
        }
        while (room.size() > 0 && cpu.admits(workers.running(), true)) {
            Ticket next = requireNonNull(room.poll(now));
            if (now > next.lastStart()) {
                refuse(next, Outcome.EXPIRED);
            } else {
                next.resume(now);
                start(next);
                next.admitted();
            }
        }
        if (room.size() == 0) {
            cpu.nobodyWaits();
        }
    }

    /** Expires and starts whoever is due. To be called every few milliseconds. Gives the number of leaks taken back. */
    public int tick(double time) {
        now = time;
        leaked = 0;
        units.tick(orders, time);
        serve(time);
        return leaked;
    }

    private void serve(double time) {
        now = time;
        tenants.tick(now);
        queues.tick(now);
        shedding.shed(orders, now);
        dispatch();
    }

    /** {@code stamp} is {@code time} in epoch seconds. Any thread may ask, and may get figures that are a moment old. */
    public Heartbeat heartbeat(String node, double stamp, long dropped, double cpuUsed, double time) {
        return new Heartbeat(
                node,
                stamp,
                Math.max(0, running() - units.streams()),
                room.size(),
                dropped,
                "",
                Optional.of(Reports.of(routes.all(), time)),
                cpuUsed,
                Optional.empty());
    }

    /** What has become of requests since the last call. To be called about once a second. */
    public Reading read(double time) {
        return readings.take(orders, time);
    }

    /** Any thread may ask likewise. */
    public List<RouteState> routes(double time) {
        return Reports.states(routes.all(), time);
    }

    /** Seconds for which the caller of a refused request had better stay away. */
    public float retryAfter(Ticket ticket, double time) {
        return (float) Reports.retryAfter(ticket.entry == null ? routes.background : ticket.entry, time);
    }

    public int running() {
        return workers.running();
    }

    /** At the door. */
    public int waiting() {
        return room.size() + queues.atDoor();
    }

    /** Roughly how many, so far, ran while observing but would have been refused. */
    public long wouldRefuse() {
        return rehearsal.wouldRefuse();
    }
}
