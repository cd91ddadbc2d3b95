package dev.headgate.model.correlated;

import dev.headgate.model.Require;
import java.util.Arrays;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Cuts groups of requests, sorted by demand, into non-preemptive priority classes.
 *
 * <p>A class waits in proportion to 1/((1−σ')(1−σ)), where σ' and σ are the loads above it and through it. The factor
 * of proportion holds the variability and is the same for every cut, so the best cut depends on loads alone, and
 * dynamic programming finds it.
 *
 * @param shares each group's share of the requests
 * @param loads each group's load; their sum is below 1
 * @param varianceWeight 0 minimises the mean wait; more also counts its second moment, which spares the last class
 */
public record ClassBoundaries(double[] shares, double[] loads, double varianceWeight) {
    public ClassBoundaries {
        Require.length("loads", loads.length, shares.length);
        Require.that(StatUtils.sum(loads) < 1, "loads must sum to less than 1");
    }

    /** The index after the last group of each class, for at most this many classes. */
    public int[] best(int maxClasses) {
        int groups = shares.length;
        int classes = Math.min(maxClasses, groups);
        double[] share = cumulative(shares);
        double[] load = cumulative(loads);
        double[][] least = new double[classes + 1][groups + 1];
        int[][] start = new int[classes + 1][groups + 1];
        for (double[] row : least) {
            Arrays.fill(row, Double.POSITIVE_INFINITY);
        }
        least[0][0] = 0;
        for (int k = 1; k <= classes; k++) {
            for (int end = k; end <= groups; end++) {
                for (int from = k - 1; from < end; from++) {
                    double total = least[k - 1][from] + classCost(share, load, from, end);
                    if (total < least[k][end]) {
                        least[k][end] = total;
                        start[k][end] = from;
                    }
                }
            }
        }
        int used = 1;
        for (int k = 2; k <= classes; k++) {
            used = least[k][groups] < least[used][groups] ? k : used;
        }
        int[] ends = new int[used];
        int end = groups;
        for (int k = used; k > 0; k--) {
            ends[k - 1] = end;
            end = start[k][end];
        }
        return ends;
    }

    /** What {@link #best} minimises. With no weight on variance it is the mean wait relative to FCFS. */
    public double cost(int[] ends) {
        double[] share = cumulative(shares);
        double[] load = cumulative(loads);
        double total = 0;
        for (int k = 0; k < ends.length; k++) {
            total += classCost(share, load, k == 0 ? 0 : ends[k - 1], ends[k]);
        }
        return total;
    }

    private double classCost(double[] share, double[] load, int from, int end) {
        double wait = (1 - load[loads.length]) / ((1 - load[from]) * (1 - load[end]));
        return (share[end] - share[from]) * (wait + varianceWeight * wait * wait);
    }

    private static double[] cumulative(double[] values) {
        double[] sums = new double[values.length + 1];
        for (int i = 0; i < values.length; i++) {
            sums[i + 1] = sums[i] + values[i];
        }
        return sums;
    }
}
