package dev.headgate.model.longrange;

import dev.headgate.model.Bounded;
import dev.headgate.model.correlated.VariabilityCurve;
import java.util.List;
import org.apache.commons.math3.stat.regression.SimpleRegression;

/**
 * The Hurst parameter from the variance-time plot: C_A² grows as the batch size to the power 2H − 1.
 *
 * <p>The series' own mean absorbs a share (m/n)^(2−2H) of the variance at batch size m, which would bias H down, so
 * the regression is repeated with that share put back.
 */
public final class Hurst {
    /** Smaller batches show the shape of a single gap more than the memory. */
    private static final int SMALLEST_BATCH = 4;

    private static final int FEWEST_BATCHES = 16;
    private static final int CORRECTIONS = 6;

    private Hurst() {}

    /** Unknown for a series of under 256 gaps, or of equal ones. */
    public static Bounded of(VariabilityCurve curve) {
        List<VariabilityCurve.Point> points = curve.points().stream()
                .filter(point -> Integer.bitCount(point.batchSize()) == 1 && point.batchSize() >= SMALLEST_BATCH)
                .filter(point ->
                        point.batches() >= FEWEST_BATCHES && point.variability().ca2() > 1e-9)
                .toList();
        if (points.size() < 3) {
            return Bounded.UNKNOWN;
        }
        double hurst = 0.5;
        SimpleRegression line = new SimpleRegression();
        for (int round = 0; round < CORRECTIONS; round++) {
            line.clear();
            for (VariabilityCurve.Point point : points) {
                double kept = (1 - Math.pow(point.batches(), 2 * hurst - 2)) / (1 - 1 / point.batches());
                line.addData(
                        Math.log(point.batchSize()),
                        Math.log(point.variability().ca2() / kept));
            }
            hurst = Math.max(0.01, Math.min(0.97, (1 + line.getSlope()) / 2));
        }
        // The points share their data, so the residuals understate the error. The last point's own error bounds it.
        VariabilityCurve.Point last = points.get(points.size() - 1);
        double span = Math.log((double) last.batchSize() / points.get(0).batchSize());
        double error = Math.hypot(Math.sqrt(2 / last.degrees()) / span, line.getSlopeStdErr()) / 2;
        Bounded estimate = Bounded.normal(hurst, error * Math.max(1, 2 * hurst));
        return new Bounded(hurst, Math.max(0, estimate.low()), Math.min(1, estimate.high()));
    }
}
