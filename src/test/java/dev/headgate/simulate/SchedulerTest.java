package dev.headgate.simulate;

import static dev.headgate.model.Experiments.error;
import static dev.headgate.model.Experiments.meanOn;
import static dev.headgate.model.Experiments.poisson;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SchedulerTest {
    private static final int COUNT = 300_000;
    private static final double LOAD = 0.7;
    private static final double[] EXPONENTIAL =
            MathArrays.normalizeArray(new Workloads(1).exponential(COUNT, 1), COUNT);

    /** Half the demands are 0.2 and half 1.8, so the second moment is 1.64. */
    private static final Trace TWO_SIZES = poisson(
            new Workloads(1)
                    .shuffled(IntStream.range(0, COUNT)
                            .mapToDouble(i -> i % 2 == 0 ? 0.2 : 1.8)
                            .toArray()),
            LOAD,
            1);

    private static final List<Function<Scheduler, double[]>> BLIND_POLICIES = List.of(
            Scheduler::fcfs,
            each -> each.lcfs(false),
            each -> each.lcfs(true),
            each -> each.randomOrder(1),
            Scheduler::processorSharing,
            each -> each.limitedSharing(6),
            Scheduler::las);

    private final Scheduler twoSizes = new Scheduler(TWO_SIZES, 1);

    @ParameterizedTest
    @CsvSource({"1, 3.3333", "4, 1.3572"})
    void everyPolicyBlindToSizeGivesErlangsMeanForExponentialDemands(int cores, double exact) {
        Scheduler scheduler = new Scheduler(poisson(EXPONENTIAL, LOAD, cores), cores);
        BLIND_POLICIES.forEach(policy -> assertMean(policy.apply(scheduler), exact));
    }

    @Test
    void orderAloneLeavesPollaczekAndKhinchinesMean() {
        double exact = 1 + LOAD * 1.64 / 2 / 0.3;
        assertMean(twoSizes.fcfs(), exact);
        assertMean(twoSizes.lcfs(false), exact);
        assertMean(twoSizes.randomOrder(1), exact);
        assertMean(twoSizes.limitedSharing(1), exact);
    }

    @Test
    void orderRaisesTheSecondMomentOfTheWaitByTheKnownFactors() {
        double fcfs = squaredWaits(twoSizes.fcfs());
        assertThat(squaredWaits(twoSizes.lcfs(false)) / fcfs).isCloseTo(1 / (1 - LOAD), withinPercentage(8));
        assertThat(squaredWaits(twoSizes.randomOrder(1)) / fcfs).isCloseTo(1 / (1 - LOAD / 2), withinPercentage(5));
    }

    @Test
    void sharingAndPreemptiveLcfsAreInsensitiveToTheDemandsShape() {
        assertMean(twoSizes.processorSharing(), 1 / 0.3);
        assertMean(twoSizes.lcfs(true), 1 / 0.3);
    }

    @Test
    void lasFollowsTheQueueWithTruncatedDemands() {
        double small = LOAD * 0.04 / 2 / (0.86 * 0.86) + 0.2 / 0.86;
        double large = LOAD * 1.64 / 2 / (0.3 * 0.3) + 1.8 / 0.3;
        assertMean(twoSizes.las(), (small + large) / 2);
    }

    @Test
    void srptFollowsSchrageAndMiller() {
        double exact = 0;
        double residence = 0;
        double step = 1e-3;
        for (int i = 0; i < 30_000; i++) {
            double size = (i + 0.5) * step;
            double smaller = 1 - Math.exp(-size) * (1 + size);
            double spare = 1 - LOAD * smaller;
            residence += step / spare;
            exact += step * Math.exp(-size) * (LOAD * smaller / (spare * spare) + residence);
        }
        assertMean(new Scheduler(poisson(EXPONENTIAL, LOAD, 1), 1).srpt(), exact);
    }

    @Test
    void classesFollowCobhamWithAndWithoutPreemption() {
        double residual = LOAD * 1.64 / 2;
        double last = residual / 0.93 / 0.3;
        assertMean(twoSizes.classes(i -> TWO_SIZES.demands()[i] < 1 ? 0 : 1, false), 1 + (residual / 0.93 + last) / 2);
        assertMean(
                twoSizes.classes(i -> TWO_SIZES.demands()[i] < 1 ? 0 : 1, true),
                (0.2 + 0.007 / 0.93 + 1.8 / 0.93 + last) / 2);
    }

    @Test
    void optIsPreemptivePriorityForTheCheaperRoute() {
        String[] routes = Arrays.stream(TWO_SIZES.demands())
                .mapToObj(demand -> demand < 1 ? "/small" : "/large")
                .toArray(String[]::new);
        Trace trace = new Trace(TWO_SIZES.arrivals(), TWO_SIZES.demands(), routes);
        assertThat(meanOn("/small", trace, new Scheduler(trace, 1).opt()))
                .isCloseTo(0.2 + 0.007 / 0.93, withinPercentage(1));
    }

    @Property(tries = 100, seed = "1")
    void onOneCoreEveryPolicyEndsTogetherAndNoneBeatsSrpt(@ForAll long seed, @ForAll boolean ties) {
        Trace trace = small(seed, ties);
        Scheduler scheduler = new Scheduler(trace, 1);
        double[] srpt = scheduler.srpt();
        for (Function<Scheduler, double[]> policy : BLIND_POLICIES) {
            double[] responses = policy.apply(scheduler);
            assertThat(StatUtils.sum(responses)).isGreaterThan(StatUtils.sum(srpt) - 1e-6);
            assertThat(StatUtils.max(MathArrays.ebeAdd(trace.arrivals(), responses)))
                    .isCloseTo(StatUtils.max(MathArrays.ebeAdd(trace.arrivals(), srpt)), within(1e-6));
        }
    }

    @Property(tries = 100, seed = "1")
    void onSeveralCoresThreeEnginesAgreeOnFcfs(
            @ForAll long seed, @ForAll boolean ties, @ForAll @IntRange(min = 1, max = 5) int cores) {
        Scheduler scheduler = new Scheduler(small(seed, ties).spedUp(cores), cores);
        assertThat(scheduler.limitedSharing(cores)).containsExactly(scheduler.fcfs(), within(1e-6));
        assertThat(scheduler.classes(request -> 0, true)).containsExactly(scheduler.fcfs(), within(1e-6));
    }

    @Test
    void aTandemFedByPoissonArrivalsIsAJacksonNetwork() {
        // M/M/1 and M/M/2, each at a load of 0.5.
        Tandem.Result result = new Tandem(new double[] {2, 2}, new int[] {1, 2}, 2).play(EXPONENTIAL);
        assertThat(result.meanWaiting()).isCloseTo(0.5 + 1.0 / 3, withinPercentage(3));
        assertThat(result.meanResponse()).isCloseTo(1 + 4.0 / 3, withinPercentage(3));
    }

    @Test
    void aThresholdLosesWhatAFiniteMarkovianQueueDoes() {
        // At a load of 1, room for three waiting and one running has five equally likely states.
        assertThat(new Tandem(new double[] {1}, new int[] {1}, 2)
                        .play(EXPONENTIAL, Double.POSITIVE_INFINITY, 3)
                        .loss())
                .isCloseTo(0.2, within(0.005));
    }

    @Test
    void threadsThatOnlyBlockAreErlangsServers() {
        double[] arrivals = poisson(EXPONENTIAL, LOAD, 4).arrivals();
        List<PooledServer.Journey> journeys = IntStream.range(0, COUNT)
                .mapToObj(i ->
                        new PooledServer.Journey(arrivals[i], List.of(new PooledServer.Visit(0, EXPONENTIAL[i], 0))))
                .toList();
        assertThat(PooledServer.meanResponse(journeys, 1, 0, new int[] {4})).isCloseTo(1.3572, withinPercentage(3));
    }

    /** With ties, times are whole numbers, so arrivals and ends coincide. */
    private static Trace small(long seed, boolean ties) {
        Workloads source = new Workloads(seed);
        return Trace.ofGaps(
                Arrays.stream(source.exponential(60, 2))
                        .map(gap -> ties ? Math.floor(gap) : gap)
                        .toArray(),
                Arrays.stream(source.exponential(60, 1.5))
                        .map(demand -> ties ? Math.ceil(demand) : demand)
                        .toArray());
    }

    private static double squaredWaits(double[] responses) {
        return StatUtils.sumSq(MathArrays.ebeSubtract(responses, TWO_SIZES.demands()));
    }

    private static void assertMean(double[] responses, double exact) {
        assertThat(error("simulator", StatUtils.mean(responses), exact)).isLessThan(3);
    }
}
