package dev.headgate.control.predict;

import dev.headgate.estimate.Window;
import dev.headgate.simulate.FcfsStage;
import dev.headgate.wire.decision.Trust;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Plain FCFS replays of the window, which the models' mean responses are held against. A model counts as borne out only
 * by requests that it was not made from. It is told their load and mean demand, and nothing else of them.
 *
 * @param meanResponse of the whole window
 * @param error the standard error of that mean, as a share of it
 * @param drift how far the load of any fifth of the time is from the mean, as a share of it
 * @param carriesOver whether the closed form, made from the window's older half, predicts its newer half
 * @param sinceFit the mean response of the requests that have come since the MAP was fitted; NaN if they are too few
 */
public record Audit(double meanResponse, double error, double drift, boolean carriesOver, double sinceFit) {
    static final Audit NONE = new Audit(Double.NaN, Double.NaN, Double.NaN, false, Double.NaN);

    /** An unmarked prediction should be within this of other requests of the same traffic. */
    private static final double PREDICTED = 0.25;

    /** The model may use up this much of that, and chance the rest. */
    private static final double REPRODUCED = 0.15;

    private static final double PRECISE = 0.1;
    private static final double STATIONARY = 0.25;
    private static final int BATCHES = 10;
    private static final int PARTS = 5;
    private static final int FEWEST_REQUESTS = 200;
    private static final int FEWEST_SINCE_FIT = 1000;

    /** The assessment must be usable. The newest {@code unfitted} requests are unknown to the MAP. */
    static Audit of(Window window, Assessment assessment, long unfitted) {
        int count = window.size() - 1;
        if (count < FEWEST_REQUESTS) {
            return NONE;
        }
        double[] arrivals = window.arrivals(count);
        double[] demands = window.demands(count);
        double[] responses = replay(arrivals, demands, 0, assessment);
        double mean = StatUtils.mean(responses);
        int half = count / 2;
        return new Audit(
                mean,
                Math.sqrt(StatUtils.variance(responses) / BATCHES) / mean,
                drift(arrivals, demands),
                predicts(
                        closedForm(arrivals, demands, half, assessment),
                        StatUtils.mean(replay(arrivals, demands, half, assessment))),
                Math.min(count, unfitted) < FEWEST_SINCE_FIT
                        ? Double.NaN
                        : StatUtils.mean(replay(arrivals, demands, (int) Math.max(0, count - unfitted), assessment)));
    }

    /**
     * The mean responses of ten batches of the requests from this one on, scaled to the assessment's mean demand and paced
     * to its load, which counts events that were dropped.
     */
    private static double[] replay(double[] arrivals, double[] demands, int from, Assessment assessment) {
        int count = arrivals.length - from;
        int cores = (int) Math.max(1, Math.round(assessment.cores()));
        double total = StatUtils.sum(demands, from, count);
        double pace = total / (cores * assessment.load()) / (arrivals[arrivals.length - 1] - arrivals[from]);
        double scale = assessment.meanDemand() * BATCHES / total;
        FcfsStage stage = new FcfsStage(cores);
        double[] responses = new double[BATCHES];
        for (int i = 0; i < count; i++) {
            double arrival = (arrivals[from + i] - arrivals[from]) * pace;
            double wait = stage.start(arrival, demands[from + i]) - arrival;
            responses[i * BATCHES / count] += (wait * cores / assessment.cores() + demands[from + i]) * scale;
        }
        return responses;
    }

    /** From the variability of the first so many requests, at the assessment's load and mean demand. */
    private static double closedForm(double[] arrivals, double[] demands, int count, Assessment assessment) {
        Window older = new Window(count, Double.POSITIVE_INFINITY);
        for (int i = 0; i < count; i++) {
            older.add(arrivals[i], demands[i]);
        }
        Assessment then =
                assessment.withCurve(Assessment.of(older, 1, assessment.cores()).curve());
        return then.usable() ? then.queue(then.scale(0).variability()).meanResponse() : Double.NaN;
    }

    private static double drift(double[] arrivals, double[] demands) {
        double span = arrivals[arrivals.length - 1] - arrivals[0];
        double total = StatUtils.sum(demands);
        double[] work = new double[PARTS];
        for (int i = 0; i < arrivals.length; i++) {
            work[Math.min(PARTS - 1, (int) (PARTS * (arrivals[i] - arrivals[0]) / span))] += demands[i] * PARTS / total;
        }
        return Arrays.stream(work).map(share -> Math.abs(share - 1)).max().orElseThrow();
    }

    /** Whether a model's mean response is near enough to a replay of its own requests. False if either is NaN. */
    public static boolean reproduces(double model, double replay) {
        return Math.abs(model / replay - 1) <= REPRODUCED;
    }

    /** Whether it is near enough to a replay of requests that it was not made from. False if either is NaN. */
    public static boolean predicts(double model, double replay) {
        return Math.abs(model / replay - 1) <= PREDICTED;
    }

    /** For a MAP that has since been fitted again, to requests that were new to the last. */
    Audit refitted() {
        return new Audit(meanResponse, error, drift, carriesOver, Double.NaN);
    }

    /** Whether the MAP's mean response holds for the window, and for the requests that have come since its fit. */
    boolean bearsOut(double map) {
        return reproduces(map, meanResponse) && predicts(map, sinceFit);
    }

    /** The closed form is the simpler, so the MAP is trusted only where that fails. */
    Trust trust(double load, double closedForm, double map) {
        if (load >= 1) {
            return new Trust(Trust.Model.REPLAY, List.of(Trust.Mark.NOT_STATIONARY));
        }
        if (Double.isNaN(meanResponse)) {
            return Trust.UNKNOWN;
        }
        boolean stationary = drift <= STATIONARY;
        boolean reproduced = reproduces(closedForm, meanResponse) && carriesOver;
        List<Trust.Mark> marks = new ArrayList<>();
        if (!stationary) {
            marks.add(Trust.Mark.NOT_STATIONARY);
        }
        if (!reproduced) {
            marks.add(Trust.Mark.NOT_REPRODUCED);
        }
        if (error > PRECISE) {
            marks.add(Trust.Mark.IMPRECISE);
        }
        Trust.Model model = stationary && reproduced
                ? Trust.Model.CORRELATED
                : stationary && bearsOut(map) ? Trust.Model.MAP : Trust.Model.REPLAY;
        return new Trust(model, List.copyOf(marks));
    }
}
