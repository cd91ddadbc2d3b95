package dev.headgate.simulate;

import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Seeded synthetic traffic. Gaps have a mean of about 1; {@link Trace#atLoad} sets the pace. */
public final class Workloads {
    private static final double[] ROUTE_SHARES = {0.35, 0.25, 0.18, 0.12, 0.07, 0.03};
    private static final double SPREAD = 0.5;

    private final SplittableRandom random;

    public Workloads(long seed) {
        random = new SplittableRandom(seed);
    }

    public double[] exponential(int count, double mean) {
        return DoubleStream.generate(() -> mean * random.nextExponential())
                .limit(count)
                .toArray();
    }

    /** Six routes, each rarer than the one before and twice as costly, with a log-normal spread. */
    public Trace sixRoutes(double[] gaps, double meanDemand) {
        double unit = meanDemand
                / IntStream.range(0, ROUTE_SHARES.length)
                        .mapToDouble(k -> ROUTE_SHARES[k] * (1 << k))
                        .sum();
        String[] names = IntStream.range(0, ROUTE_SHARES.length)
                .mapToObj(k -> "/cost-" + (1 << k))
                .toArray(String[]::new);
        Trace trace = Trace.ofGaps(gaps, new double[gaps.length]);
        for (int i = 0; i < gaps.length; i++) {
            int route = 0;
            for (double rest = random.nextDouble() - ROUTE_SHARES[0]; rest > 0 && route + 1 < names.length; ) {
                rest -= ROUTE_SHARES[++route];
            }
            trace.routes()[i] = names[route];
            trace.demands()[i] = unit * (1 << route) * Math.exp(SPREAD * random.nextGaussian() - SPREAD * SPREAD / 2);
        }
        return trace;
    }

    /** Poisson arrivals whose exponential demands follow a two-state chain. The route names the state. */
    public Trace twoState(
            int count, double arrivalRate, double lightMean, double heavyMean, double lightShare, double switchRate) {
        double[] gaps = exponential(count, 1 / arrivalRate);
        Trace trace = Trace.ofGaps(gaps, new double[count]);
        boolean light = true;
        for (int i = 0; i < count; i++) {
            if (i == 0 || random.nextExponential() < switchRate * gaps[i]) {
                light = random.nextDouble() < lightShare;
            }
            trace.routes()[i] = light ? "/light" : "/heavy";
            trace.demands()[i] = (light ? lightMean : heavyMean) * random.nextExponential();
        }
        return trace;
    }

    public double[] shuffled(double[] values) {
        double[] copy = values.clone();
        for (int i = 1; i < copy.length; i++) {
            int j = random.nextInt(i + 1);
            copy[i] = copy[j];
            copy[j] = values[i];
        }
        return copy;
    }
}
