package dev.headgate.model.matrix;

import dev.headgate.model.Require;
import org.ejml.simple.SimpleMatrix;

/**
 * The time to absorption of a Markov chain.
 *
 * @param initial β, a row
 * @param generator S, among the transient phases
 */
public record PhaseType(SimpleMatrix initial, SimpleMatrix generator) {

    public static PhaseType of(double[] beta, double[][] s) {
        Require.square("s", s, s.length);
        Require.length("beta", beta.length, s.length);
        Require.distribution("beta", beta);
        Generators.requireSubgenerator("s", s);
        return new PhaseType(new SimpleMatrix(beta).transpose(), new SimpleMatrix(s));
    }

    /** Phases in a row: each has its rate, and leads on to the next with its probability or else ends. */
    static PhaseType coxian(double[] rates, double[] onward) {
        SimpleMatrix initial = new SimpleMatrix(1, rates.length);
        SimpleMatrix generator = new SimpleMatrix(rates.length, rates.length);
        initial.set(0, 1);
        for (int i = 0; i < rates.length; i++) {
            generator.set(i, i, -rates[i]);
            if (i + 1 < rates.length) {
                generator.set(i, i + 1, rates[i] * onward[i]);
            }
        }
        return new PhaseType(initial, generator);
    }

    public static PhaseType exponential(double mean) {
        return coxian(new double[] {1 / mean}, new double[0]);
    }

    public int order() {
        return generator.getNumRows();
    }

    /** S⁰, the column of absorption rates. */
    SimpleMatrix exits() {
        return generator.mult(SimpleMatrix.ones(order(), 1)).negative();
    }

    public double mean() {
        return -initial.mult(generator.invert()).elementSum();
    }

    /** The squared coefficient of variation. */
    public double scv() {
        SimpleMatrix inverse = generator.invert();
        return 2 * initial.mult(inverse).mult(inverse).elementSum() / (mean() * mean()) - 1;
    }

    public PhaseType withMean(double mean) {
        return new PhaseType(initial, generator.scale(mean() / mean));
    }
}
