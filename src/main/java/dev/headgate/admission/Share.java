package dev.headgate.admission;

import dev.headgate.diagnosis.Place;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One route at one bulkhead: what it holds there, what it waits for, and how it has lately fared. */
final class Share {
    /** Completions are counted over so many hold times, which by Little's law is thrice what the route usually holds. */
    private static final double HOLDS_REMEMBERED = 3;

    /** Samples in the running means of the hold time, and of how the route's requests use the resource. */
    private static final int HOLD_SAMPLES = 16;

    private static final int REQUEST_SAMPLES = 128;

    /** A route needs a resource if at most so many of its requests start for each one that asks for it. */
    private static final double NEEDED = 1.02;

    /** Grants are counted over this share of the objective: as many as that can wait, and be in time. */
    private static final double GRANTS_REMEMBERED = 0.5;

    final Route route;
    final Latency latency = new Latency();
    final Usage usage = new Usage();

    /** Null for the route's own, whose bulkhead may change. */
    private final @Nullable Bulkhead resource;

    /** Its holders: within the objective, beyond it, and so old that they may be streams. */
    final Holders young = new Holders();

    final Holders overdue = new Holders();
    final Holders ancient = new Holders();

    /** Its waiters. */
    final List<WaitQueue.Group> groups = new ArrayList<>(2);

    /** Of the overdue, those that keep a worker from the other routes. */
    int stuck;

    /** Of its holders, those whose request holds another unit as well. */
    int nested;

    /** The most units that one of its requests has wanted at once; 0 until one has given its unit back. */
    int depth;

    double grantedAt = Double.NEGATIVE_INFINITY;

    double releasedAt = Double.NEGATIVE_INFINITY;

    /** When a claim last ended in time. */
    double answeredAt = Double.NEGATIVE_INFINITY;

    /** Since when none of its holders has been overdue, and when that had last gone on for some time. */
    double healthySince;

    double healthyAt = Double.NEGATIVE_INFINITY;

    /** Until when the route is taken to ask for more than it can get here. */
    double overloadedUntil = Double.NEGATIVE_INFINITY;

    /** Whether {@link Ageing} has it on its round. */
    boolean watched;

    private double timely;
    private double hold;
    private int holds;
    private double completions;
    private double completedAt;
    private double grants;
    private double claimsPerRequest = 1;
    private int claims;
    private double startsPerRequest = 1;
    private long startsSeen;
    private int requests;

    Share(Route route, @Nullable Bulkhead resource, double now) {
        this.resource = resource;
        this.route = route;
        healthySince = now;
        startsSeen = route.starts - 1;
    }

    int held() {
        return young.size() + overdue.size() + ancient.size();
    }

    /** When its oldest holder was granted; infinite if there is none. */
    double heldSince() {
        return Math.min(ancient.since(), Math.min(overdue.since(), young.since()));
    }

    @Nullable
    Claim oldest() {
        return (ancient.size() > 0 ? ancient : overdue.size() > 0 ? overdue : young).before(Double.POSITIVE_INFINITY);
    }

    Place place() {
        return resource == null ? Place.UNSEEN : resource.place();
    }

    boolean idle() {
        return held() == 0 && groups.isEmpty();
    }

    /** The mean of its last few hold times. */
    double hold() {
        return hold;
    }

    /** How many claims one of its requests makes. */
    double claimsPerRequest() {
        return claimsPerRequest;
    }

    /** Whether nearly every request of the route comes here. */
    boolean needed() {
        return startsPerRequest <= NEEDED;
    }

    /** Counts a claim, which may be the {@code first} of its request. {@code serial} is that request's among its route's starts. */
    void asked(boolean first, long serial) {
        if (first) {
            requests = Math.min(requests + 1, REQUEST_SAMPLES);
            claimsPerRequest += (Math.max(1, claims) - claimsPerRequest) / requests;
            startsPerRequest += (Math.max(0, serial - startsSeen) - startsPerRequest) / requests;
            startsSeen = Math.max(startsSeen, serial);
            claims = 0;
        }
        claims++;
    }

    void granted(double now) {
        grantedAt = now;
        timely -= timely / HOLD_SAMPLES;
    }

    /** A claim has ended in time. */
    void answered(double now) {
        answeredAt = now;
        timely += 1.0 / HOLD_SAMPLES;
    }

    /** Whether more of its last few claims ended in time than did not. */
    boolean mostlyTimely() {
        return 2 * timely > 1;
    }

    /** Grants are counted only while there are waiters, which is when they are needed. */
    void served(double objective, double now) {
        grants = grants(objective, now) + 1;
    }

    /** About how many waiters were served in the last half of an objective. */
    double grants(double objective, double now) {
        return grants * Math.exp((grantedAt - now) / (GRANTS_REMEMBERED * objective));
    }

    /** A hang that ends in a timeout says little of the next hold, so it counts only as so many times the usual. */
    void completed(double seconds, double objective, double now) {
        completions = completions(now) + 1;
        completedAt = now;
        holds = Math.min(holds + 1, HOLD_SAMPLES);
        hold += ((holds == 1 ? seconds : Math.min(seconds, longest(objective))) - hold) / holds;
    }

    /** The longest hold that is no sign of trouble. */
    double longest(double objective) {
        return Math.max(objective, HOLDS_REMEMBERED * hold);
    }

    /** About how many claims ended in the last few hold times. */
    double completions(double now) {
        return hold > 0 ? completions * Math.exp((completedAt - now) / (HOLDS_REMEMBERED * hold)) : 0;
    }
}
