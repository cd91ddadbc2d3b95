package dev.headgate.model.longrange;

import dev.headgate.model.Require;
import java.util.List;
import org.apache.commons.math3.fitting.PolynomialCurveFitter;
import org.apache.commons.math3.fitting.WeightedObservedPoints;

/** Delay and loss against the admission threshold, from a quadratic fit to a few simulated thresholds. */
public final class ThresholdCurve {
    /** What one threshold gives. */
    public record Trial(int threshold, double delay, double loss) {}

    private final List<Trial> trials;
    private final double[] coefficients;

    /** At least three trials, by rising threshold. */
    public ThresholdCurve(List<Trial> trials) {
        Require.that(trials.size() >= 3, "a quadratic needs three thresholds");
        this.trials = trials;
        WeightedObservedPoints points = new WeightedObservedPoints();
        trials.forEach(trial -> points.add(trial.threshold(), trial.delay()));
        coefficients = PolynomialCurveFitter.create(2).fit(points.toList());
    }

    /** The highest threshold in the range tried whose delay is within the target, or else the lowest tried. */
    public Trial forDelay(double target) {
        int threshold = trials.get(0).threshold();
        while (threshold < trials.get(trials.size() - 1).threshold() && delay(threshold + 1) <= target) {
            threshold++;
        }
        return new Trial(threshold, delay(threshold), loss(threshold));
    }

    private double delay(int threshold) {
        return coefficients[0] + threshold * (coefficients[1] + threshold * coefficients[2]);
    }

    /** Loss is convex and a parabola through it turns up, so it is interpolated between neighbours, as a power law. */
    private double loss(int threshold) {
        int above = 1;
        while (trials.get(above).threshold() < threshold) {
            above++;
        }
        Trial low = trials.get(above - 1);
        Trial high = trials.get(above);
        double along = Math.log((threshold + 1.0) / (low.threshold() + 1))
                / Math.log((high.threshold() + 1.0) / (low.threshold() + 1));
        return low.loss() > 0 && high.loss() > 0
                ? low.loss() * Math.pow(high.loss() / low.loss(), along)
                : low.loss() + along * (high.loss() - low.loss());
    }
}
