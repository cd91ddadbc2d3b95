package dev.headgate.model.matrix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.simulate.Workloads;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class MapPhQueueTest {
    private static final MarkovArrivals BURSTY =
            MarkovArrivals.of(new double[][] {{-12.1, 0.1}, {0.05, -3.05}}, new double[][] {{12, 0}, {0, 3}});
    private static final PhaseType ERLANG = PhaseType.of(new double[] {1, 0}, new double[][] {{-20, 20}, {0, -20}});

    @Property(tries = 50, seed = "1")
    void aMarkovianQueueIsGeometric(
            @ForAll @DoubleRange(min = 0.01, max = 0.99) double load, @ForAll @IntRange(max = 50) int length) {
        MapPhQueue queue = new MapPhQueue(poissonAt(load), PhaseType.exponential(1));
        assertThat(queue.meanResponse()).isCloseTo(1 / (1 - load), withinPercentage(1e-6));
        assertThat(queue.tail(length)).isCloseTo(Math.pow(load, length + 1), withinPercentage(1e-6));
        assertThat(queue.asymptote().caudal()).isCloseTo(load, within(1e-9));
    }

    @Property(tries = 50, seed = "1")
    void poissonArrivalsFollowPollaczekAndKhinchine(
            @ForAll long seed, @ForAll @DoubleRange(min = 0.1, max = 0.99) double load) {
        PhaseType demand = PhaseType.coxian(new Workloads(seed).exponential(3, 1), new double[] {0.7, 0.2})
                .withMean(1);
        assertThat(new MapPhQueue(poissonAt(load), demand).meanResponse())
                .isCloseTo(1 + load / (1 - load) * (1 + demand.scv()) / 2, withinPercentage(1e-3));
    }

    @Test
    void solvesModulatedArrivalsWithErlangAndHyperexponentialDemands() {
        MapPhQueue smooth = new MapPhQueue(BURSTY, ERLANG);
        MapPhQueue rough =
                new MapPhQueue(BURSTY, PhaseType.of(new double[] {0.9, 0.1}, new double[][] {{-20, 0}, {0, -2}}));
        assertThat(figures(smooth))
                .containsExactly(new double[] {0.6, 12.538957631, 2.089826272, 0.96461292, 0.304145795}, within(1e-6));
        assertThat(figures(rough))
                .containsExactly(
                        new double[] {0.57, 12.943539138, 2.157256523, 0.968263685, 0.290227062}, within(1e-6));
    }

    @Test
    void theTailSumsToTheMomentsAndMeetsItsAsymptote() {
        MapPhQueue queue = new MapPhQueue(BURSTY, ERLANG);
        assertThat(queue.tail(0)).isCloseTo(0.6, within(1e-9));
        assertThat(IntStream.range(0, 1000).mapToDouble(queue::tail).sum()).isCloseTo(12.538957631, within(1e-6));
        assertThat(IntStream.range(0, 1000)
                        .mapToDouble(length -> (length + 1) * queue.tail(length))
                        .sum())
                .isCloseTo(queue.secondMoment(), within(1e-6));
        assertThat(queue.asymptote().tail(200)).isCloseTo(queue.tail(200), withinPercentage(1e-4));
    }

    @Test
    void anUnstableOrMalformedQueueIsRefusedByName() {
        assertThat(MapPhQueue.stabilityLimit(ERLANG)).isCloseTo(10, within(1e-9));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> new MapPhQueue(BURSTY.withRate(10.1), ERLANG))
                .withMessageContaining("unstable");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> MarkovArrivals.of(new double[][] {{-1}}, new double[][] {{2}}))
                .withMessageStartingWith("d0[0]");
    }

    @Test
    void dispersionGrowsToTheAsymptoticIndex() {
        // 1 + 2·r₁·r₂·(λ₁ − λ₂)² / ((r₁ + r₂)²·(λ₁·r₂ + λ₂·r₁))
        assertThat(BURSTY.dispersions(18)[17]).isCloseTo(41, withinPercentage(0.1));
        assertThat(poissonAt(3).dispersions(4)).containsOnly(new double[] {1}, within(1e-9));
    }

    private static double[] figures(MapPhQueue queue) {
        return new double[] {
            queue.load(),
            queue.meanInSystem(),
            queue.meanResponse(),
            queue.asymptote().caudal(),
            queue.tail(10)
        };
    }

    private static MarkovArrivals poissonAt(double rate) {
        return MarkovArrivals.of(new double[][] {{-rate}}, new double[][] {{rate}});
    }
}
