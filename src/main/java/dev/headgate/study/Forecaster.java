package dev.headgate.study;

import dev.headgate.control.predict.Assessment;
import dev.headgate.estimate.Window;
import dev.headgate.ingest.NodeLog;
import dev.headgate.model.Routing;
import dev.headgate.model.correlated.CorrelatedQueue;
import dev.headgate.model.correlated.VariabilityCurve;
import dev.headgate.model.layered.LayeredNetwork;
import dev.headgate.model.longrange.BurstCorrection;
import dev.headgate.model.longrange.QueueingNetwork;
import dev.headgate.model.matrix.StateFit;
import dev.headgate.model.matrix.StateQueue;
import dev.headgate.simulate.FcfsStage;
import dev.headgate.simulate.Trace;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;
import org.ejml.data.SingularMatrixException;

/** Sets the five models beside a replay of one node's traffic, at any load. */
final class Forecaster {
    /** The models that walk the requests one by one see the newest so many. */
    static final int SAMPLE = 500_000;

    private static final int STATES = 10;

    private final Subject subject;
    private final Assessment assessment;
    private final int batchSize;
    private final double[] gaps;
    private final Optional<StateFit> fit;

    /** Of the requests before {@code end}. */
    Forecaster(Subject subject, int end, int batchSize) {
        this.subject = subject;
        assessment = diagnose(subject, end);
        this.batchSize = batchSize;
        Trace sample = subject.trace(Math.max(0, end - SAMPLE), end);
        gaps = sample.gaps();
        fit = assessment.usable() ? attempt(() -> new StateFit(gaps, sample.demands(), STATES)) : Optional.empty();
    }

    private static Assessment diagnose(Subject subject, int end) {
        NodeLog log = subject.log();
        Window window = new Window(end, Double.POSITIVE_INFINITY);
        for (int i = 0; i < end; i++) {
            window.add(log.arrival(i), log.demand(i));
        }
        return Assessment.of(window, 1, subject.cores()).fitTwoState(window);
    }

    Assessment assessment() {
        return assessment;
    }

    /** Empty for too few requests, or for traffic so degenerate that the algebra fails. */
    private static <T> Optional<T> attempt(Supplier<T> algebra) {
        try {
            return Optional.of(algebra.get());
        } catch (IllegalArgumentException | SingularMatrixException e) {
            return Optional.empty();
        }
    }

    boolean fitted() {
        return fit.isPresent();
    }

    /** Beside a replay of the whole file, which these models must have been made from. */
    Forecast at(double load) {
        return beside(load, assessment.load() > 0 && load > 0 ? replay(0, assessment.load() / load) : Double.NaN);
    }

    /**
     * Beside a replay of the requests from this one on, which these models must not have seen. Those are scaled to the
     * models' own mean demand, so it is the shape of the traffic that must carry over, and not its level.
     */
    Forecast onRequestsFrom(int from, double load) {
        NodeLog log = subject.log();
        int count = log.size() - from;
        double meanDemand =
                IntStream.range(from, log.size()).mapToDouble(log::demand).sum() / count;
        double own = count < 2
                ? Double.NaN
                : (count - 1) * meanDemand / (log.arrival(log.size() - 1) - log.arrival(from)) / subject.cores();
        return beside(
                load,
                own > 0 && load > 0 ? replay(from, own / load) * assessment.meanDemand() / meanDemand : Double.NaN);
    }

    private Forecast beside(double load, double replay) {
        if (!assessment.usable() || !(load < 1)) {
            return Forecast.unknown(load, replay);
        }
        Assessment scaled = assessment.atLoad(load);
        VariabilityCurve.Point point = scaled.scale(batchSize);
        CorrelatedQueue queue = scaled.queue(point.variability());
        double service = scaled.meanDemand() / scaled.cores();
        // The other models have one core. All cores act as one, and the wait is scaled as the correlated queue's is.
        DoubleUnaryOperator onCores = wait -> scaled.meanDemand() + queue.waitShare() * wait;
        double cs2 = scaled.curve().marginal().cs2();

        Map<String, Double> models = new LinkedHashMap<>();
        models.put("iid", scaled.queue(scaled.curve().marginal()).meanResponse());
        models.put("correlated", queue.meanResponse());
        models.put("burst", onCores.applyAsDouble(burst(scaled, service, cs2) - service));
        models.put(
                "map",
                onCores.applyAsDouble(queue(load).map(StateQueue::meanWait).orElse(Double.NaN)));
        models.put(
                "twoState",
                onCores.applyAsDouble(scaled.twoState()
                        .filter(two -> two.load() < 1)
                        .map(two -> two.mean(two.fcfsWaits()))
                        .orElse(Double.NaN)));
        models.put(
                "layered",
                onCores.applyAsDouble(new LayeredNetwork(
                                        new double[] {scaled.arrivalRate()},
                                        Routing.tandem(1),
                                        new double[] {service},
                                        new double[] {cs2},
                                        new int[] {1})
                                .meanResponse()
                        - service));
        return new Forecast(load, replay, models, queue.meanResponse(point), point.batchSize());
    }

    Optional<StateQueue> queue(double load) {
        return fit.flatMap(fitted -> attempt(() -> fitted.queue(load, assessment.meanDemand() / assessment.cores())));
    }

    private double burst(Assessment scaled, double service, double cs2) {
        double mean = StatUtils.mean(gaps);
        if (!(mean > 0)) {
            return Double.NaN;
        }
        QueueingNetwork server = QueueingNetwork.tandem(
                scaled.arrivalRate(), 1, new double[] {1 / service}, new int[] {1}, new double[] {cs2});
        return BurstCorrection.of(MathArrays.scale(1 / (mean * scaled.arrivalRate()), gaps), server)
                .map(BurstCorrection::meanResponse)
                .orElse(Double.NaN);
    }

    /** FCFS on every request from this one on, with gaps so many times as long. */
    private double replay(int from, double stretch) {
        NodeLog log = subject.log();
        FcfsStage cores = new FcfsStage(subject.cores());
        double origin = log.arrival(from);
        double total = 0;
        for (int i = from; i < log.size(); i++) {
            double arrival = (log.arrival(i) - origin) * stretch;
            total += cores.start(arrival, log.demand(i)) - arrival + log.demand(i);
        }
        return total / (log.size() - from);
    }
}
