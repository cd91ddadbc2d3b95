package dev.headgate.model.matrix;

import static dev.headgate.model.Experiments.diagnose;
import static dev.headgate.model.Experiments.error;
import static dev.headgate.model.Experiments.hyperexponential;
import static dev.headgate.model.Experiments.mmpp;
import static dev.headgate.model.Experiments.replay;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.Outside;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import dev.headgate.study.Workload;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TrafficFitTest {
    private static final Trace MODULATED = mmpp(100_000, new double[] {12, 3}, new double[] {0.1, 0.05}, 1);
    private static final MarkovArrivals SOURCE =
            MarkovArrivals.of(new double[][] {{-12.1, 0.1}, {0.05, -3.05}}, new double[][] {{12, 0}, {0, 3}});

    @ParameterizedTest
    @ValueSource(doubles = {1, 4, 20})
    void aCoxianRecoversThreeMomentsOfAHyperexponential(double scv) {
        double[] sample = hyperexponential(200_000, 2, scv, 1);
        PhaseType fit = CoxianFit.of(sample);
        assertThat(fit.mean()).isCloseTo(StatUtils.mean(sample), within(1e-9));
        assertThat(fit.scv()).isCloseTo(scv, withinPercentage(8));
        assertThat(thirdMoment(fit)).isCloseTo(thirdMoment(sample), withinPercentage(15));
    }

    @Test
    void emMovesAShapeThatTwoMomentsGetWrong() {
        SplittableRandom random = new SplittableRandom(1);
        double[] sample = DoubleStream.generate(() -> (random.nextBoolean() ? 0.2 : 1.8) * random.nextExponential())
                .limit(200_000)
                .toArray();
        PhaseType fit = CoxianFit.of(sample);
        double below = 1
                - fit.initial().mult(Generators.exp(fit.generator().scale(0.2))).elementSum();
        assertThat(below).isCloseTo(1 - (Math.exp(-1) + Math.exp(-1.0 / 9)) / 2, within(0.02));
    }

    @Test
    void aCoxianFitsAnErlangAndStopsAtFourPhases() {
        double[] draws = new Workloads(1).exponential(300_000, 1);
        assertThat(CoxianFit.of(IntStream.range(0, 100_000)
                                .mapToDouble(i -> StatUtils.sum(draws, 3 * i, 3))
                                .toArray())
                        .scv())
                .isCloseTo(1.0 / 3, within(0.02));
        assertThat(CoxianFit.of(new double[] {2, 2, 2}).scv()).isCloseTo(0.25, within(1e-9));
    }

    @ParameterizedTest
    @CsvSource({"EXPONENTIAL", "HYPEREXPONENTIAL"})
    void allThreeProcessesRecoverAModulatedSource(ArrivalFit.Lifetime lifetime) {
        ArrivalFit fit = new ArrivalFit(MODULATED.gaps(), 8, 2, lifetime);
        PhaseType demand = PhaseType.exponential(0.1);
        for (MarkovArrivals arrivals : List.of(fit.mmpp(), fit.map(), fit.mapCoxian())) {
            assertThat(arrivals.silent()
                            .plus(arrivals.arriving())
                            .mult(SimpleMatrix.ones(arrivals.order(), 1))
                            .elementMaxAbs())
                    .isLessThan(1e-9);
            assertThat(arrivals.rate()).isCloseTo(MODULATED.arrivalRate(), withinPercentage(0.1));
            assertThat(new MapPhQueue(arrivals.withRate(6), demand).meanResponse())
                    .isCloseTo(new MapPhQueue(SOURCE, demand).meanResponse(), withinPercentage(15));
        }
    }

    @Test
    void statesThatTheTrafficNeverVisitsArePruned() {
        double[] gaps = new double[20_000];
        Arrays.setAll(gaps, i -> i % 2000 < 1500 ? 1 : 5);
        assertThat(new ArrivalFit(gaps, 250, 10, ArrivalFit.Lifetime.EXPONENTIAL).states())
                .isBetween(2, 3);
    }

    @Test
    void theFitGivesTheSourcesTailWhereItIsOneInTenThousand() {
        MapPhQueue exact = new MapPhQueue(SOURCE, PhaseType.exponential(0.1));
        MapPhQueue fitted = fit(MODULATED).queue(0.6, 0.1);
        assertThat(fitted.asymptote().caudal()).isCloseTo(exact.asymptote().caudal(), within(0.01));
        error("tail", fitted.tail(250), exact.tail(250));
        assertThat(fitted.tail(250) / exact.tail(250)).isBetween(1.0 / 3, 3.0);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.64, 0.78, 0.9})
    void theMeanIsWithinAFifthOfReplayWhereverThatIsUnderAHundredDemands(double hurst) {
        Trace trace = Workload.SELF_SIMILAR.generate(200_000, 1, hurst, 1);
        TrafficFit fit = fit(trace);
        for (double load : new double[] {0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95}) {
            double replayed = replay(trace.atLoad(load, 1), 1);
            if (replayed < 100 * trace.meanDemand()) {
                assertThat(error(
                                "MAP, H " + hurst + ", load " + load,
                                fit.queue(load, trace.meanDemand()).meanResponse(),
                                replayed))
                        .isLessThan(20);
            }
        }
    }

    @Test
    void whereDemandsDependOnThePaceItFollowsOnlyAShuffledReplay() {
        Trace trace = Outside.trace("azure-llm-conv").atLoad(0.7, 1);
        double predicted = fit(trace).queue(0.7, trace.meanDemand()).meanResponse();
        assertThat(error(
                        "MAP, shuffled",
                        predicted,
                        replay(trace.withDemands(new Workloads(1).shuffled(trace.demands())), 1)))
                .isLessThan(25);
        assertThat(error("MAP, as recorded", predicted, replay(trace, 1))).isGreaterThan(100);
    }

    @Test
    void oneFastCoreGivesTheWaitOfFourWhenBacklogsAreLong() {
        Trace trace = MODULATED.atLoad(0.7, 4);
        double service = trace.meanDemand() / 4;
        assertThat(error(
                        "MAP on four cores",
                        fit(trace).queue(0.7, service).meanResponse() - service,
                        replay(trace, 4) - trace.meanDemand()))
                .isLessThan(15);
    }

    private static TrafficFit fit(Trace trace) {
        return new TrafficFit(trace.gaps(), trace.demands(), diagnose(trace, 1).curve(), 10);
    }

    private static double thirdMoment(PhaseType law) {
        SimpleMatrix inverse = law.generator().invert();
        return -6 * law.initial().mult(inverse).mult(inverse).mult(inverse).elementSum();
    }

    private static double thirdMoment(double[] sample) {
        return Arrays.stream(sample)
                .map(value -> value * value * value)
                .average()
                .orElseThrow();
    }
}
