package dev.headgate.control.predict;

import static dev.headgate.model.Experiments.diagnose;
import static dev.headgate.model.Experiments.error;
import static dev.headgate.model.Experiments.mmpp;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.estimate.Window;
import dev.headgate.model.correlated.Variability;
import dev.headgate.model.correlated.VariabilityCurve;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import dev.headgate.study.Workload;
import dev.headgate.wire.decision.Estimates;
import dev.headgate.wire.decision.Regime;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AssessmentTest {
    private final Workloads source = new Workloads(1);

    @Test
    void poissonTrafficHasUnitVariabilityAtEveryBatchSize() {
        Assessment assessment =
                diagnose(Trace.ofGaps(source.exponential(200_000, 0.02), source.exponential(200_000, 0.05)), 4);
        assertThat(assessment.arrivalRate()).isCloseTo(50, withinPercentage(1));
        assertThat(assessment.load()).isCloseTo(0.625, withinPercentage(1));
        for (int size : new int[] {1, 3, 16, 96}) {
            assertThat(terms(assessment.scale(size).variability()))
                    .containsExactly(new double[] {1, 1, 0}, within(0.07));
        }
    }

    @Test
    void modulatedArrivalsReachTheirAsymptoticIndexOfDispersion() {
        // 1 + 2·r₁·r₂·(λ₁ − λ₂)² / ((r₁ + r₂)²·(λ₁·r₂ + λ₂·r₁))
        Assessment assessment = diagnose(mmpp(1_000_000, new double[] {12, 3}, new double[] {1, 0.5}, 1), 10);
        assertThat(error(
                        "index of dispersion",
                        assessment.scale(512).variability().ca2(),
                        5))
                .isLessThan(7);
    }

    @Test
    void twoStateDemandsHaveTheVariabilityOfTheirGeometricAutocorrelation() {
        // Means of 0.25 and 2 in shares of 0.8 and 0.2: overall 0.6, with a variance of 0.49 between the states.
        Assessment assessment = diagnose(source.twoState(1_000_000, 1, 0.25, 2, 0.8, 0.2), 1);
        double single = 1 + 2 * 0.49 / 0.36;
        assertThat(assessment.scale(1).variability().cs2()).isCloseTo(single, withinPercentage(2));
        assertThat(error(
                        "two-state demands", assessment.scale(512).variability().cs2(), single + 2 * 0.49 / 0.36 / 0.2))
                .isLessThan(7);
        assertThat(assessment.twoState().orElseThrow().heavyLoad()).isCloseTo(2, withinPercentage(10));
    }

    @Test
    void aDemandThatEchoesAnEarlierGapShowsOnlyInBatchesThatSpanBoth() {
        double[] gaps = source.exponential(400_000, 1);
        double[] demands = source.exponential(gaps.length, 0.25);
        for (int i = 4; i < gaps.length; i++) {
            demands[i] += 0.25 * gaps[i - 4];
        }
        Assessment assessment = diagnose(Trace.ofGaps(gaps, demands), 1);
        assertThat(terms(assessment.scale(1).variability())).containsExactly(new double[] {1, 0.5, 0}, within(0.02));
        assertThat(terms(assessment.scale(16).variability()))
                .containsExactly(new double[] {1, 0.5, 0.5 * 12 / 16}, within(0.02));
        assertThat(assessment.estimates(0).regime()).isEqualTo(Regime.CORRELATED);
    }

    @ParameterizedTest
    @CsvSource({
        "POISSON, 0.7, INDEPENDENT",
        "POISSON, 1.2, OVERLOAD",
        "SELF_SIMILAR, 0.7, LONG_RANGE",
        "TWO_STATE, 0.7, TRANSIENT_OVERLOAD",
        "TWO_STATE, 0.1, CORRELATED",
        "TWO_STATE, 1.2, OVERLOAD"
    })
    void eachWorkloadGetsItsRegimeNineteenTimesInTwenty(Workload workload, double load, Regime regime) {
        long right = LongStream.range(0, 60)
                .filter(seed ->
                        diagnose(workload.generate(16_000, 0.05, 0.8, seed).atLoad(load, 4), 4)
                                        .estimates(0)
                                        .regime()
                                == regime)
                .count();
        error("regime " + regime, (double) right, 60);
        assertThat(right).isGreaterThanOrEqualTo(57);
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 2000, 32_000})
    void independentTrafficIsSeldomCalledCorrelated(int count) {
        long wrong = LongStream.range(0, 300)
                .filter(seed -> diagnose(
                                        Workload.POISSON
                                                .generate(count, 0.05, 0.5, seed)
                                                .atLoad(0.7, 1),
                                        1)
                                .estimates(0)
                                .regime()
                        != Regime.INDEPENDENT)
                .count();
        error("called independent, of " + count, 300.0 - wrong, 300);
        assertThat(wrong).isLessThanOrEqualTo(6);
    }

    @Test
    void clockworkTrafficAndTinyWindowsStillGetEstimates() {
        double[] ones = new double[5000];
        Arrays.fill(ones, 1);
        Assessment clockwork = diagnose(Trace.ofGaps(ones, ones), 2);
        assertThat(clockwork.estimates(0).regime()).isEqualTo(Regime.INDEPENDENT);
        assertThat(clockwork.queue(clockwork.scale(0).variability()).meanResponse())
                .isCloseTo(1, within(1e-6));
        for (int count = 1; count < 20; count++) {
            Estimates estimates = diagnose(
                            Trace.ofGaps(source.exponential(count, 1), source.exponential(count, 0.1)), 1)
                    .estimates(0);
            assertThat(estimates.batchSize()).isBetween(1, 2);
        }
    }

    @Test
    void theBatchSizeGrowsWithTheLoadAndStaysLargeInOverload() {
        Assessment assessment = diagnose(Workload.SELF_SIMILAR.generate(50_000, 1, 0.8, 1), 1);
        int[] sizes = DoubleStream.of(0.3, 0.5, 0.7, 0.9, 0.99, 1, 1.5)
                .mapToInt(load -> assessment.atLoad(load).scale(0).batchSize())
                .toArray();
        assertThat(Arrays.copyOf(sizes, 4)).isSorted();
        assertThat(sizes[0]).isLessThan(4);
        assertThat(IntStream.of(sizes).skip(3)).allMatch(size -> size > 256);
    }

    @Property(tries = 40, seed = "1")
    void aSlidingWindowEqualsADirectComputation(
            @ForAll long seed,
            @ForAll @IntRange(min = 20, max = 1500) int size,
            @ForAll @IntRange(max = 20_000) int evicted) {
        Trace trace = Workload.TWO_STATE.generate(size + evicted, 1, 0.5, seed);
        Window window = new Window(size, Double.POSITIVE_INFINITY);
        for (int i = 0; i < trace.size(); i++) {
            window.add(trace.arrivals()[i], trace.demands()[i]);
        }
        Assessment assessment = Assessment.of(window, 1, 1);
        assertThat(assessment.requests()).isEqualTo(size);
        assertThat(assessment.arrivalRate())
                .isCloseTo(
                        size / (trace.arrivals()[trace.size() - 1] - trace.arrivals()[Math.max(0, evicted - 1)]),
                        withinPercentage(evicted == 0 ? 6 : 1e-6));
        for (VariabilityCurve.Point point : assessment.curve().points()) {
            assertThat(terms(point.variability()))
                    .containsExactly(direct(trace, evicted, point.batchSize()), within(1e-6));
        }
    }

    /** From the batches that follow request {@code first}, a quarter of the size apart or less. */
    private static double[] direct(Trace trace, int first, int size) {
        int stride = Math.max(1, Integer.highestOneBit(size) / 4);
        int[] starts = IntStream.range(first, trace.size() - size)
                .filter(start -> start % stride == 0)
                .toArray();
        int count = trace.size() - 1 - first;
        double meanGap = (trace.arrivals()[trace.size() - 1] - trace.arrivals()[first]) / count;
        double meanDemand = StatUtils.mean(trace.demands(), first + 1, count);
        double[] gaps = centred(Arrays.stream(starts)
                .mapToDouble(start -> (trace.arrivals()[start + size] - trace.arrivals()[start]) / meanGap)
                .toArray());
        double[] demands = centred(Arrays.stream(starts)
                .mapToDouble(start -> StatUtils.sum(trace.demands(), start + 1, size) / meanDemand)
                .toArray());
        double[] sums = {StatUtils.sumSq(gaps), StatUtils.sumSq(demands), MathArrays.linearCombination(gaps, demands)};
        return MathArrays.scale(1 / ((1 - (double) size / count) * size * starts.length), sums);
    }

    private static double[] centred(double[] values) {
        double mean = StatUtils.mean(values);
        return Arrays.stream(values).map(value -> value - mean).toArray();
    }

    private static double[] terms(Variability variability) {
        return new double[] {variability.ca2(), variability.cs2(), variability.cas2()};
    }
}
