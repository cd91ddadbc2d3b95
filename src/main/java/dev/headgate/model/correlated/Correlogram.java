package dev.headgate.model.correlated;

import java.util.Arrays;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Correlation by lag, from lag 0.
 *
 * @param band independent series stay within ± this, two standard deviations, at 95% of lags
 */
public record Correlogram(double[] values, double band) {

    public static Correlogram auto(double[] series, int lags) {
        return cross(series, series, lags);
    }

    /** Of each element of {@code leading} with later ones of {@code following}. A constant series gives zeros. */
    public static Correlogram cross(double[] leading, double[] following, int lags) {
        int n = leading.length;
        double[] x = standardised(leading);
        double[] y = standardised(following);
        double[] values = new double[Math.min(lags + 1, n)];
        for (int lag = 0; lag < values.length; lag++) {
            double sum = 0;
            for (int i = lag; i < n; i++) {
                sum += x[i - lag] * y[i];
            }
            values[lag] = sum / n;
        }
        return new Correlogram(values, 2 / Math.sqrt(n));
    }

    /** Whether the lags from {@code first} on, taken together, pass Box and Pierce's test at the 1% level. */
    public boolean independentFrom(int first) {
        if (values.length <= first) {
            return true;
        }
        double statistic = 4 * StatUtils.sumSq(values, first, values.length - first) / (band * band);
        return Gamma.regularizedGammaQ((values.length - first) / 2.0, statistic / 2) > 0.01;
    }

    private static double[] standardised(double[] series) {
        double mean = StatUtils.mean(series);
        double deviation = Math.sqrt(StatUtils.populationVariance(series, mean));
        boolean constant = !(deviation > 1e-9 * Math.abs(mean));
        return Arrays.stream(series)
                .map(x -> constant ? 0 : (x - mean) / deviation)
                .toArray();
    }
}
