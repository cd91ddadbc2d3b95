package dev.headgate.model.correlated;

import dev.headgate.model.Bounded;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Variability against batch size, as estimated from overlapping batches of one series.
 *
 * @param points by rising batch size, starting at 1
 */
public record VariabilityCurve(List<Point> points) {
    private static final int QUANTILES = 64;
    /** So many batches give a variance to about a tenth. */
    private static final int WELL_MEASURED = 100;

    /** Where the curve is flat, this keeps the choice near the backlog's time scale rather than leaving it to noise. */
    private static final double PULL = 0.03;

    /** The estimate at one batch size, which fits {@code batches} times into the series. */
    public record Point(int batchSize, double batches, Variability variability) {
        /** Overlap gains half as many again (Meketon and Schmeiser, <i>Overlapping batch means</i>). */
        public double degrees() {
            return (batchSize == 1 ? 1 : 1.5) * (batches - 1);
        }

        public Bounded ca2() {
            return interval(variability.ca2());
        }

        public Bounded cs2() {
            return interval(variability.cs2());
        }

        /** Sums of a few values are far from normal, which adds to the error. They are taken to be gamma. */
        private Bounded interval(double term) {
            return Bounded.variance(term, 1 / (1 / degrees() + term / (batchSize * batches)));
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

    /**
     * The batch size at which equation 14 best gives the mean wait. A mean owes much to backlogs that are rarer and
     * longer than the typical one, so {@link #backlogScale} alone is too short where the curve climbs, and too long
     * where it climbs only because of a trend.
     */
    public Point forMeanWait(double load) {
        if (load >= 1) {
            // There is no steady state, so the longest time scale that is still measured well is reported.
            return atMost((int) (points.get(0).batches() / WELL_MEASURED));
        }
        Point last = points.get(points.size() - 1);
        // With less spare capacity than this, backlog builds on a longer time scale than the curve shows.
        double least = Math.sqrt(last.variability().combined() / (2 * last.batchSize()));
        double spare = Math.max((1 - load) / load, least);
        double target = 2 * spare * meanBacklog(spare);
        Point typical = backlogScale(load);
        if (!(target > 0)) {
            return typical;
        }
        return Collections.min(
                points,
                Comparator.comparingDouble(point ->
                        Math.abs(Math.log(point.variability().combined() / target))
                                + PULL * Math.abs(Math.log((double) point.batchSize() / typical.batchSize()))));
    }

    /**
     * In mean demands, when each request leaves {@code spare} of them unused. The backlog that is exceeded with
     * probability exp(−z²/2) is the most by which z standard deviations of work outrun the spare capacity at any
     * batch size. For a flat curve the mean of these is V/(2·spare), as in equation 14.
     */
    private double meanBacklog(double spare) {
        double[] backlogs = new double[QUANTILES];
        for (Point point : points) {
            // No batch is taken to be more extreme than the largest of as many as were seen (Blom's formula).
            double extreme = Math.sqrt(2) * Erf.erfInv((point.batches() - 1) / (point.batches() + 0.25));
            for (int k = 0; k < QUANTILES; k++) {
                double z = Math.min(extreme, Math.sqrt(-2 * Math.log((k + 0.5) / QUANTILES)));
                double excess = z * Math.sqrt(point.variability().combined());
                // At a low load the peak lies within the first request.
                double size =
                        point.batchSize() > 1 ? point.batchSize() : Math.min(1, Math.pow(excess / (2 * spare), 2));
                backlogs[k] = Math.max(backlogs[k], excess * Math.sqrt(size) - spare * size);
            }
        }
        return StatUtils.mean(backlogs);
    }
}
