package dev.headgate.model.matrix;

import dev.headgate.model.Require;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.simple.SimpleMatrix;

/** Operations on the rate matrices of Markov chains. */
final class Generators {
    private static final int TAYLOR_TERMS = 8;

    private Generators() {}

    /** Requires rates among phases that the chain leaves in the end. */
    static void requireSubgenerator(String field, double[][] rates) {
        for (int i = 0; i < rates.length; i++) {
            for (int j = 0; j < rates.length; j++) {
                Require.that(
                        i == j ? rates[i][j] < 0 : rates[i][j] >= 0,
                        field + "[" + i + "] must be negative on the diagonal and nowhere else");
            }
            Require.that(StatUtils.sum(rates[i]) <= -1e-9 * rates[i][i], field + "[" + i + "] sums to more than 0");
        }
        Require.that(new SimpleMatrix(rates).conditionP2() < 1e14, field + " is singular: some phases never end");
    }

    /** The row x with x·Q = 0 and x·weights = 1. */
    static SimpleMatrix stationary(SimpleMatrix generator, SimpleMatrix weights) {
        SimpleMatrix equations = generator.transpose();
        equations.insertIntoThis(0, 0, weights.transpose());
        SimpleMatrix first = new SimpleMatrix(generator.getNumRows(), 1);
        first.set(0, 1);
        return equations.solve(first).transpose();
    }

    /** The matrix exponential, by scaling and squaring. */
    static SimpleMatrix exp(SimpleMatrix rates) {
        int squarings = Math.max(0, Math.getExponent(rates.elementMaxAbs()) + 4);
        SimpleMatrix small = rates.scale(Math.scalb(1.0, -squarings));
        SimpleMatrix identity = SimpleMatrix.identity(rates.getNumRows());
        SimpleMatrix result = identity;
        for (int term = TAYLOR_TERMS; term > 0; term--) {
            result = identity.plus(1.0 / term, small.mult(result));
        }
        for (int i = 0; i < squarings; i++) {
            result = result.mult(result);
        }
        return result;
    }
}
