package dev.headgate.study;

import dev.headgate.model.longrange.FractionalNoise;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;

/** The synthetic traffic of {@code generate} and of the comparison suite. */
public enum Workload {
    /** Poisson arrivals on six routes. */
    POISSON,
    /** The same routes, with gaps of 1 + 0.68 × fractional Gaussian noise, cut off at 0. */
    SELF_SIMILAR,
    /** Poisson arrivals; one request in twenty is ten times as heavy, and those come in runs of about sixty. */
    TWO_STATE;

    public static final double DEFAULT_HURST = 0.8;

    /** At an arbitrary pace: see {@link Trace#atLoad}. */
    public Trace generate(int requests, double meanDemand, double hurst, long seed) {
        Workloads source = new Workloads(seed);
        double light = meanDemand / (0.95 + 0.05 * 10);
        return switch (this) {
            case POISSON -> source.sixRoutes(source.exponential(requests, 1), meanDemand);
            case SELF_SIMILAR -> source.sixRoutes(FractionalNoise.gaps(requests, hurst, 0.68, ~seed), meanDemand);
            case TWO_STATE -> source.twoState(requests, 6, light, 10 * light, 0.95, 0.1);
        };
    }
}
