package dev.headgate.model;

/** An estimate and the ends of its 95% confidence interval. */
public record Bounded(double value, double low, double high) {
    public static final Bounded UNKNOWN = new Bounded(Double.NaN, Double.NaN, Double.NaN);

    /** The interval of a normal estimate. */
    public static Bounded normal(double value, double standardError) {
        return new Bounded(value, value - 1.96 * standardError, value + 1.96 * standardError);
    }

    /** The interval of a variance with these degrees of freedom, by Wilson and Hilferty's cube root. */
    public static Bounded variance(double value, double degrees) {
        double ninth = 2 / (9 * Math.max(degrees, 2));
        double spread = 1.96 * Math.sqrt(ninth);
        return new Bounded(value, value / Math.pow(1 - ninth + spread, 3), value / Math.pow(1 - ninth - spread, 3));
    }
}
