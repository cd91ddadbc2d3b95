package dev.headgate.admission;

import dev.headgate.diagnosis.Counts;
import dev.headgate.wire.LaneReport;
import dev.headgate.wire.decision.LanePlan;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the gate remembers of one route. */
final class Route {
    /** It counts as held back for so many seconds after one of its requests was. */
    private static final double HELD_SECONDS = 3;

    /** A route that calls more hosts than this forgets those that it is not using. */
    private static final int MAX_SHARES = 64;

    private static final int PRESENT_SAMPLES = 8;

    final String name;
    final Rate rate = new Rate();
    final Counts.Counter counts = new Counts.Counter();
    final QuickRun quickRun = new QuickRun();

    /** Of whole requests. */
    final Latency latency = new Latency();

    /** Its share of whatever it uses that the gate cannot see. */
    final Share door;

    /** For that: its own, or the one that rare routes share. Null for background work. */
    @Nullable
    Bulkhead bulkhead;

    /** As of the table's generation. */
    LanePlan plan = LanePlan.NONE;

    boolean exempt;
    int generation = -1;

    /** Where it has last asked for more than it can get. */
    @Nullable
    Share bottleneck;

    /** The mean latency of its last few requests. */
    double present;

    long starts;
    long refused;

    /** Why it is held back, from when, and when last. */
    LaneReport.Hold hold = LaneReport.Hold.NONE;

    private double heldSince;
    private double heldAt = Double.NEGATIVE_INFINITY;
    private final Map<Bulkhead, Share> shares = new LinkedHashMap<>();

    Route(String name, @Nullable Bulkhead bulkhead, double now) {
        this.name = name;
        this.bulkhead = bulkhead;
        door = new Share(this, null, now);
    }

    boolean background() {
        return bulkhead == null;
    }

    Share shareOf(Bulkhead resource, double now) {
        Share share = shares.get(resource);
        if (share == null) {
            if (shares.size() >= MAX_SHARES) {
                shares.values().removeIf(Share::idle);
            }
            share = new Share(this, resource, now);
            shares.put(resource, share);
        }
        return share;
    }

    /** A copy. */
    List<Share> shares() {
        return List.copyOf(shares.values());
    }

    void ended(double seconds, boolean calm, double now) {
        present = latency.known() ? present + (seconds - present) / PRESENT_SAMPLES : seconds;
        latency.add(seconds, calm, calm, now);
        quickRun.learn(seconds);
    }

    void held(LaneReport.Hold why, double now) {
        heldSince = isHeld(now) ? heldSince : now;
        heldAt = now;
        hold = why;
    }

    boolean isHeld(double now) {
        return now - heldAt < HELD_SECONDS;
    }

    /** 0 if it is not held back. */
    double heldFor(double now) {
        return isHeld(now) ? now - heldSince : 0;
    }
}
