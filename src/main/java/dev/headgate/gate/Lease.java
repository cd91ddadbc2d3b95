package dev.headgate.gate;

/**
 * Says which decisions hold, and until when. Not thread-safe. Times are seconds.
 *
 * <p>A lease runs on the server's monotonic clock, so no wall clock can prolong it. Wall clocks only tell a decision's
 * age on arrival. If they disagree, decisions that keep coming at the pace of their stamps must be fresh, and the
 * difference is taken as skew.
 */
final class Lease {
    private static final double LONGEST = 60;

    /** How far the delay of decisions may wander while they count as keeping pace. */
    private static final double JITTER = 0.5;

    /** For how long, by their stamps, they must keep pace. A backlog that comes in a rush cannot. */
    private static final double STEADY_TO_TRUST = 2;

    private double newest = Double.NaN;
    private double until = Double.NEGATIVE_INFINITY;
    private double lastStamp = Double.NaN;
    private double steadyLag = Double.NaN;
    private double steadySince;
    private double skew;

    boolean offer(double stamp, double ttl, double wall, double monotonic) {
        if (stamp == newest || stamp == lastStamp || (stamp < newest && live(monotonic))) {
            return false;
        }
        lastStamp = stamp;
        double lag = monotonic - stamp;
        if (!(Math.abs(lag - steadyLag) < JITTER)) {
            steadyLag = lag;
            steadySince = stamp;
        } else if (stamp - steadySince >= STEADY_TO_TRUST) {
            skew = wall - stamp;
        }
        double left = Math.min(ttl, LONGEST) - Math.max(0, wall - stamp - skew);
        if (left <= 0) {
            return false;
        }
        newest = stamp;
        until = monotonic + left;
        return true;
    }

    boolean live(double monotonic) {
        return monotonic < until;
    }
}
