package dev.headgate.model.layered;

import dev.headgate.model.Require;
import dev.headgate.model.Routing;
import java.util.Arrays;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.simple.SimpleMatrix;

/**
 * Thread pools whose busy threads share one CPU equally (Vlasiou et al.). Times are seconds.
 *
 * @param arrivalRates from outside, into each pool
 * @param meanDemands per visit
 * @param cs2 the squared coefficient of variation of a visit's demand
 */
public record LayeredNetwork(
        double[] arrivalRates, Routing routing, double[] meanDemands, double[] cs2, int[] threads) {
    public LayeredNetwork {
        int pools = routing.stages();
        Require.length("arrivalRates", arrivalRates.length, pools);
        Require.length("meanDemands", meanDemands.length, pools);
        Require.length("cs2", cs2.length, pools);
        Require.length("threads", threads.length, pools);
        Require.nonNegative("arrivalRates", arrivalRates);
        Require.positive("the sum of arrivalRates", StatUtils.sum(arrivalRates));
        Require.positive("meanDemands", meanDemands);
        Require.nonNegative("cs2", cs2);
        Require.positive("threads", Arrays.stream(threads).asDoubleStream().toArray());
    }

    /** Requests in each pool. */
    public record Occupancy(double[] busy, double[] waiting) {}

    public double[] poolLoads() {
        double[] loads = routing.throughputs(arrivalRates);
        Arrays.setAll(loads, i -> Math.max(0, loads[i]) * meanDemands[i]);
        return loads;
    }

    public double load() {
        return StatUtils.sum(poolLoads());
    }

    /** The pool that fills first: the one with the fewest threads for its load. */
    public int bottleneck() {
        return fullest(poolLoads(), threads);
    }

    private static int fullest(double[] loads, int[] threads) {
        int fullest = 0;
        for (int i = 1; i < loads.length; i++) {
            fullest = loads[i] / threads[i] > loads[fullest] / threads[fullest] ? i : fullest;
        }
        return fullest;
    }

    public double delayProbability() {
        int bottleneck = bottleneck();
        return Math.min(1, Math.pow(load(), threads[bottleneck] * load() / poolLoads()[bottleneck]));
    }

    /** Equation 19: between processor sharing and FCFS, by the chance of waiting. Infinite at a load of 1 or more. */
    public double meanResponse() {
        if (load() >= 1) {
            return Double.POSITIVE_INFINITY;
        }
        double[] remaining = routing.costToGo(meanDemands);
        double[] squares = new double[remaining.length];
        Arrays.setAll(
                squares, i -> meanDemands[i] * (meanDemands[i] * (1 + cs2[i]) + 2 * (remaining[i] - meanDemands[i])));
        double residual = dot(arrivalRates, routing.costToGo(squares)) / (2 * load());
        double meanTotal = load() / StatUtils.sum(arrivalRates);
        double delayed = delayProbability();
        return meanTotal / (1 - load()) * (1 - delayed + delayed * residual / remaining[bottleneck()]);
    }

    /** The lifting map: where the requests are, once the fast time scale has settled, when this much work is present. */
    public Occupancy lift(double work) {
        int bottleneck = bottleneck();
        double[] loads = poolLoads();
        double[] remaining = routing.costToGo(meanDemands);
        double[] busy = new double[loads.length];
        Arrays.setAll(busy, i -> loads[i] * threads[bottleneck] / loads[bottleneck]);
        double full = dot(busy, remaining);
        Arrays.setAll(busy, i -> busy[i] * Math.min(1, work / full));
        double[] waiting = new double[loads.length];
        waiting[bottleneck] = Math.max(0, work - full) / remaining[bottleneck];
        return new Occupancy(busy, waiting);
    }

    /** The fluid model: the requests in each pool after this long, from these at the start. */
    public double[] fluid(double[] start, double time) {
        Require.length("start", start.length, threads.length);
        Require.nonNegative("start", start);
        Require.nonNegative("time", time);
        // The shares of the CPU jump at an empty system, which defeats adaptive steps; Euler's method is safe there.
        int steps = (int) Math.min(2e6, Math.ceil(200 * time / StatUtils.min(meanDemands)));
        double[] level = start.clone();
        double[] served = new double[level.length];
        for (int step = 0; step < steps; step++) {
            double span = time / steps;
            Arrays.setAll(level, i -> level[i] + arrivalRates[i] * span);
            Arrays.setAll(served, i -> Math.min(level[i], threads[i]));
            double busy = StatUtils.sum(served);
            Arrays.setAll(served, i -> Math.min(level[i], served[i] / busy / meanDemands[i] * span));
            for (int from = 0; from < level.length; from++) {
                level[from] -= served[from];
                for (int to = 0; to < level.length; to++) {
                    level[to] += served[from] * routing.matrix()[from][to];
                }
            }
        }
        return level;
    }

    public LayeredNetwork withThreads(int[] sizes) {
        return new LayeredNetwork(arrivalRates, routing, meanDemands, cs2, sizes);
    }

    /** Shares a budget in proportion to these weights, with at least one thread each, so that no pool fills early. */
    public static int[] balancedSplit(double[] weights, int budget) {
        Require.that(budget >= weights.length, "threadBudget must allow one thread for each pool");
        int[] split = new int[weights.length];
        Arrays.fill(split, 1);
        for (int used = split.length; used < budget; used++) {
            split[fullest(weights, split)]++;
        }
        return split;
    }

    /**
     * The split with the least mean response. Equation 19 depends only on which pool is the bottleneck and on its
     * threads, so it is enough to try each such pair with the rest of the budget balanced over the other pools.
     */
    public int[] bestSplit(int budget) {
        int[] best = balancedSplit(poolLoads(), budget);
        double least = withThreads(best).meanResponse();
        for (int pool = 0; pool < threads.length && threads.length > 1; pool++) {
            double[] others = poolLoads();
            others[pool] = -1;
            for (int size = 1; size <= budget - threads.length + 1; size++) {
                int[] split = balancedSplit(others, budget - size + 1);
                split[pool] = size;
                double response = withThreads(split).meanResponse();
                if (response < least) {
                    least = response;
                    best = split;
                }
            }
        }
        return best;
    }

    private static double dot(double[] left, double[] right) {
        return new SimpleMatrix(left).dot(new SimpleMatrix(right));
    }
}
