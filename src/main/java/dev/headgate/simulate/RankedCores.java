package dev.headgate.simulate;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** Cores that serve the requests of lowest rank, one each; ties go to the earlier arrival. */
final class RankedCores {
    interface Rank {
        double of(int request, double remaining);
    }

    private final Trace trace;
    private final int cores;
    private final boolean preemptive;
    private final double[] remaining;
    private final Comparator<Integer> order;

    RankedCores(Trace trace, int cores, Rank rank, boolean preemptive) {
        this.trace = trace;
        this.cores = cores;
        this.preemptive = preemptive;
        double[] left = trace.demands().clone();
        remaining = left;
        order = Comparator.<Integer>comparingDouble(i -> rank.of(i, left[i])).thenComparing(Comparator.naturalOrder());
    }

    double[] responses() {
        double[] responses = new double[trace.size()];
        PriorityQueue<Integer> waiting = new PriorityQueue<>(order);
        List<Integer> running = new ArrayList<>();
        Comparator<Integer> byRemaining = Comparator.comparingDouble(i -> remaining[i]);
        double now = trace.arrivals()[0];
        int next = 0;
        while (next < responses.length || !running.isEmpty()) {
            double toArrival = next < responses.length ? trace.arrivals()[next] - now : Double.POSITIVE_INFINITY;
            Integer first = running.isEmpty() ? null : Collections.min(running, byRemaining);
            double step = first == null ? toArrival : Math.min(toArrival, remaining[first]);
            now += step;
            running.forEach(request -> remaining[request] -= step);
            if (first != null && remaining[first] <= 0) {
                running.remove(first);
                responses[first] = now - trace.arrivals()[first];
            } else {
                waiting.add(next++);
                if (preemptive && running.size() == cores) {
                    Integer last = Collections.max(running, order);
                    running.remove(last);
                    waiting.add(last);
                }
            }
            if (running.size() < cores && !waiting.isEmpty()) {
                running.add(waiting.remove());
            }
        }
        return responses;
    }
}
