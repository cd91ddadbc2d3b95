package dev.headgate.wire;

import java.util.Optional;

/**
 * How a server's requests have fared in the last few seconds, and why. The three shares do not overlap.
 *
 * @param summary all of it, in sentences for the operator
 * @param late the share that was answered after its objective, or is still running beyond it
 * @param failed the share that ended in an error within its objective
 * @param cause absent while all is well
 * @param incident the one that is open, which it stays for some seconds after the trouble
 */
public record Diagnosis(
        String summary,
        double late,
        double refused,
        double failed,
        Optional<Cause> cause,
        Optional<Incident> incident) {

    public static final Diagnosis NONE =
            new Diagnosis("Nothing has been measured yet.", 0, 0, 0, Optional.empty(), Optional.empty());

    /** In a decision's reason, the summary comes before this, and what the models say after it. */
    public static final String OUTLOOK = " Outlook: ";

    /** What stands for a resource where requests are missed at none that has a name. */
    public static final String WORKERS = "(workers)";

    public static final String CPU = "(cpu)";
    public static final String UNSEEN = "(unseen)";
    public static final String DEADLINE = "(deadline)";
    public static final String NOWHERE = "(none)";

    /**
     * @param route the one that takes the resource, which need not be one that suffers; empty for background work
     * @param text a sentence
     */
    public record Cause(String route, String resource, String text) {}

    /**
     * A stretch of trouble, up to its last bad second so far.
     *
     * @param age seconds since it began
     * @param cause the one that accounts for most of its misses
     * @param action a sentence on what Headgate did, or would have done
     * @param served requests that were answered, in time or not
     */
    public record Incident(
            double age, double seconds, Cause cause, String action, long served, long late, long refused) {}

    public double missed() {
        return late + refused + failed;
    }
}
