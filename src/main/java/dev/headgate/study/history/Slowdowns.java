package dev.headgate.study.history;

import dev.headgate.ingest.NodeLog;
import dev.headgate.wire.Outcome;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;

/** Each request's latency as a multiple of its route's baseline, which is the lower quartile. */
final class Slowdowns {
    private static final int SAMPLED = 200_000;
    private static final double QUARTILE = 25;

    /** Seconds. A pause of the garbage collector makes a very fast route many times slower, and nobody notices. */
    private static final double LEAST_BASELINE = 0.01;

    private final NodeLog log;
    private final int[] sample;
    private final Map<String, Double> baselines = new HashMap<>();

    Slowdowns(NodeLog log) {
        this.log = log;
        // Evenly over time, so that a surge weighs no more than as long a calm.
        double step = (log.arrival(log.size() - 1) - log.arrival(0)) / Math.min(SAMPLED, log.size());
        IntStream.Builder chosen = IntStream.builder();
        double next = 0;
        for (int i = 0; i < log.size(); i++) {
            if (log.arrival(i) >= next) {
                chosen.add(i);
                next = log.arrival(i) + step;
            }
        }
        sample = chosen.build().toArray();
        Map<String, DescriptiveStatistics> latencies = new HashMap<>();
        sample().filter(i -> log.outcome(i) == Outcome.OK && !Double.isNaN(log.run(i)))
                .forEach(i -> latencies
                        .computeIfAbsent(log.route(i), route -> new DescriptiveStatistics())
                        .addValue(log.waited(i) + log.run(i)));
        latencies.forEach(
                (route, values) -> baselines.put(route, Math.max(LEAST_BASELINE, values.getPercentile(QUARTILE))));
    }

    /** Indexes that lie evenly over the log's time. */
    IntStream sample() {
        return IntStream.of(sample);
    }

    /** Infinite if it failed or was refused, and 1 if that cannot be told. */
    double of(int index) {
        if (log.outcome(index) != Outcome.OK) {
            return Double.POSITIVE_INFINITY;
        }
        double times = (log.waited(index) + log.run(index)) / baselines.getOrDefault(log.route(index), Double.NaN);
        return Double.isNaN(times) ? 1 : times;
    }
}
