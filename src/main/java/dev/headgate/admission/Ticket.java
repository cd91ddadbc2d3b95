package dev.headgate.admission;

import static java.util.Objects.requireNonNull;

import dev.headgate.wire.Worth;
import dev.headgate.wire.decision.LanePlan;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One request on its way through the rules. */
public abstract class Ticket extends Claim {
    final String route;
    final Terms terms;
    double started = Double.NaN;
    boolean running;
    boolean exempt;
    Tier tier = Tier.NORMAL;
    LanePlan plan = LanePlan.NONE;

    /** How many of its route had started, with it. */
    long serial;

    /** The reading of the CPU during which it took a slot; negative while it has none. */
    int slot = -1;

    /** While observing: whether it would have had to wait, and by how many it exceeded the overall limit. */
    boolean wouldWait;

    int beyond = -1;

    /** Whether it is let in, though it seems to have too little time, to see whether that still holds. */
    boolean trial;

    /** Set from any thread, and only ever set. */
    boolean offThread;

    /** Whether it has one of the server's workers while it is at the door. */
    boolean waitsOnWorker;

    /** What it was found to be on becoming overdue. */
    Workers.Overdue overdue = Workers.Overdue.NO;

    /** Whether its tenant's account has been told that it wants contended work, and that it got it. */
    boolean asks;

    boolean charged;

    /** Seconds spent in the server's own queue for a worker, before it arrived. */
    double backlog;

    /** Whether it would take one of the last workers for a route that has stalled, and so waits to see if that hangs. */
    boolean awaitsStall;

    /** For {@link Outcomes}: whether it has been counted as missed, where it was refused, and its slowest use so far. */
    boolean missed;

    boolean refusedForBacklog;

    @Nullable
    Share refusedAt;

    @Nullable
    Share slowest;

    double slowestExcess;

    /** Seconds spent in the queues of resources. */
    double queued;

    @Nullable
    Route entry;

    Tenants.@Nullable Account account;

    /** Its claims on resources that wait or hold a unit, and the shares through which it has had one. */
    List<Claim> open = List.of();

    List<Share> used = List.of();

    private int pauses;
    private double pausedAt;
    private double paused;

    protected Ticket(String route, Terms terms, double arrived) {
        super(arrived);
        this.route = route;
        this.terms = terms;
    }

    public final String route() {
        return route;
    }

    public final double arrival() {
        return asked;
    }

    /** When the rules let it run; NaN until then. */
    public final double started() {
        return started;
    }

    public final String tenant() {
        return terms.tenant();
    }

    /** As stated, or else its route's. */
    public final Worth worth() {
        return tier.worth();
    }

    /** Says, before it arrives, that it would wait on one of the server's workers. */
    public final void waitsOnThread() {
        waitsOnWorker = true;
    }

    /** Says that it goes on without one of the server's workers. */
    public final void leavesThread() {
        offThread = true;
    }

    /** Of its route, or 0 if none is known. Any thread may ask. */
    public final double usualRun() {
        return entry == null ? 0 : entry.latency.baseline();
    }

    /** Whether it passed unseen, as probes do. */
    public final boolean exempt() {
        return exempt;
    }

    /** Whether it has started, and has neither ended nor been taken for leaked. Its own thread may ask. */
    public final boolean running() {
        return running;
    }

    final Route entry() {
        return requireNonNull(entry);
    }

    /** The last moment at which it can start and still end before its caller has gone. */
    final double lastStart() {
        return asked + terms.patience() - (entry == null || trial ? 0 : entry.quickRun.seconds());
    }

    /** Time at a resource, or in the queue for the CPU, is accounted for there. Its route answers only for the rest. */
    @Override
    final double latency(double now) {
        return (pauses > 0 ? pausedAt : now) - granted - paused;
    }

    final void pause(double now) {
        if (pauses++ == 0 && holders != null) {
            pausedAt = now;
            bulkhead().paused++;
        }
    }

    final void resume(double now) {
        if (--pauses == 0 && holders != null) {
            paused += now - pausedAt;
            bulkhead().paused--;
        }
    }

    final boolean paused() {
        return pauses > 0;
    }

    final void opened(Claim claim) {
        open = open.isEmpty() ? new ArrayList<>(2) : open;
        open.add(claim);
        pause(claim.asked);
    }

    final void closed(Claim claim, double now) {
        int index = open.lastIndexOf(claim);
        open.remove(index);
        if (index > 0) {
            open.get(index - 1).nested += now - claim.asked;
        }
        if (slowest == null || claim.excess(now) > slowestExcess) {
            slowest = claim.share();
            slowestExcess = claim.excess(now);
        }
        if (!claim.bulkhead().runsRequests || Double.isNaN(claim.granted)) {
            resume(now);
        }
    }

    final void use(Share share) {
        used = used.isEmpty() ? new ArrayList<>(2) : used;
        used.add(share);
    }
}
