package dev.headgate.admission;

import static java.util.Objects.requireNonNull;

import dev.headgate.wire.Outcome;
import org.jspecify.annotations.Nullable;

/** A request's claim on one unit of a {@link Bulkhead}: it waits, then holds the unit or is refused. */
public abstract class Claim {
    final double asked;
    double granted = Double.NaN;

    /** Whether it has been granted, but waits in the pool itself; and if not, since when it has really had its unit. */
    boolean overflows;

    double heldFrom;

    /** Seconds for which its request has been at other resources meanwhile. */
    double nested;

    @Nullable
    Bulkhead bulkhead;

    @Nullable
    Share share;

    /** How many units of this pool its request will hold with this one. */
    int depth = 1;

    /** Whether its request has used this resource before, or holds a pool's unit while it asks for a call. */
    boolean continuing;

    /** Whether it is only ever refused at the resource's own timeout. */
    boolean committed;

    /** Whether its unit counts against the reserve for requests that need several. */
    boolean mayNest;

    /** While it waits: its place, and from when it can no longer be in time. */
    @Nullable
    Waiter waiter;

    WaitQueue.@Nullable Group group;
    double lateAt;

    /** While it holds a unit: its place among the holders of its age. */
    @Nullable
    Holders holders;

    @Nullable
    Claim older;

    @Nullable
    Claim newer;

    @Nullable
    Cohort cohort;

    private final @Nullable Ticket ticket;
    private boolean counted;

    /** A ticket that is not running stands for work outside any request. */
    protected Claim(Bulkhead bulkhead, Ticket ticket, double now) {
        this.bulkhead = bulkhead;
        this.ticket = ticket;
        asked = now;
    }

    /** For a ticket, which is its own claim on its route's bulkhead. */
    Claim(double now) {
        ticket = null;
        asked = now;
    }

    /** It has waited, and may now go on. This must not call back into the rules. */
    protected abstract void admitted();

    /** This must not call back into the rules. */
    protected abstract void refused(Outcome outcome);

    public final double asked() {
        return asked;
    }

    /** NaN until it has its unit. */
    public final double granted() {
        return granted;
    }

    /** For how long it has held its unit. */
    double latency(double now) {
        return now - granted;
    }

    /** By how much its wait and its own hold have exceeded the usual hold. */
    final double excess(double now) {
        return now - asked - nested - share().latency.baseline();
    }

    /** What a request of its route takes of the bulkhead in all. Latency at an unknown size includes a queue, so the baseline counts. */
    final double cost() {
        Latency latency = share().latency;
        return share().claimsPerRequest() * (bulkhead().size() > 0 ? latency.mean() : latency.baseline());
    }

    /** Tells its bulkhead whether it was missed, as soon as that is known. */
    final void count(boolean missed) {
        if (!counted && !share().route.background()) {
            counted = true;
            bulkhead().search.strain.count(missed);
        }
    }

    final Ticket ticket() {
        return ticket == null ? (Ticket) this : ticket;
    }

    final Bulkhead bulkhead() {
        return requireNonNull(bulkhead);
    }

    final Share share() {
        return requireNonNull(share);
    }
}
