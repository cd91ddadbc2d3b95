package dev.headgate.study;

import dev.headgate.control.predict.Assessment;
import dev.headgate.ingest.NodeLog;
import dev.headgate.model.correlated.SizeClasses;
import dev.headgate.model.longrange.BurstCorrection;
import dev.headgate.model.matrix.TrafficFit;
import dev.headgate.simulate.Trace;
import dev.headgate.wire.decision.Estimates;
import dev.headgate.wire.decision.Trust;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;

/** What one node's traffic is like, and what each model predicts for it. */
public final class Analysis {
    private static final List<Double> USUAL_LOADS = List.of(0.5, 0.7, 0.9);
    private static final int RANKED_REQUESTS = 30_000;
    private static final int MOST_RANKED_CORES = 64;
    private static final int PARTS = 5;

    /** Of two models whose errors are this near, the closed form is the one to trust. */
    private static final double FITTED = 0.05;

    final Subject subject;
    final ResourceStudy resources;
    final Assessment assessment;
    final Estimates estimates;
    final Forecaster forecaster;
    final List<Forecast> forecasts;
    private final List<Forecast> heldOut;
    final List<String> notes;
    final boolean stationary;

    /** The load of the ranking, the size classes and the sensitivity: the last one forecast. */
    final double focus;

    final List<PolicyRanking> policies;
    final Optional<SizeClasses> sizeClasses;

    /** With no loads: the file's own, then 0.5, 0.7 and 0.9. A batch size of 0 is chosen for each load. */
    public Analysis(Subject subject, ResourceStudy resources, List<Double> loads, int batchSize) {
        this.resources = resources;
        this.subject = subject;
        notes = new ArrayList<>(subject.notes());
        forecaster = new Forecaster(subject, subject.log().size(), batchSize);
        assessment = forecaster.assessment();
        boolean relative = subject.demands() == NodeLog.Demands.RELATIVE;
        boolean scaled = !relative && subject.demands() != NodeLog.Demands.UNKNOWN;
        estimates = scaled
                ? assessment.estimates(batchSize)
                : withoutScale(assessment.atLoad(loads.isEmpty() || !relative ? 0.7 : loads.get(0)), batchSize);
        List<Double> chosen = !loads.isEmpty()
                ? loads
                : scaled && assessment.load() > 0
                        ? Stream.concat(Stream.of(assessment.load()), USUAL_LOADS.stream())
                                .toList()
                        : List.of(Double.NaN);
        forecasts = chosen.stream().map(forecaster::at).toList();
        int half = (subject.log().size() + 1) / 2;
        Forecaster firstHalf = new Forecaster(subject, half, batchSize);
        heldOut = chosen.stream()
                .map(load -> firstHalf.onRequestsFrom(half, load))
                .toList();
        focus = chosen.get(chosen.size() - 1);
        Trace sample = subject.trace(RANKED_REQUESTS);
        boolean rankable = assessment.usable()
                && focus > 0
                && sample.load(1) > 0
                && Double.isFinite(sample.load(1))
                && subject.cores() <= MOST_RANKED_CORES;
        policies = rankable ? PolicyRanking.of(sample.atLoad(focus, subject.cores()), subject.cores()) : List.of();
        sizeClasses =
                rankable ? Optional.of(SizeClasses.search(sample.arrivals(), sample.demands())) : Optional.empty();
        stationary = !assessment.usable() || checkStationary();
        explainGaps();
    }

    /** The first half's models beside the second half's replay, at the load of one of the {@link #forecasts}. */
    Forecast heldOut(Forecast forecast) {
        return heldOut.get(forecasts.indexOf(forecast));
    }

    List<Trust.Mark> marks(Forecast forecast, String model) {
        return forecast.marks(model, heldOut(forecast), stationary);
    }

    /** Where demands have no unit, the batch size is chosen for a nominal load and no load is reported. */
    private Estimates withoutScale(Assessment nominal, int batchSize) {
        Estimates at = (nominal.usable() ? nominal : assessment).estimates(batchSize);
        return new Estimates(
                at.requests(),
                assessment.arrivalRate(),
                Double.NaN,
                at.cores(),
                Double.NaN,
                at.ca2(),
                at.cs2(),
                at.cas2(),
                at.batchSize(),
                at.hurst(),
                at.regime());
    }

