package dev.headgate.model;

import org.apache.commons.math3.stat.StatUtils;
import org.ejml.simple.SimpleMatrix;

/** Where a request goes next: entry (i, j) is the chance of moving from stage i to j; the rest of a row leaves. */
public record Routing(double[][] matrix) {
    public Routing {
        Require.square("routing", matrix, matrix.length);
        for (int i = 0; i < matrix.length; i++) {
            Require.nonNegative("routing[" + i + "]", matrix[i]);
            double sum = StatUtils.sum(matrix[i]);
            Require.that(sum <= 1 + 1e-9, "routing[" + i + "] sums to " + sum + ", more than 1");
        }
        Require.that(
                StatUtils.min(complement(matrix).svd(true).getSingularValues()) > 1e-10,
                "routing is singular: some requests never leave");
    }

    /** Each stage leads to the next, and the last one out. */
    public static Routing tandem(int stages) {
        double[][] matrix = new double[stages][stages];
        for (int i = 1; i < stages; i++) {
            matrix[i - 1][i] = 1;
        }
        return new Routing(matrix);
    }

    public int stages() {
        return matrix.length;
    }

    /** The traffic equations: the total rate into each stage, from the rates that come from outside. */
    public double[] throughputs(double[] external) {
        return complement(matrix).transpose().solve(new SimpleMatrix(external)).getDDRM().data;
    }

    /** For a request at each stage, the expected sum of a cost paid at every visit until it leaves. */
    public double[] costToGo(double[] costPerVisit) {
        return complement(matrix).solve(new SimpleMatrix(costPerVisit)).getDDRM().data;
    }

    private static SimpleMatrix complement(double[][] matrix) {
        return SimpleMatrix.identity(matrix.length).minus(new SimpleMatrix(matrix));
    }
}
