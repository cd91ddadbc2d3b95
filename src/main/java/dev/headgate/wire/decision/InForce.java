package dev.headgate.wire.decision;

import java.util.OptionalInt;

/**
 * The limit that a server without a gate has really been given.
 *
 * @param limit empty if it could not be set
 * @param difference a sentence on why it is not the decision's, or nothing
 */
public record InForce(OptionalInt limit, String difference) {
    public Decision applyTo(Decision decision) {
        return difference.isEmpty() ? decision : decision.withReason(decision.reason() + " " + difference);
    }
}
