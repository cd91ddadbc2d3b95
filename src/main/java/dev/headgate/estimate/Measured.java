package dev.headgate.estimate;

import static java.util.Objects.requireNonNull;

import dev.headgate.diagnosis.Counts;
import dev.headgate.wire.Outcome;
import java.util.HashMap;
import java.util.Map;

/** What the server's clients have lately seen. Each second counts a quarter less than the one after it. */
public final class Measured {
    private static final double KEPT_PER_SECOND = 0.75;

    double objective;
    Map<String, Double> ofRoutes = Map.of();
    private final FadingHistogram responses = new FadingHistogram();
    private final FadingHistogram runs = new FadingHistogram();
    private Map<String, Counts.Counter> byRoute = new HashMap<>();
    private double offered;
    private double refused;
    private double late;

    Measured(double objective) {
        this.objective = objective;
    }

    void add(Sample sample) {
        Counts.Counter counts =
                byRoute.computeIfAbsent(requireNonNull(sample.route).name(), name -> new Counts.Counter());
        counts.offered++;
        offered++;
        if (sample.event.outcome().refused()) {
            counts.missed++;
            counts.refused++;
            refused++;
            return;
        }
        double response = sample.end - sample.event.arrival();
        responses.add(response);
        runs.add(response - sample.event.waited());
        counts.served++;
        if (response > (ofRoutes.isEmpty() ? objective : ofRoutes.getOrDefault(sample.event.route(), objective))) {
            counts.missed++;
            late++;
        } else if (sample.event.outcome() == Outcome.ERROR) {
            counts.failed++;
        }
    }

    /** Of each route, since the last call. */
    public Map<String, Counts> takeCounts() {
        Map<String, Counts> taken = new HashMap<>();
        byRoute.forEach((route, counts) -> taken.put(route, counts.take()));
        byRoute = new HashMap<>();
        return taken;
    }

    void fade(double seconds) {
        double kept = Math.pow(KEPT_PER_SECOND, seconds);
        responses.fade(kept);
        runs.fade(kept);
        offered *= kept;
        refused *= kept;
        late *= kept;
    }

    /** Of answered requests; NaN if there were none. */
    public double meanResponse() {
        return responses.mean();
    }

    public double p99Response() {
        return responses.quantile(0.99);
    }

    public double meanRun() {
        return runs.mean();
    }

    double longRun() {
        return 1.2 * runs.quantile(0.998);
    }

    /** The share of offered requests refused, dropped or late. */
    public double missed() {
        return (refused + late) / Math.max(1, offered);
    }
}
