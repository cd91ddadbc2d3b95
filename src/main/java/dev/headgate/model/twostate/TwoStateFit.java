package dev.headgate.model.twostate;

import java.util.Arrays;
import java.util.Optional;
import org.apache.commons.math3.stat.StatUtils;

/** Fits the two-state model to consecutive demands by Baum and Welch's method. */
public final class TwoStateFit {
    private static final int STEPS = 12;
    private static final int BLOCK = 16;
    private static final int LIGHT = 0;
    private static final int HEAVY = 1;

    private final double[] demands;
    private final double[] means;
    private final double[] leave = {0.05, 0.05};

    /** The chance that each request is heavy, given those up to it. */
    private final double[] filtered;

    private TwoStateFit(double[] demands) {
        this.demands = demands;
        // Started near the overall mean, the heavy state takes dozens of steps to find runs that are rare.
        double[] blocks = new double[(demands.length + BLOCK - 1) / BLOCK];
        Arrays.setAll(blocks, k -> StatUtils.mean(demands, k * BLOCK, Math.min(BLOCK, demands.length - k * BLOCK)));
        means = new double[] {StatUtils.percentile(blocks, 25), StatUtils.max(blocks)};
        filtered = new double[demands.length];
    }

    /** The queue with all cores acting as one. Empty if the demands show no two persistent states. */
    public static Optional<TwoStateQueue> of(double[] demands, double arrivalRate, double cores) {
        TwoStateFit fit = new TwoStateFit(demands);
        for (int step = 0; step < STEPS; step++) {
            fit.filter();
            fit.reestimate();
        }
        double forget = fit.leave[LIGHT] + fit.leave[HEAVY];
        double lightShare = fit.leave[HEAVY] / forget;
        if (!(forget < 1
                && lightShare > 0
                && lightShare < 1
                && fit.means[LIGHT] > 0
                && fit.means[HEAVY] > fit.means[LIGHT])) {
            return Optional.empty();
        }
        // Between two Poisson arrivals the chain keeps its state with probability λ/(λ + α).
        double switchRate = arrivalRate * forget / (1 - forget);
        return Optional.of(new TwoStateQueue(
                arrivalRate, cores / fit.means[LIGHT], cores / fit.means[HEAVY], lightShare, switchRate));
    }

    private double ahead(double heavy) {
        return heavy * (1 - leave[HEAVY]) + (1 - heavy) * leave[LIGHT];
    }

    private void filter() {
        double heavy = leave[LIGHT] / (leave[LIGHT] + leave[HEAVY]);
        double slope = 1 / means[HEAVY] - 1 / means[LIGHT];
        for (int i = 0; i < demands.length; i++) {
            double prior = ahead(heavy);
            heavy = prior / (prior + (1 - prior) * means[HEAVY] / means[LIGHT] * Math.exp(slope * demands[i]));
            filtered[i] = heavy;
        }
    }

    private void reestimate() {
        double[] requests = new double[2];
        double[] work = new double[2];
        double[] left = new double[2];
        double later = filtered[demands.length - 1];
        for (int i = demands.length - 2; i >= 0; i--) {
            double prior = ahead(filtered[i]);
            double toHeavy = (1 - filtered[i]) * leave[LIGHT] * later / prior;
            double toLight = filtered[i] * leave[HEAVY] * (1 - later) / (1 - prior);
            later += toLight - toHeavy;
            requests[HEAVY] += later;
            requests[LIGHT] += 1 - later;
            work[HEAVY] += later * demands[i];
            work[LIGHT] += (1 - later) * demands[i];
            left[LIGHT] += toHeavy;
            left[HEAVY] += toLight;
        }
        Arrays.setAll(means, state -> work[state] / requests[state]);
        Arrays.setAll(leave, state -> left[state] / requests[state]);
    }
}
