package dev.headgate.model.matrix;

import dev.headgate.model.Require;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.simple.SimpleMatrix;

/**
 * A Markovian arrival process.
 *
 * @param silent D₀, the transitions with no arrival
 * @param arriving D₁, those with one
 */
public record MarkovArrivals(SimpleMatrix silent, SimpleMatrix arriving) {

    public static MarkovArrivals of(double[][] d0, double[][] d1) {
        Require.square("d0", d0, d0.length);
        Require.square("d1", d1, d0.length);
        Generators.requireSubgenerator("d0", d0);
        for (int i = 0; i < d0.length; i++) {
            Require.nonNegative("d1[" + i + "]", d1[i]);
            double sum = StatUtils.sum(d0[i]) + StatUtils.sum(d1[i]);
            Require.that(
                    Math.abs(sum) <= -1e-6 * d0[i][i], "d0[" + i + "] and d1[" + i + "] sum to " + sum + ", not 0");
        }
        MarkovArrivals arrivals = new MarkovArrivals(new SimpleMatrix(d0), new SimpleMatrix(d1));
        Require.that(
                arrivals.silent.plus(arrivals.arriving).svd().nullity() <= 1,
                "d0 and d1 have phases that never reach each other");
        return arrivals;
    }

    public int order() {
        return silent.getNumRows();
    }

    public double rate() {
        return flow().elementSum();
    }

    /** The same process, sped up or slowed down. */
    public MarkovArrivals withRate(double rate) {
        double factor = rate / rate();
        return new MarkovArrivals(silent.scale(factor), arriving.scale(factor));
    }

    /** The rate of arrivals that lead into each phase. */
    private SimpleMatrix flow() {
        return Generators.stationary(silent.plus(arriving), SimpleMatrix.ones(order(), 1))
                .mult(arriving);
    }

    /** C_A² at batch sizes 1, 2, 4, … 2^(octaves − 1). */
    public double[] dispersions(int octaves) {
        SimpleMatrix ones = SimpleMatrix.ones(order(), 1);
        SimpleMatrix sojourn = silent.negative().invert();
        SimpleMatrix next = sojourn.mult(arriving);
        SimpleMatrix occupancy = flow().mult(sojourn);
        SimpleMatrix ahead = sojourn.mult(ones).scale(rate());
        double scv = 2 * occupancy.dot(ahead) - 1;
        double[] dispersions = new double[octaves];
        double covariances = 0;
        double weightedByLag = 0;
        int lag = 1;
        for (int octave = 0; octave < octaves; octave++) {
            int size = 1 << octave;
            for (; lag < size; lag++) {
                ahead = next.mult(ahead);
                double covariance = occupancy.dot(ahead) - 1;
                covariances += covariance;
                weightedByLag += lag * covariance;
            }
            dispersions[octave] = scv + 2 * (covariances - weightedByLag / size);
        }
        return dispersions;
    }
}
