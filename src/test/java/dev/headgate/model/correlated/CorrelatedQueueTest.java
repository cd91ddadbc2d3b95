package dev.headgate.model.correlated;

import static dev.headgate.model.Experiments.diagnose;
import static dev.headgate.model.Experiments.error;
import static dev.headgate.model.Experiments.mmpp;
import static dev.headgate.model.Experiments.replay;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.headgate.Outside;
import dev.headgate.control.predict.Assessment;
import dev.headgate.model.Bounded;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import dev.headgate.study.Workload;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CorrelatedQueueTest {
    private static final Variability MARKOVIAN = new Variability(1, 1, 0);
    private static final double[] LOADS = {0.5, 0.6, 0.7, 0.8, 0.9};

    @Test
    void isExactForMarkovianQueuesOnOneCoreOrSeveral() {
        assertThat(new CorrelatedQueue(0.8, 1, 1, MARKOVIAN).meanResponse()).isCloseTo(5, within(1e-9));
        assertThat(new CorrelatedQueue(1.6, 1, 2, MARKOVIAN).meanWait()).isCloseTo(16.0 / 9, within(1e-9));
        assertThat(new CorrelatedQueue(3, 1, 4, MARKOVIAN).meanWait()).isCloseTo(27.0 / 53, within(1e-9));
    }

    @Test
    void isPollaczekAndKhinchinesFormulaForConstantDemands() {
        assertThat(new CorrelatedQueue(0.8, 1, 1, new Variability(1, 0, 0)).meanWait())
                .isCloseTo(2, within(1e-9));
    }

    @Test
    void crossCorrelationCountsTwiceAndAgainstTheWait() {
        CorrelatedQueue queue = new CorrelatedQueue(90, 0.01, 1, new Variability(6, 3, 1.5));
        assertThat(queue.meanWait()).isCloseTo(0.27, within(1e-9));
        assertThat(queue.sensitivity().ca2()).isCloseTo(waitAt(7, 3, 1.5) - 0.27, within(1e-9));
        assertThat(queue.sensitivity().cs2()).isCloseTo(waitAt(6, 4, 1.5) - 0.27, within(1e-9));
        assertThat(queue.sensitivity().cas2()).isCloseTo(waitAt(6, 3, 2.5) - 0.27, within(1e-9));
    }

    @Test
    void anOverloadedQueueWaitsForEverAndAClockworkOneNotAtAll() {
        Variability none = new Variability(0, 0, 0);
        VariabilityCurve.Point estimate = new VariabilityCurve.Point(1, 100, none);
        assertThat(new CorrelatedQueue(1, 1, 1, none).meanResponse(estimate).low())
                .isInfinite();
        assertThat(new CorrelatedQueue(0.5, 1, 1, none).meanResponse(estimate)).isEqualTo(new Bounded(1, 1, 1));
    }

    @Test
    void theMeanOverNodesIsWeightedByTrafficAndSkipsUnknowns() {
        TrafficMean mean = new TrafficMean();
        mean.add(30, 1);
        mean.add(10, 5);
        mean.add(50, Double.NaN);
        assertThat(mean.value()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.5, 0.8})
    void intervalsCoverTheTruthNineTimesInTenOrMore(double load) {
        int[] covered = new int[4];
        for (int seed = 0; seed < 400; seed++) {
            Workloads source = new Workloads(seed);
            Assessment assessment =
                    diagnose(Trace.ofGaps(source.exponential(5000, 1 / load), source.exponential(5000, 1)), 1);
            VariabilityCurve.Point point = assessment.scale(0);
            covered[0] += covers(point.ca2(), 1);
            covered[1] += covers(point.cs2(), 1);
            covered[2] += covers(point.cas2(), 0);
            covered[3] += covers(assessment.queue(point.variability()).meanResponse(point), 1 / (1 - load));
        }
        for (int count : covered) {
            error("coverage at load " + load, count / 400.0, 0.95);
        }
        assertThat(IntStream.of(covered)).allSatisfy(count -> assertThat(count).isBetween(360, 396));
    }

    @Test
    void staysWithinFifteenPercentOfReplayOnTheConversationTrace() {
        assertThat(errors("azure-llm-conv", Outside.trace("azure-llm-conv"), 1)
                        .max()
                        .orElseThrow())
                .isLessThan(15);
    }

    @Test
    void theMedianErrorOverTheRealTracesIsAtMostFifteenPercent() {
        double[] errors = List.of("azure-llm-conv", "azure-llm-code", "nasa-http").stream()
                .flatMapToDouble(name -> errors(name, Outside.trace(name), 1))
                .toArray();
        assertThat(StatUtils.percentile(errors, 50)).isLessThan(15);
    }

    @ParameterizedTest
    @CsvSource({
        "POISSON, 1, 10",
        "POISSON, 4, 10",
        "POISSON, 16, 10",
        "TWO_STATE, 1, 40",
        "TWO_STATE, 4, 40",
        "TWO_STATE, 16, 40",
        "SELF_SIMILAR, 1, 55",
        "SELF_SIMILAR, 4, 55",
        "SELF_SIMILAR, 16, 55"
    })
    void isNoWorseOnSeveralCoresThanOnOne(Workload workload, int cores, double bound) {
        Trace trace = workload.generate(200_000, 0.05, 0.8, 1);
        assertThat(errors(workload.name(), trace, cores).max().orElseThrow()).isLessThan(bound);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4, 16})
    void followsModulatedArrivalsWithinThirtyPercent(int cores) {
        Trace trace = mmpp(400_000, new double[] {12, 3}, new double[] {0.1, 0.05}, 1);
        assertThat(errors("MMPP", trace, cores).max().orElseThrow()).isLessThan(30);
    }

    private static DoubleStream errors(String name, Trace trace, int cores) {
        Assessment measured = diagnose(trace, cores);
        return Arrays.stream(LOADS).map(load -> {
            Assessment assessment = measured.atLoad(load);
            double predicted =
                    assessment.queue(assessment.scale(0).variability()).meanResponse();
            return error(
                    name + ", cores " + cores + ", load " + load, predicted, replay(trace.atLoad(load, cores), cores));
        });
    }

    private static double waitAt(double ca2, double cs2, double cas2) {
        return new CorrelatedQueue(90, 0.01, 1, new Variability(ca2, cs2, cas2)).meanWait();
    }

    private static int covers(Bounded interval, double truth) {
        return interval.low() <= truth && truth <= interval.high() ? 1 : 0;
    }
}