    /** Whether the work in each fifth of the time is within a quarter of the mean, or within what short bursts explain. */
    private boolean checkStationary() {
        NodeLog log = subject.log();
        double span = log.arrival(log.size() - 1) - log.arrival(0);
        double[] work = new double[PARTS];
        for (int i = 0; i < log.size(); i++) {
            work[Math.min(PARTS - 1, (int) (PARTS * (log.arrival(i) - log.arrival(0)) / span))] += log.demand(i);
        }
        double least = StatUtils.min(work) / StatUtils.mean(work);
        double most = StatUtils.max(work) / StatUtils.mean(work);
        double chance = Math.sqrt(
                assessment.curve().atMost(log.size() / 200).variability().combined() * PARTS / log.size());
        boolean steady = Math.max(most - 1, 1 - least) < Math.max(0.25, 3 * chance);
        if (!steady) {
            notes.add(String.format(
                    Locale.ROOT,
                    "Warning: the traffic is not stationary. Fifths of the file carry from %.2f to %.2f times the mean load,"
                            + " and every model assumes a steady one; trust replay, or analyze a shorter stretch.",
                    least,
                    most));
        }
        return steady;
    }

    private void explainGaps() {
        if (assessment.curve().points().isEmpty()) {
            notes.add("Variability needs at least three requests, not all at one time.");
        } else if (assessment.usable() && !forecaster.fitted()) {
            notes.add("The map model needs " + TrafficFit.MIN_REQUESTS + " requests whose times and demands vary.");
        } else if (assessment.usable() && subject.log().size() <= 2 * TrafficFit.MIN_REQUESTS) {
            notes.add("The map model needs " + TrafficFit.MIN_REQUESTS + " requests in the first half to be judged.");
        }
        if (Double.isNaN(estimates.hurst().value())) {
            notes.add("The Hurst parameter needs a few hundred requests with gaps that vary.");
        }
        if (assessment.usable() && assessment.twoState().isEmpty()) {
            notes.add("The two-state model does not apply: demands do not come in runs.");
        }
        if (forecasts.stream().anyMatch(forecast -> forecast.load() >= BurstCorrection.SHAPER_RATE)) {
            notes.add(
                    "At a load of about 1 or more there is no steady state, so only replay has a figure, and it grows with the file's length.");
        }
        if (subject.log().size() > Forecaster.SAMPLE) {
            notes.add("The burst and map models see the newest " + Forecaster.SAMPLE + " requests.");
        }
    }

    /** Which model to trust on this traffic, by its mean error on requests that it was not made from, and why. */
    String trust() {
        ToDoubleFunction<String> error = model -> heldOut.stream()
                .mapToDouble(each -> Math.abs(each.error(model)))
                .filter(Double::isFinite)
                .average()
                .orElse(Double.POSITIVE_INFINITY);
        String best = Collections.min(
                Forecast.MODELS,
                Comparator.comparingDouble(model -> error.applyAsDouble(model) + (model.equals("map") ? FITTED : 0)));
        if (Double.isInfinite(error.applyAsDouble(best))) {
            return "No model has a figure to set beside replay.";
        }
        String why = switch (best) {
            case "iid", "layered" -> "correlation adds little here";
            case "correlated" -> "it measures variability on the time scale on which backlog builds";
            case "burst" -> "long bursts of arrivals cause most of the waiting";
            case "map" -> "the load moves between levels, which it fits";
            default -> "demands come in runs, which it fits";
        };
        String closeness = String.format(
                Locale.ROOT, "%.0f%% off on the half that it did not see", 100 * error.applyAsDouble(best));
        return error.applyAsDouble(best) > 0.3
                ? "Trust replay alone: the nearest model, " + best + ", is " + closeness + "."
                : "Trust " + best + " (" + closeness + "): " + why + ".";
    }
}
