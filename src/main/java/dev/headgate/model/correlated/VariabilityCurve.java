package dev.headgate.model.correlated;

import dev.headgate.model.Bounded;
import java.util.List;
/**
 * Variability against batch size, as estimated from overlapping batches of one series.
 *
 * @param points by rising batch size, starting at 1
 */
public record VariabilityCurve(List<Point> points) {

    /** The estimate at one batch size, which fits {@code batches} times into the series. */
    public record Point(int batchSize, double batches, Variability variability) {
        /** Overlap gains half as many again (Meketon and Schmeiser, <i>Overlapping batch means</i>). */
        public double degrees() {
            return (batchSize == 1 ? 1 : 1.5) * (batches - 1);
        }

        public Bounded ca2() {
            return Bounded.variance(variability.ca2(), degrees());
        }

        public Bounded cs2() {
            return Bounded.variance(variability.cs2(), degrees());
        }

        public Bounded cas2() {
            double cas2 = variability.cas2();
            return Bounded.normal(cas2, Math.sqrt((variability.ca2() * variability.cs2() + cas2 * cas2) / degrees()));
        }
    }

    /** Correlation ignored. */
    public Variability marginal() {
        Variability single = points.get(0).variability();
        return new Variability(single.ca2(), single.cs2(), 0);
    }

    /** The largest batch size up to this one. */
    public Point atMost(int batchSize) {
        Point found = points.get(0);
        for (Point point : points) {
            found = point.batchSize() <= batchSize ? point : found;
        }
        return found;
    }

    /**
     * The time scale on which backlog builds: where a typical excess of work outruns the spare capacity by most.
     * This is Whitt and You's robust queueing, counted in requests.
     */
    public Point backlogScale(double load) {
        double bounded = Math.min(load, 1);
        Point best = points.get(0);
        double most = Double.NEGATIVE_INFINITY;
        for (Point point : points) {
            int size = point.batchSize();
            double backlog = bounded * Math.sqrt(2 * size * point.variability().combined()) - size * (1 - bounded);
            if (backlog > most) {
                most = backlog;
                best = point;
            }
        }
        return best;
    }
}
