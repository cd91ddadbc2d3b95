package dev.headgate.model.twostate;

import static dev.headgate.model.Experiments.error;
import static dev.headgate.model.Experiments.meanOn;
import static dev.headgate.model.Experiments.replay;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TwoStateQueueTest {
    @ParameterizedTest
    @CsvSource({
        "6, 10, 1, 0.95, 10, 3.780409804, 4.318222903",
        "6, 10, 1, 0.95, 0.1, 104.046068386, 156.722023946",
        "1, 50.73, 1.0055, 0.5073, 0.01, 0.907583961, 13.424837771"
    })
    void theorem5GivesTheExactWaits(
            double rate,
            double light,
            double heavy,
            double share,
            double switching,
            double lightWait,
            double heavyWait) {
        TwoStateQueue.ByClass waits = new TwoStateQueue(rate, light, heavy, share, switching).fcfsWaits();
        assertThat(waits.light()).isCloseTo(lightWait, withinPercentage(1e-5));
        assertThat(waits.heavy()).isCloseTo(heavyWait, withinPercentage(1e-5));
    }

    @Test
    void fastSwitchingGivesIndependentDemandsAndSlowTwoSeparateQueues() {
        assertThat(figure3(1e7).fcfsWaits().light()).isCloseTo(6 * (0.95 / 100 + 0.05) / 0.13, withinPercentage(0.01));
        TwoStateQueue.ByClass apart = new TwoStateQueue(1, 4, 2, 0.5, 1e-6).fcfsWaits();
        assertThat(apart.light()).isCloseTo(1.0 / 12, withinPercentage(0.01));
        assertThat(apart.heavy()).isCloseTo(0.5, withinPercentage(0.01));
    }

    @ParameterizedTest
    @ValueSource(doubles = {10, 1, 0.1})
    void theorem5AgreesWithSimulation(double switching) {
        TwoStateQueue queue = new TwoStateQueue(1, 4, 0.5, 0.8, switching);
        Trace trace = generate(queue, 1_000_000);
        double[] responses = new Scheduler(trace, 1).fcfs();
        assertThat(error("Theorem 5, light", queue.fcfsWaits().light(), meanOn("/light", trace, responses) - 0.25))
                .isLessThan(5);
        assertThat(error("Theorem 5, heavy", queue.fcfsWaits().heavy(), meanOn("/heavy", trace, responses) - 2))
                .isLessThan(5);
    }

    @Test
    void theLimitsHaveThePapersClosedForms() {
        SlowSwitching limits = new SlowSwitching(figure3(0.1));
        assertThat(limits.fcfsWaits().light()).isCloseTo(101.214574899, within(1e-6));
        assertThat(limits.fcfsWaits().heavy()).isCloseTo(153.846153846, within(1e-6));
        assertThat(limits.lcfsHeavyWait()).isCloseTo(346.153846154, within(1e-6));
        assertThat(limits.preemptiveLcfsLightResponse()).isCloseTo(0.538461538, within(1e-6));
        assertThat(limits.optLightResponse()).isEqualTo(0.25);
    }

    @Test
    void theFcfsLimitIsExactWhenSwitchingIsSlowAndPoorWhenItIsFast() {
        assertThat(new SlowSwitching(figure3(1e-4)).fcfsWaits().light())
                .isCloseTo(figure3(1e-4).fcfsWaits().light(), withinPercentage(0.01));
        assertThat(error(
                        "limit at switch rate 10",
                        new SlowSwitching(figure3(10)).fcfsWaits().light(),
                        figure3(10).fcfsWaits().light()))
                .isGreaterThan(70);
    }

    @Test
    void everyPolicyApproachesItsLimit() {
        TwoStateQueue queue = new TwoStateQueue(1, 4, 0.5, 0.8, 0.005);
        SlowSwitching limits = new SlowSwitching(queue);
        Trace trace = generate(queue, 2_000_000);
        Scheduler scheduler = new Scheduler(trace, 1);
        assertNear("LCFS", trace, scheduler.lcfs(false), limits.lcfsLightResponse(), limits.lcfsHeavyWait());
        assertNear(
                "preemptive LCFS",
                trace,
                scheduler.lcfs(true),
                limits.preemptiveLcfsLightResponse(),
                limits.lcfsHeavyWait());
        assertNear("OPT", trace, scheduler.opt(), limits.optLightResponse(), limits.lcfsHeavyWait());
        assertNear(
                "LAS",
                trace,
                scheduler.las(),
                limits.lasResponses().light(),
                limits.lasResponses().heavy());
    }

    @Test
    void underLasLightRequestsShareTheBacklogWhenTheClassesAreClose() {
        TwoStateQueue queue = new TwoStateQueue(1, 2, 0.5, 0.8, 0.01);
        TwoStateQueue.ByClass limit = new SlowSwitching(queue).lasResponses();
        Trace trace = generate(queue, 2_000_000).atLoad(queue.load(), 1);
        double[] responses = new Scheduler(trace, 1).las();
        // The limit comes slowly: sizes that almost overload a heavy run wait long, but not in its leading term.
        assertThat(error("LAS, close classes, light", limit.light(), meanOn("/light", trace, responses)))
                .isLessThan(25);
        assertThat(error("LAS, close classes, heavy", limit.heavy(), meanOn("/heavy", trace, responses)))
                .isLessThan(10);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4})
    void lcfsCutsMeanResponseSixfoldUnderTransientOverload(int cores) {
        Trace trace = generate(figure3(0.02), 1_000_000).atLoad(0.87, cores);
        double gain = replay(trace, cores) / StatUtils.mean(new Scheduler(trace, cores).lcfs(false));
        assertThat(error("gain of LCFS, cores " + cores, gain, 6)).isLessThan(10);
    }

    @Test
    void fourCoresWaitAsOneFastCoreDoes() {
        Trace trace = new Workloads(1).twoState(1_000_000, 1, 1, 8, 0.8, 0.02);
        TwoStateQueue fit =
                TwoStateFit.of(trace.demands(), trace.arrivalRate(), 4).orElseThrow();
        assertThat(error("two states on four cores", fit.mean(fit.fcfsWaits()), replay(trace, 4) - trace.meanDemand()))
                .isLessThan(10);
    }

    @ParameterizedTest
    @CsvSource({"6, 10, 1, 0.95, 0.1", "1, 4, 0.5, 0.8, 0.05", "1, 2, 0.8, 0.3, 0.02", "6, 10, 1, 0.99, 0.05"})
    void theFitRecoversTheParameters(double rate, double light, double heavy, double share, double switching) {
        Trace trace = generate(new TwoStateQueue(rate, light, heavy, share, switching), 300_000);
        TwoStateQueue fit = TwoStateFit.of(trace.demands(), rate, 1).orElseThrow();
        assertThat(fit.lightRate()).isCloseTo(light, withinPercentage(5));
        assertThat(fit.heavyRate()).isCloseTo(heavy, withinPercentage(5));
        assertThat(fit.lightShare()).isCloseTo(share, within(0.03));
        assertThat(fit.switchRate()).isCloseTo(switching, withinPercentage(30));
    }

    @Property(tries = 30, seed = "1")
    void theFitFindsASingleHeavyRun(@ForAll long seed, @ForAll @IntRange(min = 40, max = 200) int length) {
        double[] demands = new Workloads(seed).exponential(10_000, 0.1);
        for (int i = 0; i < length; i++) {
            demands[5000 + i] *= 10;
        }
        TwoStateQueue fit = TwoStateFit.of(demands, 6, 1).orElseThrow();
        assertThat(fit.transientOverload()).isTrue();
        assertThat(1 / fit.heavyRate()).isCloseTo(StatUtils.mean(demands, 5000, length), withinPercentage(20));
    }

    private static void assertNear(String policy, Trace trace, double[] responses, double light, double heavy) {
        assertThat(error(policy + " limit, light", light, meanOn("/light", trace, responses)))
                .isLessThan(10);
        assertThat(error(policy + " limit, heavy", heavy, meanOn("/heavy", trace, responses)))
                .isLessThan(10);
    }

    private static TwoStateQueue figure3(double switchRate) {
        return new TwoStateQueue(6, 10, 1, 0.95, switchRate);
    }

    private static Trace generate(TwoStateQueue queue, int count) {
        return new Workloads(1)
                .twoState(
                        count,
                        queue.arrivalRate(),
                        1 / queue.lightRate(),
                        1 / queue.heavyRate(),
                        queue.lightShare(),
                        queue.switchRate());
    }
}
