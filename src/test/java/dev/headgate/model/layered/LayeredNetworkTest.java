package dev.headgate.model.layered;

import static dev.headgate.model.Experiments.error;
import static dev.headgate.model.Experiments.hyperexponential;
import static dev.headgate.model.Experiments.poisson;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.headgate.model.Routing;
import dev.headgate.simulate.PooledServer;
import dev.headgate.simulate.Workloads;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;

class LayeredNetworkTest {
    private static final Routing FEEDBACK = new Routing(new double[][] {{0, 0.7, 0.2}, {0.1, 0, 0.5}, {0, 0.2, 0}});

    /** Two means, two SCVs, two pool sizes, the paper's approximation and its simulation. The load is 0.7. */
    private static final double[][] TABLE_I = {
        {1, 2, 4, 4, 3, 7, 10.24, 10.41},
        {1, 2, 4, 10, 4, 6, 11.37, 10.71},
        {1, 2, 10, 4, 4, 6, 10.77, 10.57},
        {1, 2, 10, 10, 4, 6, 11.58, 10.87},
        {2, 1, 4, 4, 6, 4, 10.24, 10.49},
        {2, 1, 4, 10, 6, 4, 10.38, 10.70},
        {2, 1, 10, 4, 6, 4, 10.78, 10.98},
        {2, 1, 10, 10, 6, 4, 10.91, 11.18},
        {1, 10, 4, 4, 2, 8, 38.86, 37.43},
        {1, 10, 4, 10, 2, 8, 43.20, 37.83},
        {1, 10, 10, 4, 2, 8, 38.91, 37.53},
        {1, 10, 10, 10, 2, 8, 43.24, 37.97},
        {10, 1, 4, 4, 8, 2, 38.52, 38.88},
        {10, 1, 4, 10, 8, 2, 38.56, 39.11},
        {10, 1, 10, 4, 8, 2, 42.46, 40.77},
        {10, 1, 10, 10, 8, 2, 42.50, 41.00}
    };

    @Test
    void reproducesEveryApproximationOfTableI() {
        for (double[] row : TABLE_I) {
            assertThat(tandem(row, 0.7).meanResponse()).isCloseTo(row[6], within(0.011));
        }
    }

    @Test
    void theSimulatorComesWithinATenthOfEverySimulationOfTableI() {
        for (double[] row : TABLE_I) {
            assertThat(error("Table I " + Arrays.toString(row), simulate(row, 1, 300_000), row[7]))
                    .isLessThan(10);
        }
    }

    @Test
    void oneFastCoreInPlaceOfFourUnderstatesTheResponse() {
        double[] row = {1, 2, 4, 4, 12, 28};
        double model = tandem(row, 0.7).meanResponse() / 4;
        double simulated = simulate(row, 4, 200_000);
        assertThat(error("pools on four cores", model, simulated)).isBetween(25.0, 45.0);
        assertThat(model).isLessThan(simulated);
    }

    @Test
    void oneThreadIsFcfsAndManyAreProcessorSharing() {
        LayeredNetwork single = new LayeredNetwork(
                new double[] {0.8}, Routing.tandem(1), new double[] {1}, new double[] {4}, new int[] {1});
        assertThat(single.meanResponse()).isCloseTo(11, within(1e-9));
        assertThat(single.withThreads(new int[] {1000}).meanResponse()).isCloseTo(5, within(1e-9));
    }

    @Test
    void solvesThreePoolsWithFeedback() {
        LayeredNetwork network = new LayeredNetwork(
                new double[] {8, 2, 0}, FEEDBACK, new double[] {0.02, 0.04, 0.03}, new double[] {1, 4, 2}, new int[] {
                    4, 3, 5
                });
        assertThat(network.load()).isCloseTo(0.760290557, within(1e-8));
        assertThat(network.bottleneck()).isEqualTo(1);
        assertThat(network.delayProbability()).isCloseTo(0.195969853, within(1e-8));
        assertThat(network.meanResponse()).isCloseTo(0.343304632, within(1e-8));
    }

