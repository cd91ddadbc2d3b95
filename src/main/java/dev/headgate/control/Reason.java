package dev.headgate.control;

import dev.headgate.estimate.Capacity;
import dev.headgate.estimate.Shift;
import dev.headgate.wire.ClassLimit;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Estimates;
import dev.headgate.wire.Limits;
import dev.headgate.wire.Prediction;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** The sentence that tells the operator what the traffic is like, what the limits are, and what changed them. */
final class Reason {
    private Reason() {}

    static String warming(long answered, int needed) {
        return "Warming up with generous limits: " + answered + " of the " + needed
                + " answered requests needed so far.";
    }

    static String of(
            Estimates estimates,
            Capacity capacity,
            Limits limits,
            Prediction prediction,
            Objective objective,
            double idleResponse,
            String change) {
        String verdict = idleResponse > objective.seconds()
                ? "the objective of " + objective + " cannot be met even when idle (" + Durations.format(idleResponse)
                        + ")"
                : "replay misses " + percent(prediction.missed()) + " at " + objective;
        int classes = limits.classes().size();
        return traffic(estimates, capacity) + ", so " + limits.concurrency() + " may run at once and the rest wait "
                + limits.discipline() + (classes == 1 ? "" : " in " + classes + " classes, cheapest first") + "; "
                + verdict + change + ".";
    }

    private static String traffic(Estimates estimates, Capacity capacity) {
        if (Double.isNaN(estimates.load())) {
            return "Traffic is too thin to measure";
        }
        if (capacity.knowledge() == Capacity.Knowledge.NONE) {
            return String.format(Locale.ROOT, "No slowdown seen at up to %.0f requests at once", capacity.slots());
        }
        if (capacity.knowledge() == Capacity.Knowledge.PROBING) {
            return "Run times changed at a full gate and capacity is being measured again";
        }
        String kind = switch (estimates.regime()) {
            case OVERLOAD -> "Overload";
            case TRANSIENT_OVERLOAD -> "Runs of heavy requests exceed capacity";
            case LONG_RANGE -> "Long bursts";
            case CORRELATED -> "Correlated traffic";
            case INDEPENDENT -> "Steady traffic";
        };
        return String.format(
                Locale.ROOT,
                "%s at load %.2f with room for %.0f%s",
                kind,
                estimates.load(),
                capacity.slots(),
                capacity.given() ? "" : " (learned)");
    }

    /** A clause on what differs between two sets of limits and why, or nothing. */
    static String change(Limits before, Limits after, String cause) {
        List<String> changes = new ArrayList<>();
        if (before.concurrency() != after.concurrency()) {
            changes.add("concurrency " + before.concurrency() + " to " + after.concurrency());
        }
        if (before.discipline() != after.discipline()) {
            changes.add(before.discipline() + " to " + after.discipline());
        }
        if (differ(before, after, ClassLimit::maxDemand)) {
            changes.add("class boundaries");
        } else {
            if (differ(before, after, ClassLimit::maxWait)) {
                changes.add("deadlines");
            }
            if (differ(before, after, ClassLimit::queueLimit) || differ(before, after, ClassLimit::share)) {
                changes.add("thresholds");
            }
        }
        if (!before.pools().equals(after.pools()) && !after.pools().containsKey(Limits.DEFAULT_POOL)) {
            changes.add("pool sizes");
        }
        return changes.isEmpty() ? "" : "; changed " + String.join(", ", changes) + " because " + cause;
    }

    static String cause(Shift shift) {
        return switch (shift) {
            case RATE -> "the arrival rate shifted";
            case DEMAND -> "the cost of requests shifted";
            case CAPACITY -> "the estimate of capacity moved";
        };
    }

    private static boolean differ(Limits before, Limits after, Function<ClassLimit, Number> figure) {
        return !before.classes().stream()
                .map(figure)
                .toList()
                .equals(after.classes().stream().map(figure).toList());
    }

    private static String percent(double share) {
        return share == 0 ? "nothing" : String.format(Locale.ROOT, "%.1f%%", 100 * share);
    }
}
