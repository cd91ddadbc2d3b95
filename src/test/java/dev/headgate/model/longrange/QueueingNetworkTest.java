package dev.headgate.model.longrange;

import static dev.headgate.model.Experiments.error;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.model.Routing;
import dev.headgate.simulate.Tandem;
import dev.headgate.simulate.Workloads;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QueueingNetworkTest {
    private static final double RATE = 0.976;
    private static final int[] SINGLE = {1, 1, 1, 1, 1, 1, 1, 1};
    private static final int[] MULTIPLE = {5, 7, 3, 2, 1, 3, 5, 3};

    /** The service rates of the paper's five experiments. */
    private static final double[][] TABLE_1 = {
        {1.3013, 1.3013, 1.3013, 1.02, 1.05, 1.09, 1.03, 1.4},
        {1.0167, 1.00167, 1.3013, 1.02, 1.05, 1.09, 1.03, 1.4},
        {1.0167, 1.3013, 1.3013, 1.02, 1.05, 1.09, 1.03, 1.4},
        {1.0167, 1.3013, 1.00167, 1.02, 1.05, 1.09, 1.03, 1.4},
        {1.0167, 1.0813, 1.00167, 1.02, 1.05, 1.09, 1.03, 1.4}
    };

    private static final List<double[]> PATHS = LongStream.rangeClosed(1, 5)
            .mapToObj(seed -> FractionalNoise.gaps(1 << 19, 0.7, 0.68, seed))
            .map(gaps -> MathArrays.normalizeArray(gaps, gaps.length / RATE))
            .toList();

    @Test
    void isExactForAJacksonNetwork() {
        QueueingNetwork network = new QueueingNetwork(
                1,
                1,
                new double[] {1, 0},
                new Routing(new double[][] {{0, 0.6}, {0.5, 0}}),
                new double[] {1, 1.2},
                new int[] {2, 1},
                new double[] {1, 1});
        assertThat(network.meanWaiting()).isCloseTo(3.273809524, within(1e-8));
        assertThat(network.meanInSystem()).isCloseTo(5.416666667, within(1e-8));
        assertThat(network.capacity()).isCloseTo(1.4, within(1e-9));
        assertThat(network.withArrivals(1.5, 1).meanWaiting()).isInfinite();
    }

    @Test
    void isExactForOneStageWithPoissonArrivals() {
        assertThat(QueueingNetwork.tandem(0.8, 1, new double[] {1}, new int[] {1}, new double[] {4})
                        .meanWaiting())
                .isCloseTo(8, within(1e-9));
    }

    @ParameterizedTest
    @CsvSource({"2, 122.2", "3, 87.4", "4, 122.2", "5, 128.3"})
    void reproducesTable3AsTheNumberInSystem(int experiment, double printed) {
        assertThat(error("Table 3", network(TABLE_1[experiment - 1], SINGLE).meanInSystem(), printed))
                .isLessThan(0.5);
    }

    @ParameterizedTest
    @CsvSource({"1, false", "2, false", "3, false", "4, false", "5, false", "5, true"})
    void theBurstCorrectionAveragesWithinAFifthOfSimulatingTheSamePath(int experiment, boolean multiple) {
        double[] rates = TABLE_1[experiment - 1];
        int[] servers = multiple ? MULTIPLE : SINGLE;
        QueueingNetwork network = network(rates, servers);
        double errors = 0;
        for (int path = 0; path < PATHS.size(); path++) {
            double simulated =
                    new Tandem(rates, servers, path + 1).play(PATHS.get(path)).meanWaiting();
            errors += error(
                    "burst correction " + experiment + " " + multiple,
                    BurstCorrection.of(PATHS.get(path), network).orElseThrow().meanWaiting(),
                    simulated);
            assertThat(error("uncorrected", network.meanWaiting(), simulated)).isGreaterThan(40);
        }
        assertThat(errors / PATHS.size()).isLessThan(20);
    }

    @Test
    void thereIsNoCorrectionWhenTheShaperCannotKeepUp() {
        assertThat(BurstCorrection.of(new double[] {1, 1, 1}, network(TABLE_1[4], SINGLE)))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "false, 150, 0.00771, 202.6",
        "false, 85, 0.0148, 147.2",
        "false, 15, 0.0603, 51.0",
        "true, 150, 0.0101, 173.7",
        "true, 85, 0.0153, 138.5",
        "true, 15, 0.0455, 62.8"
    })
    void lossBuysShorterQueuesAsInTable10(boolean shaped, int threshold, double loss, double waiting) {
        List<Tandem.Result> results = PATHS.stream()
                .map(gaps -> new Tandem(TABLE_1[4], shaped ? MULTIPLE : SINGLE, 1)
                        .play(gaps, shaped ? 1.00167 : Double.POSITIVE_INFINITY, threshold))
                .toList();
        assertThat(error(
                        "Table 10, loss",
                        results.stream()
                                .mapToDouble(Tandem.Result::loss)
                                .average()
                                .orElseThrow(),
                        loss))
                .isLessThan(25);
        assertThat(error(
                        "Table 10, waiting",
                        results.stream()
                                .mapToDouble(Tandem.Result::meanWaiting)
                                .average()
                                .orElseThrow(),
                        waiting))
                .isLessThan(15);
    }

    @ParameterizedTest
    @CsvSource({"150, 154.0", "85, 119.7", "15, 58.7"})
    void theCorrectionWithAdmissionGivesTable10sEstimates(int threshold, double printed) {
        assertThat(error(
                        "Table 10, estimate",
                        BurstCorrection.admitting(PATHS.get(0), network(TABLE_1[4], MULTIPLE), threshold)
                                .meanWaiting(),
                        printed))
                .isLessThan(15);
    }

    @Test
    void aShaperFedByPoissonArrivalsIsADeterministicServer() {
        Shaper shaper = Shaper.of(new Workloads(1).exponential(500_000, 1), 1 / 0.7, Integer.MAX_VALUE);
        assertThat(shaper.meanWait()).isCloseTo(0.7 * 0.7 / 0.3 / 2, withinPercentage(3));
        assertThat(shaper.departureScv()).isCloseTo(1 - 0.7 * 0.7, withinPercentage(3));
        assertThat(shaper.loss()).isZero();
    }

    @Test
    void aShaperWithNoRoomToWaitLosesErlangsShare() {
        assertThat(Shaper.of(new Workloads(1).exponential(200_000, 1), 0.5, 0).loss())
                .isCloseTo(2.0 / 3, within(0.005));
    }

    @Test
    void theCurveGivesThePapersThresholdForItsExample() {
        ThresholdCurve curve = new ThresholdCurve(List.of(
                new ThresholdCurve.Trial(15, 62.8229, 0.0455),
                new ThresholdCurve.Trial(85, 138.45, 0.0153),
                new ThresholdCurve.Trial(150, 173.663, 0.0101)));
        assertThat(curve.forDelay(100 * RATE * (1 - 0.025)).threshold()).isEqualTo(40);
        assertThat(curve.forDelay(100 * RATE * (1 - 0.025)).loss()).isCloseTo(0.0257, withinPercentage(5));
        assertThat(curve.forDelay(1).threshold()).isEqualTo(15);
        assertThat(curve.forDelay(1000).threshold()).isEqualTo(150);
    }

    @Test
    void theThresholdReadOffTheCurveComesWithinATenthOfItsTarget() {
        ThresholdCurve.Trial chosen = new ThresholdCurve(IntStream.of(15, 85, 150)
                        .mapToObj(QueueingNetworkTest::trial)
                        .toList())
                .forDelay(130);
        ThresholdCurve.Trial simulated = trial(chosen.threshold());
        assertThat(error("threshold's delay", chosen.delay(), simulated.delay()))
                .isLessThan(10);
        assertThat(error("threshold's loss", chosen.loss(), simulated.loss())).isLessThan(10);
    }

    private static ThresholdCurve.Trial trial(int threshold) {
        Tandem.Result result = new Tandem(TABLE_1[4], MULTIPLE, 1).play(PATHS.get(0), 1.00167, threshold);
        return new ThresholdCurve.Trial(threshold, result.meanResponse(), result.loss());
    }

    private static QueueingNetwork network(double[] stageRates, int[] servers) {
        double[] rates = new double[servers.length];
        Arrays.setAll(rates, i -> stageRates[i] / servers[i]);
        return QueueingNetwork.tandem(RATE, 0.4096, rates, servers, new double[] {1, 1, 1, 1, 1, 1, 1, 1});
    }
}
