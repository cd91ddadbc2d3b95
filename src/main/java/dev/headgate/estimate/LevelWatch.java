package dev.headgate.estimate;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Notices when runs become longer or shorter than a known knee explains: Page's two-sided CUSUM. */
final class LevelWatch {
    private static final int MAX_ROUTES = 64;
    private static final double MEMORY = 500;
    private static final double SETTLED = 12;

    /** Changes in log run below this are not worth an experiment. */
    private static final double SLACK = 0.13;

    /** A route's long-run mean. */
    private static final class Level {
        double mean;
        double weight;
    }

    private final Map<Route, Level> levels = new HashMap<>();
    private double variance;
    private double seen;
    private double rise;
    private double fall;

    /** The factor by which runs have changed, or 1. */
    double change(List<Pace> paces, double knee) {
        double logKnee = Math.log(knee);
        double before = Math.max(rise, fall);
        double sum = 0;
        int compared = 0;
        for (Pace pace : paces) {
            Level level = levels.size() < MAX_ROUTES
                    ? levels.computeIfAbsent(pace.route(), route -> new Level())
                    : levels.get(pace.route());
            // Far beyond the knee, thrashing lengthens runs too.
            if (level == null || pace.crowd() > Math.log(Math.max(2.2 * knee, knee + 3) + 0.3)) {
                continue;
            }
            double residual = pace.slowness() - Math.max(0, pace.crowd() - logKnee) - level.mean;
            if (level.weight >= SETTLED) {
                double clipped = Math.max(-2, Math.min(residual, 2));
                seen = Math.min(seen + 1, 4 * MEMORY);
                variance += (clipped * clipped - variance) / seen;
                rise = Math.max(0, rise + clipped - SLACK);
                fall = Math.max(0, fall - clipped - SLACK);
                sum += residual;
                compared++;
            }
            level.weight = Math.min(level.weight + 1, MEMORY);
            level.mean += residual / level.weight;
        }
        double threshold = Math.max(4, 45 * variance);
        // One batch may have had its overlap misjudged; it takes two, unless the change is gross.
        boolean lasting = before > threshold / 2 || Math.abs(sum) > 0.7 * compared;
        boolean changed =
                compared > 0 && lasting && Math.abs(sum) > SLACK * compared && Math.max(rise, fall) > threshold;
        return changed ? Math.exp(sum / compared) : 1;
    }
}
