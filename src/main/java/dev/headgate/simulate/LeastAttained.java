package dev.headgate.simulate;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The requests that have had least service share the cores, none faster than one core. */
final class LeastAttained {
    /** Requests that have had equal service, and so stay level until each ends. */
    private static final class Cohort {
        PriorityQueue<Integer> members;
        double attained;
        double speed;

        Cohort(PriorityQueue<Integer> members) {
            this.members = members;
        }
    }

    private final Trace trace;
    private final int cores;
    private final double[] responses;

    /** From most service to least. Those from {@code firstServed} on are running. */
    private final List<Cohort> cohorts = new ArrayList<>();

    private int firstServed;

    LeastAttained(Trace trace, int cores) {
        this.trace = trace;
        this.cores = cores;
        responses = new double[trace.size()];
    }

    double[] responses() {
        double now = trace.arrivals()[0];
        int next = 0;
        while (next < responses.length || !cohorts.isEmpty()) {
            shareCores();
            double step = next < responses.length ? trace.arrivals()[next] - now : Double.POSITIVE_INFINITY;
            int due = -1;
            for (int k = firstServed; k < cohorts.size(); k++) {
                double until = Math.min(untilEnd(k), untilLevel(k));
                if (until <= step) {
                    step = until;
                    due = k;
                }
            }
            boolean ends = due >= 0 && untilEnd(due) <= untilLevel(due);
            now += step;
            for (Cohort cohort : cohorts.subList(firstServed, cohorts.size())) {
                cohort.attained += cohort.speed * step;
            }
            if (due < 0) {
                Cohort fresh = new Cohort(new PriorityQueue<>(Comparator.comparingDouble(i -> trace.demands()[i])));
                fresh.members.add(next++);
                cohorts.add(fresh);
            } else if (ends) {
                finish(due, now);
            } else {
                merge(cohorts.remove(due), cohorts.get(due - 1));
            }
        }
        return responses;
    }

    private void shareCores() {
        firstServed = cohorts.size();
        for (int spare = cores; spare > 0 && firstServed > 0; ) {
            Cohort cohort = cohorts.get(--firstServed);
            cohort.speed = Math.min(1, (double) spare / cohort.members.size());
            spare -= cohort.members.size();
        }
    }

    private double untilEnd(int k) {
        Cohort cohort = cohorts.get(k);
        return Math.max(0, trace.demands()[cohort.members.element()] - cohort.attained) / cohort.speed;
    }

    /** Until the cohort catches up with the one ahead. */
    private double untilLevel(int k) {
        double closing = k == 0 ? 0 : cohorts.get(k).speed - (k > firstServed ? cohorts.get(k - 1).speed : 0);
        return closing <= 0
                ? Double.POSITIVE_INFINITY
                : Math.max(0, cohorts.get(k - 1).attained - cohorts.get(k).attained) / closing;
    }

    private void finish(int k, double now) {
        int request = cohorts.get(k).members.remove();
        responses[request] = now - trace.arrivals()[request];
        if (cohorts.get(k).members.isEmpty()) {
            cohorts.remove(k);
        }
    }

    private static void merge(Cohort from, Cohort into) {
        boolean larger = from.members.size() > into.members.size();
        PriorityQueue<Integer> kept = larger ? from.members : into.members;
        kept.addAll(larger ? into.members : from.members);
        into.members = kept;
    }
}
