package dev.headgate.model.twostate;

import dev.headgate.model.Require;
import org.apache.commons.math3.analysis.solvers.BrentSolver;

/**
 * One server with Poisson arrivals whose exponential demands are light or heavy as a hidden two-state chain says.
 *
 * @param lightRate μ_L
 * @param heavyRate μ_H
 * @param lightShare p, of both time and requests
 * @param switchRate α, the sum of the rates of leaving the two states
 */
public record TwoStateQueue(
        double arrivalRate, double lightRate, double heavyRate, double lightShare, double switchRate) {
    public TwoStateQueue {
        Require.positive("arrivalRate", arrivalRate);
        Require.positive("lightRate", lightRate);
        Require.positive("heavyRate", heavyRate);
        Require.positive("switchRate", switchRate);
        Require.that(lightRate >= heavyRate, "lightRate must be at least heavyRate");
        Require.that(lightShare > 0 && lightShare < 1, "lightShare must lie between 0 and 1, not " + lightShare);
    }

    /** A figure for light requests and one for heavy. */
    public record ByClass(double light, double heavy) {}

    public double load() {
        return arrivalRate * (lightShare / lightRate + (1 - lightShare) / heavyRate);
    }

    /** λ/μ_H, the load during a heavy run. Where it exceeds 1 it is also the factor by which LCFS beats FCFS. */
    public double heavyLoad() {
        return arrivalRate / heavyRate;
    }

    /** The mean number of requests in a heavy run. */
    public double heavyRun() {
        return 1 + arrivalRate / (lightShare * switchRate);
    }

    /** Whether a state outlasts enough requests for order of service to matter. */
    public boolean comesInRuns() {
        return arrivalRate > 4 * switchRate;
    }

    /** Whether heavy runs exceed a capacity that suffices on average: then LIFO beats FIFO. */
    public boolean transientOverload() {
        return load() < 1 && heavyLoad() > 1 && comesInRuns();
    }

    public double mean(ByClass figures) {
        return lightShare * figures.light() + (1 - lightShare) * figures.heavy();
    }

    /** Theorem 5: the exact mean waits under FCFS at any switch rate, for a load below 1. */
    public ByClass fcfsWaits() {
        Require.that(load() < 1, "arrivalRate gives a load of " + load() + ": the queue is unstable");
        // The transform's denominator, over s, is a cubic with one positive root; the numerators must vanish there.
        double root = new BrentSolver(1e-14, 1e-300).solve(10_000, this::denominator, 0, arrivalRate + switchRate);
        return new ByClass(fcfsWait(lightRate, heavyRate, root), fcfsWait(heavyRate, lightRate, root));
    }

    private double denominator(double s) {
        double lightSlack = lightRate - arrivalRate + s;
        double heavySlack = heavyRate - arrivalRate + s;
        return switchRate
                        * ((1 - lightShare) * heavySlack * (lightRate + s) + lightShare * lightSlack * (heavyRate + s))
                - s * lightSlack * heavySlack;
    }

    /** Minus the derivative at 0 of the transform of the work seen in the state whose rate is {@code own}. */
    private double fcfsWait(double own, double other, double root) {
        double spare = (1 - load()) * switchRate;
        double empty = spare * (other + root) / (root * (other - arrivalRate + root));
        double numeratorSlope = spare * (own + other) - own * (other - arrivalRate) * empty;
        double denominatorSlope =
                switchRate * (own + other - arrivalRate) - (own - arrivalRate) * (other - arrivalRate);
        return (denominatorSlope - numeratorSlope) / denominator(0);
    }
}
