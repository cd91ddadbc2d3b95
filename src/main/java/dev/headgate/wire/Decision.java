package dev.headgate.wire;

/**
 * A lease on a set of limits for one node, and the grounds for it.
 *
 * @param time epoch seconds
 * @param ttl seconds for which the limits hold
 */
public record Decision(
        String node,
        double time,
        double ttl,
        State state,
        boolean enforce,
        Limits limits,
        Estimates estimates,
        Prediction prediction,
        String reason) {

    public static final int VERSION = 1;

    /** Whether there is enough data to control on. */
    public enum State {
        WARMING,
        CONTROLLING
    }

    public Decision {
        Ranges.name("node", node);
        Ranges.time("time", time);
        Ranges.duration("ttl", ttl);
    }

    /** The same, stamped by another clock. */
    public Decision at(double stamp) {
        return new Decision(node, stamp, ttl, state, enforce, limits, estimates, prediction, reason);
    }
}
