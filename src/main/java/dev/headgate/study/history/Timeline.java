package dev.headgate.study.history;

import dev.headgate.ingest.NodeLog;
import dev.headgate.wire.Outcome;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A log as it was written: its episodes in order, and its traffic in equal steps of time.
 *
 * @param times the middle of each step, in epoch seconds
 * @param arrivals a second
 * @param lost requests a second that failed or were refused
 * @param latency the mean, or NaN
 * @param mostlyBad whether too little of it is calm to stand for the rest
 */
public record Timeline(
        List<Episode> episodes, boolean mostlyBad, double[] times, double[] arrivals, double[] lost, double[] latency) {
    private static final int MOST_STEPS = 300;
    private static final int REQUESTS_PER_STEP = 10;

    /** Of the time. */
    private static final double LEAST_CALM = 0.3;

    /** The log must still have its waits and runs. */
    public static Timeline of(NodeLog log) {
        List<Episode> gaps = Gaps.of(log);
        List<Episode> incidents = Incidents.of(log, gaps);
        double span = log.arrival(log.size() - 1) - log.arrival(0);

        int steps = span > 0 ? Math.min(MOST_STEPS, log.size() / REQUESTS_PER_STEP) : 0;
        double step = span / steps;
        double[] arrivals = new double[steps];
        double[] lost = new double[steps];
        double[] timed = new double[steps];
        double[] latency = new double[steps];
        for (int i = 0; steps > 0 && i < log.size(); i++) {
            int at = Math.min(steps - 1, (int) ((log.arrival(i) - log.arrival(0)) / step));
            arrivals[at] += 1 / step;
            lost[at] += log.outcome(i) == Outcome.OK ? 0 : 1 / step;
            if (!Double.isNaN(log.run(i))) {
                timed[at]++;
                latency[at] += log.waited(i) + log.run(i);
            }
        }
        Arrays.setAll(latency, at -> latency[at] / timed[at]);
        return new Timeline(
                Stream.concat(gaps.stream(), incidents.stream())
                        .sorted(Comparator.comparingDouble(Episode::from))
                        .toList(),
                seconds(incidents) > (1 - LEAST_CALM) * (span - seconds(gaps)),
                IntStream.range(0, steps)
                        .mapToDouble(at -> log.arrival(0) + (at + 0.5) * step)
                        .toArray(),
                arrivals,
                lost,
                latency);
    }

    private static double seconds(List<Episode> episodes) {
        return episodes.stream().mapToDouble(each -> each.to() - each.from()).sum();
    }

    /** Leaves only the calm part in the log that this was made of. */
    public void keepCalm(NodeLog log) {
        log.leaveOut(episodes.stream()
                .filter(each -> each.isGap() || !mostlyBad)
                .map(each -> new NodeLog.Cut(each.first(), each.requests()))
                .toList());
    }
}
