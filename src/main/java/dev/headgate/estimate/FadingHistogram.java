package dev.headgate.estimate;

/** Durations in which older ones weigh less, in buckets an eighth of an octave wide from 1 µs to a day. */
final class FadingHistogram {
    private static final int MANTISSA_SHIFT = 49;
    private static final long LOWEST = Double.doubleToLongBits(0x1p-20) >> MANTISSA_SHIFT;

    private final float[] weights = new float[8 * 38];
    private double total;
    private double sum;

    void add(double seconds) {
        long bucket = (Double.doubleToRawLongBits(seconds) >> MANTISSA_SHIFT) - LOWEST;
        weights[(int) Math.max(0, Math.min(bucket, weights.length - 1))]++;
        total++;
        sum += seconds;
    }

    void fade(double kept) {
        total *= kept;
        sum *= kept;
        for (int i = 0; i < weights.length; i++) {
            weights[i] = weights[i] < 1e-6 ? 0 : (float) (weights[i] * kept);
        }
    }

    /** NaN when next to nothing is left. */
    double mean() {
        return total < 0.01 ? Double.NaN : sum / total;
    }

    /** The middle of the bucket that holds the quantile, or NaN likewise. */
    double quantile(double share) {
        double above = (1 - share) * total;
        for (int i = weights.length - 1; i >= 0 && total >= 0.01; i--) {
            above -= weights[i];
            if (above < 0) {
                return Double.longBitsToDouble((2 * (i + LOWEST) + 1) << (MANTISSA_SHIFT - 1));
            }
        }
        return Double.NaN;
    }
}
