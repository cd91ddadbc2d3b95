package dev.headgate.actuate;

import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.InForce;
import dev.headgate.wire.decision.Limits;
import java.util.Map;
import java.util.OptionalInt;

/**
 * A decision, and how it is to be applied at this moment.
 *
 * @param spare slots to add for requests that the log does not account for, or {@link #LIFTED}
 * @param crowded whether requests compete for the server; if not, no threshold refuses any
 * @param probes whether health probes are exempt
 * @param usuallyRunning how many of each quick route run at once, on average, when nothing hinders them
 */
public record Order(Decision decision, int spare, boolean crowded, boolean probes, Map<String, Double> usuallyRunning) {
    /** As many as the server's own limit allows. */
    static final int LIFTED = Integer.MAX_VALUE;

    Limits limits() {
        return decision.limits();
    }

    /** Spare slots go no further than the server's own limit, or the operator's bound. */
    int limit(int planned, int own) {
        int most = Math.min(own, limits().lanes().bounds().maxRunning());
        return (int) Math.max(planned, Math.min(most, (long) planned + spare));
    }

    /** {@code own} is the most that the server will run. */
    InForce inForce(int own) {
        int planned = limits().concurrency();
        int limit = Math.min(Math.max(own, limits().lanes().bounds().minRunning()), limit(planned, own));
        String why = limit < planned
                ? "that is the server's own"
                : spare == LIFTED
                        ? "it was full of requests that the log does not show, such as streams or calls that hang, and is lifted"
                        : (limit - planned)
                                + " slots are added for requests that the log does not show, such as streams";
        return new InForce(
                OptionalInt.of(limit),
                limit == planned
                        ? ""
                        : (limit >= Limits.UNLIMITED ? "No limit is in force" : "The limit in force is " + limit) + ": "
                                + why + ".");
    }

    Order withoutSpare() {
        return new Order(decision, 0, crowded, probes, usuallyRunning);
    }
}
