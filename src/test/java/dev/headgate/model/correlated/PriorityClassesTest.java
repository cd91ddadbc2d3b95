package dev.headgate.model.correlated;

import static dev.headgate.model.Experiments.error;
import static dev.headgate.model.Experiments.poisson;
import static dev.headgate.model.Experiments.replay;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.Outside;
import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import dev.headgate.study.Workload;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PriorityClassesTest {
    private static final PriorityClasses TWO_POISSON = new PriorityClasses(List.of(
            new CorrelatedQueue(0.3, 1, 1, new Variability(1, 1, 0)),
            new CorrelatedQueue(0.1, 4, 1, new Variability(1, 0, 0))));

    @Test
    void threeClassesOfLoadPointThreeStayStableUnderEquation18() {
        Variability each = new Variability(2, 0.5, 0);
        PriorityClasses classes = new PriorityClasses(List.of(
                new CorrelatedQueue(100, 0.003, 1, each),
                new CorrelatedQueue(20, 0.015, 1, each),
                new CorrelatedQueue(2, 0.15, 1, each)));
        assertThat(classes.publishedResponses())
                .containsExactly(new double[] {0.004607143, 0.041517857, 1.78125}, within(1e-8));
        assertThat(classes.mean(classes.publishedResponses())).isCloseTo(0.039783372, within(1e-8));
    }

    @Test
    void withoutPreemptionPoissonClassesFollowCobham() {
        // The mean residual work is 0.3 × 1 + 0.4 × 2.
        assertThat(TWO_POISSON.nonPreemptiveResponses())
                .containsExactly(new double[] {1 + 1.1 / 0.7, 4 + 1.1 / 0.7 / 0.3}, within(1e-9));
    }

    @Test
    void withPreemptionTheFirstClassHasTheServerToItself() {
        assertThat(TWO_POISSON.preemptiveResponses())
                .containsExactly(new double[] {1 / 0.7, 4 / 0.7 + 1.1 / 0.7 / 0.3}, within(1e-9));
    }

    @Property(tries = 100, seed = "1")
    void noCutIsBetterThanTheOneChosen(
            @ForAll long seed,
            @ForAll @IntRange(min = 1, max = 5) int most,
            @ForAll @DoubleRange(max = 1) double varianceWeight) {
        Workloads source = new Workloads(seed);
        double[] shares = MathArrays.normalizeArray(source.exponential(8, 1), 1);
        double[] demands = Arrays.stream(source.exponential(8, 1)).sorted().toArray();
        double[] loads = MathArrays.normalizeArray(MathArrays.ebeMultiply(shares, demands), 0.85);
        ClassBoundaries boundaries = new ClassBoundaries(shares, loads, varianceWeight);
        double least = IntStream.range(128, 256)
                .filter(cuts -> Integer.bitCount(cuts) <= most)
                .mapToDouble(cuts -> boundaries.cost(IntStream.rangeClosed(1, 8)
                        .filter(end -> ((cuts >> (end - 1)) & 1) == 1)
                        .toArray()))
                .min()
                .orElseThrow();
        assertThat(boundaries.best(most)).hasSizeLessThanOrEqualTo(most).endsWith(8);
        assertThat(boundaries.cost(boundaries.best(most))).isCloseTo(least, within(1e-12));
    }

    @Test
    void theCostOfACutIsItsSimulatedWaitRelativeToFcfs() {
        Sized sized = Sized.of(poisson(new Workloads(1).exponential(300_000, 1), 0.8, 1), 3);
        double meanDemand = sized.trace().meanDemand();
        double ratio = (sized.response(false) - meanDemand) / (replay(sized.trace(), 1) - meanDemand);
        assertThat(sized.cost()).isCloseTo(ratio, withinPercentage(5));
    }

    @ParameterizedTest
    @CsvSource({
        "POISSON, 0.5",
        "POISSON, 0.7",
        "POISSON, 0.9",
        "SELF_SIMILAR, 0.5",
        "SELF_SIMILAR, 0.7",
        "SELF_SIMILAR, 0.9"
    })
    void fivePreemptiveClassesComeWithinAQuarterOfSrpt(Workload workload, double load) {
        assertThat(aboveSrpt(workload.name(), workload.generate(100_000, 1, 0.8, 1), load))
                .isLessThan(25);
    }

    @ParameterizedTest
    @CsvSource({"azure-llm-conv, 25", "azure-llm-code, 25", "nasa-http, 60"})
    void onRealTracesOnlyADailyPeakWidensTheGapToSrpt(String name, double bound) {
        Trace trace = Outside.trace(name);
        for (double load : new double[] {0.5, 0.7, 0.9}) {
            assertThat(aboveSrpt(name, trace, load)).isLessThan(bound);
        }
    }

    private static double aboveSrpt(String name, Trace trace, double load) {
        Trace paced = trace.atLoad(load, 1);
        return error(
                "five classes, " + name + ", load " + load,
                Sized.of(paced, 5).response(true),
                StatUtils.mean(new Scheduler(paced, 1).srpt()));
    }

    /** A trace cut into classes by demand. */
    private record Sized(Trace trace, double[] largest, double cost) {
        private static final int GROUPS = 1000;

        static Sized of(Trace trace, int classes) {
            double[] sorted = Arrays.stream(trace.demands()).sorted().toArray();
            int[] edges = IntStream.rangeClosed(0, GROUPS)
                    .map(k -> k * sorted.length / GROUPS)
                    .toArray();
            double[] shares = new double[GROUPS];
            double[] work = new double[GROUPS];
            Arrays.fill(shares, 1.0 / GROUPS);
            Arrays.setAll(work, k -> StatUtils.sum(sorted, edges[k], edges[k + 1] - edges[k]));
            ClassBoundaries boundaries = new ClassBoundaries(shares, MathArrays.normalizeArray(work, trace.load(1)), 0);
            int[] ends = boundaries.best(classes);
            return new Sized(
                    trace,
                    Arrays.stream(ends, 0, ends.length - 1)
                            .mapToDouble(end -> sorted[edges[end] - 1])
                            .toArray(),
                    boundaries.cost(ends));
        }

        double response(boolean preemptive) {
            int[] classes = Arrays.stream(trace.demands())
                    .mapToInt(demand -> (int) Arrays.stream(largest)
                            .filter(bound -> demand > bound)
                            .count())
                    .toArray();
            return StatUtils.mean(new Scheduler(trace, 1).classes(request -> classes[request], preemptive));
        }
    }
}