    @Test
    void workFillsThePoolsInProportionAndThenWaitsAtTheBottleneck() {
        // A request has 3 left in the first pool and 2 in the second, so 3 and 6 busy threads hold 21.
        LayeredNetwork network = tandem(TABLE_I[0], 0.7);
        assertThat(network.lift(7).busy()).containsExactly(new double[] {1, 2}, within(1e-9));
        assertThat(network.lift(7).waiting()).containsOnly(0);
        assertThat(network.lift(51).busy()).containsExactly(new double[] {3, 6}, within(1e-9));
        assertThat(network.lift(51).waiting()).containsExactly(new double[] {10, 0}, within(1e-9));
    }

    @Test
    void atCriticalLoadTheFluidSettlesOnTheLiftingMap() {
        LayeredNetwork network = tandem(TABLE_I[0], 1);
        assertThat(network.fluid(new double[] {1, 24}, 1500)).containsExactly(new double[] {13, 6}, within(0.02));
        assertThat(network.fluid(new double[] {0, 3.5}, 200)).containsExactly(new double[] {1, 2}, within(0.02));
    }

    @Test
    void belowCriticalLoadTheFluidDrainsAtTheSpareCapacity() {
        LayeredNetwork network = tandem(TABLE_I[0], 0.7);
        double[] level = network.fluid(new double[] {10, 10}, 100);
        assertThat(3 * level[0] + 2 * level[1]).isCloseTo(50 - 0.3 * 100, within(0.01));
        assertThat(network.fluid(new double[] {10, 10}, 200)).containsExactly(new double[] {0, 0}, within(0.01));
    }

    @Property(tries = 40, seed = "1")
    void noSplitOfTheBudgetBeatsTheOneChosen(@ForAll long seed, @ForAll @IntRange(min = 3, max = 16) int budget) {
        Workloads source = new Workloads(seed);
        double[] demands = source.exponential(3, 1);
        double[] cs2 = source.exponential(3, 2);
        double[] entries = {8, 2, 0};
        int[] ones = {1, 1, 1};
        double load = new LayeredNetwork(entries, FEEDBACK, demands, cs2, ones).load();
        LayeredNetwork network =
                new LayeredNetwork(MathArrays.scale(0.8 / load, entries), FEEDBACK, demands, cs2, ones);
        int[] best = network.bestSplit(budget);
        double least = network.withThreads(best).meanResponse();
        assertThat(Arrays.stream(best).sum()).isEqualTo(budget);
        for (int first = 1; first < budget; first++) {
            for (int second = 1; first + second < budget; second++) {
                assertThat(network.withThreads(new int[] {first, second, budget - first - second})
                                .meanResponse())
                        .isGreaterThan(least - 1e-9);
            }
        }
    }

    private static LayeredNetwork tandem(double[] row, double load) {
        return new LayeredNetwork(
                new double[] {load / (row[0] + row[1]), 0},
                Routing.tandem(2),
                new double[] {row[0], row[1]},
                new double[] {row[2], row[3]},
                new int[] {(int) row[4], (int) row[5]});
    }

    private static double simulate(double[] row, int cores, int count) {
        double[] first = hyperexponential(count, row[0], row[2], 1);
        double[] second = hyperexponential(count, row[1], row[3], 2);
        double[] arrivals =
                poisson(MathArrays.ebeAdd(first, second), 0.7, cores).arrivals();
        List<PooledServer.Journey> journeys = IntStream.range(0, count)
                .mapToObj(i -> new PooledServer.Journey(
                        arrivals[i],
                        List.of(new PooledServer.Visit(0, 0, first[i]), new PooledServer.Visit(1, 0, second[i]))))
                .toList();
        return PooledServer.meanResponse(journeys, cores, 0, new int[] {(int) row[4], (int) row[5]});
    }
}
