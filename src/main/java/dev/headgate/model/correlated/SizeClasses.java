package dev.headgate.model.correlated;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Ranges of demand within which gaps and demands are not cross-correlated, so that C_AS² may be dropped.
 *
 * @param boundaries the largest demand of each class but the last
 * @param uncorrelated false if some class was still correlated when it could be split no further
 */
public record SizeClasses(List<Double> boundaries, boolean uncorrelated) {
    private static final int LAGS = 20;
    private static final int MAX_HALVINGS = 3;
    private static final int SMALLEST_CLASS = 200;

    /** Halves any class whose cross-correlation is significant, at its median, into at most eight. */
    public static SizeClasses search(double[] arrivals, double[] demands) {
        List<Double> boundaries = new ArrayList<>();
        boolean found =
                split(arrivals, demands, IntStream.range(0, demands.length).toArray(), 0, boundaries);
        return new SizeClasses(boundaries, found);
    }

    private static boolean split(double[] arrivals, double[] demands, int[] members, int depth, List<Double> into) {
        if (members.length < SMALLEST_CLASS) {
            return true;
        }
        double[] gaps = new double[members.length - 1];
        double[] sizes = new double[gaps.length];
        Arrays.setAll(gaps, i -> arrivals[members[i + 1]] - arrivals[members[i]]);
        Arrays.setAll(sizes, i -> demands[members[i + 1]]);
        // C_AS² sums over the gaps after a request as well as those before it.
        if (Correlogram.cross(gaps, sizes, LAGS).independentFrom(0)
                && Correlogram.cross(sizes, gaps, LAGS).independentFrom(1)) {
            return true;
        }
        double median = StatUtils.percentile(sizes, 50);
        int[] small = Arrays.stream(members).filter(i -> demands[i] <= median).toArray();
        int[] large = Arrays.stream(members).filter(i -> demands[i] > median).toArray();
        if (depth == MAX_HALVINGS || Math.min(small.length, large.length) < SMALLEST_CLASS) {
            return false;
        }
        boolean below = split(arrivals, demands, small, depth + 1, into);
        into.add(median);
        return split(arrivals, demands, large, depth + 1, into) && below;
    }
}
