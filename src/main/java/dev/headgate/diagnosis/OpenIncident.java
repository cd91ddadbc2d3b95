package dev.headgate.diagnosis;

import dev.headgate.wire.Diagnosis;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The books of one stretch of trouble, from its first bad second to its last. */
final class OpenIncident {
    /** Trouble that comes back within so long is the same incident. */
    private static final double QUIET_SECONDS = 10;

    private static final int MAX_CAUSES = 64;

    /** Requests lost to each route and resource. */
    private final Map<List<String>, Long> lost = new HashMap<>();

    private Diagnosis.Cause cause;
    private String action;
    private long mostLost;
    private double severity;
    private Counts counts = Counts.NONE;
    private Counts sinceBad = Counts.NONE;
    private double age;
    private double badUntil;
    private double troubleUntil;

    /** It began with the first of these readings that was about as bad as all of them. */
    OpenIncident(Collection<Reading> window, Explanation why, Stance stance) {
        cause = why.cause();
        action = why.action(stance);
        for (Reading reading : window) {
            if (age > 0 || isBad(reading, why.recent())) {
                add(reading, Optional.of(why), stance);
            }
        }
    }

    private static Counts total(Reading reading) {
        return reading.routes().stream().map(Reading.Route::counts).reduce(Counts.NONE, Counts::plus);
    }

    /** While requests hang, a second in which none has ended is bad too. */
    private static boolean isBad(Reading reading, Recent recent) {
        Counts total = total(reading);
        return total.offered() == 0
                ? reading.routes().stream().anyMatch(route -> route.overdue() > 0)
                : total.share(total.lost()) >= Math.min(Recent.TOLERATED, recent.total.share(recent.total.lost()) / 2);
    }

    void add(Reading reading, Optional<Explanation> trouble, Stance stance) {
        age += reading.seconds();
        sinceBad = sinceBad.plus(total(reading));
        if (trouble.isEmpty()) {
            return;
        }
        troubleUntil = age;
        if (isBad(reading, trouble.get().recent())) {
            badUntil = age;
            counts = counts.plus(sinceBad);
            sinceBad = Counts.NONE;
            blame(trouble.get(), 1 + total(reading).lost(), stance);
        }
    }

    private void blame(Explanation why, long requests, Stance stance) {
        Diagnosis.Cause present = why.cause();
        if (lost.size() >= MAX_CAUSES) {
            lost.values().removeIf(sum -> sum < mostLost);
        }
        long sum = lost.merge(List.of(present.route(), present.resource()), requests, Long::sum);
        if (sum > mostLost) {
            mostLost = sum;
            // As it ends, the holders have gone, and their figures no longer show what was wrong.
            boolean same =
                    present.route().equals(cause.route()) && present.resource().equals(cause.resource());
            if (!same || why.severity() >= severity) {
                cause = present;
                severity = why.severity();
                action = why.action(stance);
            }
        }
    }

    boolean isOver() {
        return age - troubleUntil >= QUIET_SECONDS;
    }

    Diagnosis.Incident soFar() {
        long refused = counts.refused() + sinceBad.refused();
        return new Diagnosis.Incident(age, badUntil, cause, action, counts.served(), counts.late(), refused);
    }
}
