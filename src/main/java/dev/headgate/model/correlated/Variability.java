package dev.headgate.model.correlated;

import dev.headgate.model.Require;

/**
 * The variances and the covariance of sums of consecutive gaps and demands, divided by their number and their means.
 *
 * @param ca2 C_A², of the gaps
 * @param cs2 C_S², of the demands
 * @param cas2 C_AS², between the two; negative when heavy requests come close together
 */
public record Variability(double ca2, double cs2, double cas2) {
    public Variability {
        Require.nonNegative("ca2", ca2);
        Require.nonNegative("cs2", cs2);
        Require.that(Math.abs(cas2) <= Math.sqrt(ca2 * cs2) + 1e-9, "cas2 cannot exceed sqrt(ca2 x cs2) in size");
    }

    /** V = C_A² + C_S² − 2·C_AS², to which the mean wait is proportional. */
    public double combined() {
        return Math.max(0, ca2 + cs2 - 2 * cas2);
    }
}
