package dev.headgate.control.predict;

import dev.headgate.estimate.Window;
import dev.headgate.model.Bounded;
import dev.headgate.model.correlated.CorrelatedQueue;
import dev.headgate.model.correlated.Variability;
import dev.headgate.model.correlated.VariabilityCurve;
import dev.headgate.model.longrange.Hurst;
import dev.headgate.model.twostate.TwoStateFit;
import dev.headgate.model.twostate.TwoStateQueue;
import dev.headgate.wire.decision.Estimates;
import dev.headgate.wire.decision.Interval;
import dev.headgate.wire.decision.Regime;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * What the models make of a window.
 *
 * @param curve has no points if the window is too small
 * @param twoState fitted only where demands are significantly correlated
 */
public record Assessment(
        int requests,
        double arrivalRate,
        double meanDemand,
        double cores,
        VariabilityCurve curve,
        Optional<TwoStateQueue> twoState) {
    private static final int FITTED_DEMANDS = 10_000;
    private static final int[] TESTED_SIZES = {16, 128, 1024};

    /** Standard deviations: a regime is tested many times over, so the usual two would often be chance. */
    private static final double SIGNIFICANT = 4;

    private static final double LONG_RANGE = 0.6;

    /** Without the two-state model, which {@link #fitTwoState} adds at a far greater cost. */
    public static Assessment of(Window window, double thinning, double cores) {
        List<VariabilityCurve.Point> points = window.moments().stream()
                .map(each -> new VariabilityCurve.Point(
                        each.batchSize(), each.batches(), new Variability(each.ca2(), each.cs2(), each.cas2())))
                .toList();
        return new Assessment(
                window.size(),
                window.arrivalRate() * thinning,
                window.meanDemand(),
                cores,
                new VariabilityCurve(points),
                Optional.empty());
    }

    public Assessment fitTwoState(Window window) {
        boolean worthFitting = usable() && differs(Variability::cs2);
        return with(
                worthFitting
                        ? TwoStateFit.of(window.demands(Math.min(requests - 1, FITTED_DEMANDS)), arrivalRate, cores)
                        : Optional.empty());
    }

    public Assessment with(Optional<TwoStateQueue> fit) {
        return new Assessment(requests, arrivalRate, meanDemand, cores, curve, fit);
    }

    /** The same load, with the variability of other requests. */
    public Assessment withCurve(VariabilityCurve other) {
        return new Assessment(requests, arrivalRate, meanDemand, cores, other, Optional.empty());
    }

    /** The same traffic, sped up or slowed down. */
    public Assessment atLoad(double load) {
        double factor = load / load();
        return new Assessment(
                requests,
                arrivalRate * factor,
                meanDemand,
                cores,
                curve,
                twoState.map(fit -> new TwoStateQueue(
                        fit.arrivalRate() * factor,
                        fit.lightRate(),
                        fit.heavyRate(),
                        fit.lightShare(),
                        fit.switchRate() * factor)));
    }

    public double load() {
        return arrivalRate * meanDemand / cores;
    }

    /** Whether the closed forms can be evaluated. */
    public boolean usable() {
        return !curve.points().isEmpty() && load() > 0 && Double.isFinite(load());
    }

    /** At the batch size that decides the mean wait, or at the one given if that is above 0. */
    public VariabilityCurve.Point scale(int batchSize) {
        return batchSize > 0 ? curve.atMost(batchSize) : curve.forMeanWait(load() > 0 ? load() : 0);
    }

    public CorrelatedQueue queue(Variability variability) {
        double singleCs2 =
                curve.points().isEmpty() ? variability.cs2() : curve.marginal().cs2();
        return new CorrelatedQueue(arrivalRate, meanDemand, cores, variability, singleCs2);
    }

    public Estimates estimates(int batchSize) {
        if (curve.points().isEmpty()) {
            Interval unknown = Interval.UNKNOWN;
            return new Estimates(
                    requests,
                    arrivalRate,
                    meanDemand,
                    cores,
                    load(),
                    unknown,
                    unknown,
                    unknown,
                    1,
                    unknown,
                    load() >= 1 ? Regime.OVERLOAD : Regime.INDEPENDENT);
        }
        VariabilityCurve.Point point = scale(batchSize);
        Bounded hurst = Hurst.of(curve);
        boolean sized = meanDemand > 0;
        return new Estimates(
                requests,
                arrivalRate,
                meanDemand,
                cores,
                load(),
                interval(point.ca2()),
                sized ? interval(point.cs2()) : Interval.UNKNOWN,
                sized ? interval(point.cas2()) : Interval.UNKNOWN,
                point.batchSize(),
                interval(hurst),
                regime(hurst));
    }

    private Regime regime(Bounded hurst) {
        if (load() >= 1) {
            return Regime.OVERLOAD;
        }
        if (twoState.filter(fit -> fit.heavyLoad() > 1 && fit.comesInRuns()).isPresent()) {
            return Regime.TRANSIENT_OVERLOAD;
        }
        if (hurst.value() > LONG_RANGE && hurst.low() > 0.52 && differs(Variability::ca2)) {
            return Regime.LONG_RANGE;
        }
        return differs(Variability::ca2) || differs(Variability::cs2) || crossCorrelated()
                ? Regime.CORRELATED
                : Regime.INDEPENDENT;
    }

    /** Whether a term at some larger batch size differs from its value at 1 by more than chance, and enough to matter. */
    private boolean differs(ToDoubleFunction<Variability> term) {
        double single = term.applyAsDouble(curve.marginal());
        return single > 1e-6
                && Arrays.stream(TESTED_SIZES).mapToObj(curve::atMost).anyMatch(point -> {
                    double cubeRoot = Math.cbrt(term.applyAsDouble(point.variability()) / single);
                    return Math.abs(cubeRoot - 1) > Math.max(0.05, SIGNIFICANT * Math.sqrt(2 / (9 * point.degrees())));
                });
    }

    private boolean crossCorrelated() {
        return IntStream.of(1, TESTED_SIZES[0], TESTED_SIZES[1])
                .mapToObj(curve::atMost)
                .anyMatch(point -> {
                    Variability terms = point.variability();
                    double scale = Math.sqrt(terms.ca2() * terms.cs2());
                    return scale > 1e-6
                            && Math.abs(terms.cas2()) / scale > Math.max(0.1, SIGNIFICANT / Math.sqrt(point.degrees()));
                });
    }

    private static Interval interval(Bounded bounded) {
        return new Interval(bounded.value(), bounded.low(), bounded.high());
    }
}
