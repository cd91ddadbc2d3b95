package dev.headgate.control;

import dev.headgate.control.resource.Finding;
import dev.headgate.control.settings.Objective;
import dev.headgate.estimate.Shift;
import dev.headgate.estimate.knee.Capacity;
import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.Durations;
import dev.headgate.wire.decision.ClassLimit;
import dev.headgate.wire.decision.Estimates;
import dev.headgate.wire.decision.Limits;
import dev.headgate.wire.decision.Prediction;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The outlook that follows the diagnosis in a reason: what the traffic is like, what the limits are, and what changed them. */
final class Reason {
    private static final int POOLS_NAMED = 2;

    private Reason() {}

    static String warming(long answered, int needed) {
        return "Warming up with generous limits: " + answered + " of the " + needed
                + " answered requests needed so far.";
    }

    /** A sentence on each of the busiest pools that hold requests up, or nothing. */
    static String advice(List<Finding> findings, Objective objective) {
        return findings.stream()
                .filter(finding -> finding.pressing(objective.seconds()))
                .flatMap(finding -> finding.advice().stream())
                .limit(POOLS_NAMED)
                .map(sentence -> sentence + " ")
                .collect(Collectors.joining());
    }

    /** {@code onCpu} is false where the lanes alone control. */
    static String limits(Estimates estimates, Capacity capacity, Limits limits, boolean onCpu) {
        if (limits.concurrency() == Limits.UNLIMITED) {
            return (onCpu || capacity.knowledge() == Capacity.Knowledge.NONE
                            ? traffic(estimates, capacity)
                            : "The CPU is not what is short")
                    + ", so there is no overall limit";
        }
        return traffic(estimates, capacity) + ", so " + limits(limits);
    }

    /** With no word of the load on the CPU, which means little while requests wait for something else. */
    static String limits(Limits limits) {
        int classes = limits.classes().size();
        return limits.concurrency() == Limits.UNLIMITED
                ? "There is no overall limit"
                : limits.concurrency() + " may run at once and the rest wait " + limits.discipline()
                        + (classes == 1 ? "" : " in " + classes + " classes, cheapest first");
    }

    /** Nothing where the measurement contradicts it, as it does when replay still has an incident that is over. */
    static String verdict(Prediction prediction, Objective objective, double idleResponse, Diagnosis measured) {
        boolean contradicted = idleResponse > objective.seconds()
                ? measured.late() == 0
                : measured.cause().isPresent() && prediction.missed() == 0;
        if (Double.isNaN(prediction.missed()) || contradicted) {
            return "";
        }
        return idleResponse > objective.seconds()
                ? "; the objective of " + objective + " cannot be met even when idle (" + Durations.format(idleResponse)
                        + ")"
                : "; replay misses " + percent(prediction.missed()) + " at " + objective;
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
    static String change(Limits before, Limits after, String cause, boolean holdsChanged) {
        boolean unlimited = before.concurrency() == Limits.UNLIMITED && after.concurrency() == Limits.UNLIMITED;
        String change = unlimited && before.pools().equals(after.pools()) ? "" : change(before, after, cause);
        return change.isEmpty() && holdsChanged ? "; changed the routes held back" : change;
    }

    private static String change(Limits before, Limits after, String cause) {
        List<String> changes = new ArrayList<>();
        if (before.concurrency() != after.concurrency()) {
            changes.add("concurrency " + concurrency(before) + " to " + concurrency(after));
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

    private static String concurrency(Limits limits) {
        return limits.concurrency() == Limits.UNLIMITED ? "unlimited" : Integer.toString(limits.concurrency());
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
