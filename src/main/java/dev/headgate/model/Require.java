package dev.headgate.model;

import org.apache.commons.math3.stat.StatUtils;

/** Checks of a model's parameters. Each throws {@link IllegalArgumentException} with the field's name first. */
public final class Require {
    private Require() {}

    public static void that(boolean holds, String message) {
        if (!holds) {
            throw new IllegalArgumentException(message);
        }
    }

    public static void positive(String field, double... values) {
        for (double value : values) {
            if (!(value > 0 && Double.isFinite(value))) {
                throw new IllegalArgumentException(field + " must be above 0, not " + value);
            }
        }
    }

    public static void nonNegative(String field, double... values) {
        for (double value : values) {
            if (!(value >= 0 && Double.isFinite(value))) {
                throw new IllegalArgumentException(field + " must be 0 or more, not " + value);
            }
        }
    }

    public static void length(String field, int length, int expected) {
        that(length == expected, field + " has " + length + " entries, not " + expected);
    }

    public static void square(String field, double[][] matrix, int order) {
        that(order > 0, field + " is empty");
        length(field, matrix.length, order);
        for (int i = 0; i < order; i++) {
            length(field + "[" + i + "]", matrix[i].length, order);
        }
    }

    public static void distribution(String field, double[] probabilities) {
        nonNegative(field, probabilities);
        double sum = StatUtils.sum(probabilities);
        that(Math.abs(sum - 1) < 1e-6, field + " sums to " + sum + ", not 1");
    }
}
