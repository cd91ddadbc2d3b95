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
    private static final int IN_STEP_TO_TRUST = 2;

    private double newest = Double.NaN;
    private double until = Double.NEGATIVE_INFINITY;
    private double lastStamp = Double.NaN;
    private double lastArrival;
    private int inStep;
    private double skew;

    boolean offer(double stamp, double ttl, double wall, double monotonic) {
        if (stamp == newest || stamp == lastStamp || (stamp < newest && live(monotonic))) {
            return false;
        }
        double pace = (monotonic - lastArrival) / (stamp - lastStamp);
        inStep = pace > 0.5 && pace < 1.5 ? inStep + 1 : 0;
        lastStamp = stamp;
        lastArrival = monotonic;
        skew = inStep >= IN_STEP_TO_TRUST ? wall - stamp : skew;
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
