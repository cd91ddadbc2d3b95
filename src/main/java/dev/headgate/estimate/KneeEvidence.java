package dev.headgate.estimate;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.IdentityHashMap;
import java.util.stream.IntStream;
import java.util.Map;
import org.apache.commons.math3.stat.StatUtils;
/**
 * Evidence on how many requests a server works on at once before they slow each other: its knee.
 *
 * <p>If the knee is K, a request's own work is the integral of min(1, K/n) over its run. Under the right K that work
 * does not depend on n, so it varies least within a route. Each candidate K is scored by that variance, as a
 * likelihood ratio summed over batches of requests. Scores are capped: a batch cannot settle the matter alone, since a
 * slower dependency or a pause also lengthens runs while n rises, and old evidence cannot outweigh a real change.
 */
final class KneeEvidence {
    /** 1 to 8, then four to an octave; the last stands for no knee at all. */
    static final double[] KNEES = DoubleStream.concat(
                    IntStream.iterate(1, k -> k <= 8192, k -> k + Math.max(1, Integer.highestOneBit(k) / 4)).asDoubleStream(),
                    DoubleStream.of(Double.POSITIVE_INFINITY))
            .toArray();

    private static final double REJECTED = 9;
    private static final double BATCH_CAP = 6;
    private static final double CAP = 20;
    private static final int MAX_ROUTES = 48;

    /** The variance of log work below which differences count for nothing: clocks and schedulers are not exact. */
    private static final double NOISE = 0.002;

    /** A route's recent mean of log work under each candidate. */
    private static final class Baseline {
        final float[] levels = new float[KNEES.length];
        double weight;
    }

    private final Map<Route, Baseline> baselines = new IdentityHashMap<>();
    private final double[] against = new double[KNEES.length];
    private final double[] squares = new double[KNEES.length];
    private final double[] residuals = new double[KNEES.length];
    private final double[] seconds = new double[KNEES.length];
    private final double[] shares = new double[KNEES.length];
    private double compared;
    private int top;

    static int indexOf(double knee) {
        int found = Arrays.binarySearch(KNEES, knee);
        return found >= 0 ? found : -found - 1;
    }

    /** Starts a batch, whose requests are also compared with this share of those before. */
    void begin(double memory) {
        baselines.values().removeIf(baseline -> (baseline.weight *= memory) < 0.5);
        Arrays.fill(squares, 0);
        Arrays.fill(residuals, 0);
        compared = 0;
    }

    void add(Sample sample, Overlap overlap) {
        Baseline baseline = baselines.get(sample.route());
        if (baseline == null && baselines.size() >= MAX_ROUTES) {
            return;
        }
        Arrays.fill(seconds, 0);
        Arrays.fill(shares, 0);
        top = 0;
        overlap.walk(sample.event.start(), sample.end, (length, count) -> {
            int k = count <= 8 ? count - 1 : indexOf(count);
            top = Math.max(top, k);
            seconds[k] += length;
            shares[k] += length / count;
        });
        double walked = StatUtils.sum(seconds);
        if (!(walked > 0.9 * (sample.end - sample.event.start()))) {
            return;
        }
        baseline = baseline != null ? baseline : baselines.computeIfAbsent(sample.route(), route -> new Baseline());
        double size = sample.event.demand() > 0 ? sample.event.demand() : 1;
        double weight = baseline.weight / (baseline.weight + 1);
        double atFullSpeed = 0;
        double shared = StatUtils.sum(shares);
        double level = 0;
        for (int k = 0; k < KNEES.length; k++) {
            if (k <= top) {
                atFullSpeed += seconds[k];
                shared -= shares[k];
                level = Math.log((atFullSpeed + (k == top ? 0 : KNEES[k] * Math.max(0, shared))) / size);
            }
            double residual = level - baseline.levels[k];
            squares[k] += weight * residual * residual;
            residuals[k] += weight * residual;
            baseline.levels[k] += (float) ((1 - weight) * residual);
        }
        compared += baseline.weight > 0 ? 1 : 0;
        baseline.weight++;
    }

    /** Requests in this batch that had an earlier one of their route to be compared with. */
    double compared() {
        return compared;
    }

    /** The factor by which work has changed under every candidate that fits best, or 1 if not significantly. */
    double levelChange(double knee) {
        int k = indexOf(knee);
        double mean = residuals[k] / compared;
        double spread = Math.max(NOISE, squares[k] / compared - mean * mean);
        return Math.abs(mean) > 0.12 && mean * mean * compared / spread > 20 ? Math.exp(mean) : 1;
    }

    /** Adds the batch to the scores. */
    void end(double trust) {
        double least = StatUtils.min(squares) + NOISE * compared;
        for (int k = 0; k < KNEES.length; k++) {
            double nats = compared / 2 * Math.log((squares[k] + NOISE * compared) / least);
            // Overlapping requests share their luck, so they count for less than their number.
            against[k] += trust * BATCH_CAP * Math.tanh(nats / 2 / BATCH_CAP);
        }
        double best = StatUtils.min(against);
        Arrays.setAll(against, k -> Math.min(CAP, against[k] - best));
    }

    void clear() {
        Arrays.fill(against, 0);
        baselines.clear();
    }

    boolean plausible(double knee) {
        return against[indexOf(knee)] < REJECTED;
    }

    /** Whether the case for no knee at all is as bad as it can be. */
    boolean certain() {
        return against[KNEES.length - 1] == CAP;
    }

    double lowest() {
        return Arrays.stream(KNEES).filter(this::plausible).min().orElseThrow();
    }

    double highest() {
        return Arrays.stream(KNEES).filter(this::plausible).max().orElseThrow();
    }

    /** Of candidates that score alike, the highest. */
    double likeliest() {
        int k = KNEES.length - 1;
        while (against[k] > 0.5) {
            k--;
        }
        return KNEES[k];
    }
}
