package dev.headgate.control;

import dev.headgate.estimate.Window;
import dev.headgate.model.matrix.MapPhQueue;
import dev.headgate.model.matrix.TrafficFit;
import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.data.SingularMatrixException;

/** The MAP/PH/1 model of one node, refitted in the background when the traffic has changed. */
final class TailModel {
    private static final int FITTED_REQUESTS = 16_000;
    private static final int STATES = 5;
    private static final double SHORTEST_INTERVAL = 60;

    /** See {@link Prediction}. */
    record Figures(double tailProbability, double effectiveLoad) {
        static final Figures UNKNOWN = new Figures(Double.NaN, Double.NaN);
    }

    private record Fit(double load, Figures figures) {}

    private final Background background;
    private volatile Fit fit = new Fit(Double.NaN, Figures.UNKNOWN);
    private double fittedAt = Double.NEGATIVE_INFINITY;
    private int fittedRequests;
    private double fittedLoad;
    private double fittedVariability;

    TailModel(Background background) {
        this.background = background;
    }

    /** Unknown until a fit has ended, and again once the load has moved away from it. */
    Figures figures(Window window, Diagnosis diagnosis, double time, double objective) {
        double load = diagnosis.load();
        if (!diagnosis.usable() || load >= 1 || window.size() <= TrafficFit.MIN_REQUESTS + 1) {
            return Figures.UNKNOWN;
        }
        int count = Math.min(window.size() - 1, FITTED_REQUESTS);
        double variability = diagnosis.scale(0).variability().combined();
        boolean changed = count > 3 * fittedRequests
                || moved(load, fittedLoad)
                || Math.abs(Math.log(variability / fittedVariability)) > 0.5;
        if (changed && time - fittedAt >= SHORTEST_INTERVAL) {
            background.offer(() -> {
                fittedAt = time;
                fittedRequests = count;
                fittedLoad = load;
                fittedVariability = variability;
                Trace trace = new Trace(window.arrivals(count), window.demands(count), new String[0]);
                return () -> fit = new Fit(load, solve(trace, diagnosis, objective));
            });
        }
        Fit latest = fit;
        return moved(load, latest.load()) ? Figures.UNKNOWN : latest.figures();
    }

    private static boolean moved(double load, double from) {
        return !(Math.abs(load - from) < Math.max(0.02, 0.25 * (1 - from)));
    }

    private static Figures solve(Trace trace, Diagnosis diagnosis, double objective) {
        double service = diagnosis.meanDemand() / diagnosis.cores();
        try {
            MapPhQueue queue = new TrafficFit(trace.gaps(), trace.demands(), diagnosis.curve(), STATES)
                    .queue(diagnosis.load(), service);
            // The model takes demands as independent of each other and of the pace. Where that misleads it, it says
            // nothing.
            double replayed =
                    StatUtils.mean(new Scheduler(trace.atLoad(diagnosis.load(), 1), 1).fcfs()) / diagnosis.cores();
            if (!(Math.abs(Math.log(queue.meanResponse() / replayed)) < Math.log(2))) {
                return Figures.UNKNOWN;
            }
            return new Figures(
                    queue.tail((int) Math.min(1e6, objective / service)),
                    queue.asymptote().caudal());
        } catch (IllegalArgumentException | SingularMatrixException degenerate) {
            // Such as arrivals that all fall at one instant. The decision stands without these figures.
            return Figures.UNKNOWN;
        }
    }
}
