package dev.headgate.estimate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Variances and the covariance of sums of consecutive gaps and demands, at batch sizes 1, 2, 3, 4, 6, 8, 12, ….
 *
 * <p>Batches of one size overlap by at least three quarters, which has nearly all the efficiency of full overlap.
 * The stride between them doubles with the size, so a request updates seven sizes on average, however many there are.
 */
public final class BatchMeans {
    /** A size is reported only if it fits this many times into the window. */
    private static final int FEWEST_BATCHES = 8;

    private static final int COUNT = 0;
    private static final int GAPS = 1;
    private static final int DEMANDS = 2;
    private static final int GAPS_SQUARED = 3;
    private static final int DEMANDS_SQUARED = 4;
    private static final int PRODUCTS = 5;
    private static final int FIELDS = 6;

    /** C_A², C_S² and C_AS² at a batch size that fits {@code batches} times into the window. */
    public record Moments(int batchSize, double batches, double ca2, double cs2, double cas2) {}

    private final int[] sizes;

    /** The stride of each size, less one. */
    private final int[] masks;

    private final double[] sums;

    BatchMeans(int maxRequests) {
        int largest = Math.max(1, maxRequests / FEWEST_BATCHES);
        sizes = IntStream.iterate(
                        1, size -> size <= largest, size -> size + Math.max(1, Integer.highestOneBit(size) / 2))
                .toArray();
        masks = Arrays.stream(sizes)
                .map(size -> Math.max(1, Integer.highestOneBit(size) / 4) - 1)
                .toArray();
        sums = new double[FIELDS * sizes.length];
    }

    void addEndingAt(Window window, long first, long last) {
        double arrival = window.arrival(last);
        double demand = window.demandThrough(last);
        for (int k = 0; k < sizes.length && (last & masks[k]) == 0 && last - sizes[k] >= first; k++) {
            update(k, 1, arrival - window.arrival(last - sizes[k]), demand - window.demandThrough(last - sizes[k]));
        }
    }

    void removeStartingAt(Window window, long first, long next) {
        double arrival = window.arrival(first);
        double demand = window.demandThrough(first);
        for (int k = 0; k < sizes.length && (first & masks[k]) == 0 && first + sizes[k] < next; k++) {
            update(k, -1, window.arrival(first + sizes[k]) - arrival, window.demandThrough(first + sizes[k]) - demand);
        }
    }

    private void update(int k, int sign, double gaps, double demands) {
        int at = FIELDS * k;
        sums[at + COUNT] += sign;
        sums[at + GAPS] += sign * gaps;
        sums[at + DEMANDS] += sign * demands;
        sums[at + GAPS_SQUARED] += sign * gaps * gaps;
        sums[at + DEMANDS_SQUARED] += sign * demands * demands;
        sums[at + PRODUCTS] += sign * gaps * demands;
    }

    void clear() {
        Arrays.fill(sums, 0);
    }

    List<Moments> moments(int gaps) {
        List<Moments> moments = new ArrayList<>();
        if (gaps < 2 || !(sums[GAPS] > 0)) {
            return moments;
        }
        double meanGap = sums[GAPS] / gaps;
        double meanDemand = sums[DEMANDS] > 0 ? sums[DEMANDS] / gaps : Double.POSITIVE_INFINITY;
        for (int k = 0; k < sizes.length && (k == 0 || sizes[k] * FEWEST_BATCHES <= gaps); k++) {
            // The window's own mean absorbs one batch's worth of the variance.
            double scale = sizes[k] * (1 - (double) sizes[k] / gaps);
            double ca2 = Math.max(0, covariance(k, GAPS_SQUARED, GAPS, GAPS) / (scale * meanGap * meanGap));
            double cs2 =
                    Math.max(0, covariance(k, DEMANDS_SQUARED, DEMANDS, DEMANDS) / (scale * meanDemand * meanDemand));
            double cas2 = covariance(k, PRODUCTS, GAPS, DEMANDS) / (scale * meanGap * meanDemand);
            double bound = Math.sqrt(ca2 * cs2);
            moments.add(
                    new Moments(sizes[k], (double) gaps / sizes[k], ca2, cs2, Math.max(-bound, Math.min(cas2, bound))));
        }
        return moments;
    }

    private double covariance(int k, int product, int left, int right) {
        int at = FIELDS * k;
        double count = sums[at + COUNT];
        return (sums[at + product] - sums[at + left] * sums[at + right] / count) / count;
    }
}
