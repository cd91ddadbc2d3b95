package dev.headgate.model.longrange;

import dev.headgate.model.Require;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;

/** Fractional Gaussian noise, exactly, by Davies and Harte's circulant embedding. */
public final class FractionalNoise {
    private FractionalNoise() {}

    public static double autocovariance(double hurst, int lag) {
        double power = 2 * hurst;
        return (Math.pow(lag + 1, power) - 2 * Math.pow(lag, power) + Math.pow(Math.abs(lag - 1), power)) / 2;
    }

    /** With mean 0 and variance 1. */
    public static double[] sample(int length, double hurst, long seed) {
        Require.that(hurst > 0 && hurst < 1, "hurst must lie between 0 and 1, not " + hurst);
        int size = 4 * Integer.highestOneBit(Math.max(1, length - 1));
        double[][] series = new double[2][size];
        Arrays.setAll(series[0], lag -> autocovariance(hurst, Math.min(lag, size - lag)));
        FastFourierTransformer.transformInPlace(series, DftNormalization.STANDARD, TransformType.FORWARD);
        SplittableRandom random = new SplittableRandom(seed);
        for (int i = 0; i < size; i++) {
            double amplitude = Math.sqrt(Math.max(0, series[0][i]) / size);
            series[0][i] = amplitude * random.nextGaussian();
            series[1][i] = amplitude * random.nextGaussian();
        }
        FastFourierTransformer.transformInPlace(series, DftNormalization.STANDARD, TransformType.FORWARD);
        return Arrays.copyOf(series[0], length);
    }

    /** Self-similar gaps: 1 + spread × noise, cut off at 0. */
    public static double[] gaps(int length, double hurst, double spread, long seed) {
        return Arrays.stream(sample(length, hurst, seed))
                .map(noise -> Math.max(0, 1 + spread * noise))
                .toArray();
    }
}
