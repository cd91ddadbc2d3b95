package dev.headgate.control.predict;

import dev.headgate.estimate.Window;
import dev.headgate.model.correlated.CorrelatedQueue;
import dev.headgate.model.matrix.StateFit;
import dev.headgate.model.matrix.StateQueue;
import dev.headgate.model.matrix.TrafficFit;
import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import dev.headgate.wire.decision.Prediction;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.data.SingularMatrixException;

/** The models' predictions for one node, and which to trust. The MAP is refitted in the background when the traffic has changed. */
public final class TailModel {
    private static final int FITTED_REQUESTS = 16_000;
    private static final int STATES = 5;
    private static final double SHORTEST_INTERVAL = 60;

    /** Replay costs little for each request at this pace: when a tenth of the window has changed, and 5 s apart. */
    private static final double AUDITED_CHANGE = 0.1;

    private static final double AUDIT_INTERVAL = 5;

    /** The wait is on one core with the speed of all. See {@link Prediction} for the others. */
    private record Figures(double meanWait, double tailProbability, double effectiveLoad) {
        static final Figures UNKNOWN = new Figures(Double.NaN, Double.NaN, Double.NaN);
    }

    /** {@code added} is how many requests the window had ever been given. */
    private record Fit(double load, long added, Figures figures) {}

    private final Background background;
    private volatile Fit fit = new Fit(Double.NaN, 0, Figures.UNKNOWN);
    private double fittedAt = Double.NEGATIVE_INFINITY;
    private int fittedRequests;
    private double fittedLoad;
    private double fittedVariability;
    private Audit audit = Audit.NONE;
    private double auditedAt = Double.NEGATIVE_INFINITY;
    private long auditedRequests;
    private int auditedSize;
    private long auditedFit;

    public TailModel(Background background) {
        this.background = background;
    }

    /** Adds the models' figures to those of replay. */
    public Prediction complete(
            Prediction replayed, Window window, Assessment assessment, double time, double objective, boolean hurried) {
        if (!assessment.usable()) {
            return replayed;
        }
        refit(window, assessment, time, objective);
        Fit latest = fit;
        // Unknown until a fit has ended, and again once the load has moved away from it.
        Figures figures = !fittable(window, assessment) || moved(assessment.load(), latest.load())
                ? Figures.UNKNOWN
                : latest.figures();
        CorrelatedQueue queue = assessment.queue(assessment.scale(0).variability());
        double map = assessment.meanDemand() + queue.waitShare() * figures.meanWait();
        Audit check = audit(window, assessment, latest, time, hurried);
        return new Prediction(
                replayed.meanResponse(),
                replayed.p99Response(),
                replayed.missed(),
                replayed.refused(),
                queue.meanResponse(),
                figures.tailProbability(),
                figures.effectiveLoad(),
                check.bearsOut(map) ? map : Double.NaN,
                check.trust(assessment.load(), queue.meanResponse(), map));
    }

    private Audit audit(Window window, Assessment assessment, Fit judged, double time, boolean hurried) {
        if (judged.added() != auditedFit) {
            audit = audit.refitted();
            auditedFit = judged.added();
        }
        if (assessment.load() >= 1 || window.size() < (1 - AUDITED_CHANGE) * auditedSize) {
            // What was audited is no longer the traffic.
            audit = Audit.NONE;
            auditedSize = 0;
        }
        boolean due =
                window.added() - auditedRequests >= AUDITED_CHANGE * auditedSize && time - auditedAt >= AUDIT_INTERVAL;
        if (due && !hurried && assessment.load() < 1) {
            audit = Audit.of(window, assessment, judged.added() == 0 ? 0 : window.added() - judged.added());
            auditedAt = time;
            auditedRequests = window.added();
            auditedSize = window.size();
        }
        return audit;
    }

    private static boolean fittable(Window window, Assessment assessment) {
        return assessment.load() < 1 && window.size() > TrafficFit.MIN_REQUESTS + 1;
    }

    private void refit(Window window, Assessment assessment, double time, double objective) {
        double load = assessment.load();
        if (!fittable(window, assessment)) {
            return;
        }
        int count = Math.min(window.size() - 1, FITTED_REQUESTS);
        double variability = assessment.scale(0).variability().combined();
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
                long added = window.added();
                return () -> fit = new Fit(load, added, solve(trace, assessment, objective));
            });
        }
    }

    private static boolean moved(double load, double from) {
        return !(Math.abs(load - from) < Math.max(0.02, 0.25 * (1 - from)));
    }

    private static Figures solve(Trace trace, Assessment assessment, double objective) {
        double service = assessment.meanDemand() / assessment.cores();
        try {
            StateQueue queue = new StateFit(trace.gaps(), trace.demands(), STATES).queue(assessment.load(), service);
            // A fit that misses the mean so widely says nothing of the tail.
            double replayed =
                    StatUtils.mean(new Scheduler(trace.atLoad(assessment.load(), 1), 1).fcfs()) / assessment.cores();
            if (!(Math.abs(Math.log(queue.meanResponse() / replayed)) < Math.log(2))) {
                return Figures.UNKNOWN;
            }
            return new Figures(queue.meanWait(), queue.tail(objective), queue.effectiveLoad());
        } catch (IllegalArgumentException | SingularMatrixException degenerate) {
            // Such as arrivals that all fall at one instant. The decision stands without these figures.
            return Figures.UNKNOWN;
        }
    }
}
