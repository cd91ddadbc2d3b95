package dev.headgate.model.longrange;

import static dev.headgate.model.Experiments.diagnose;
import static dev.headgate.model.Experiments.error;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.headgate.model.Bounded;
import dev.headgate.study.Workload;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HurstTest {
    @ParameterizedTest
    @CsvSource({"0.5, 0, 0", "0.7, 0.3195, 0.0704", "0.9, 0.7411, 0.4544"})
    void fractionalNoiseHasItsCovariances(double hurst, double atLagOne, double atLagTen) {
        double[] products = new double[11];
        for (int seed = 0; seed < 4000; seed++) {
            double[] noise = FractionalNoise.sample(42, hurst, seed);
            for (int i = 0; i < 32; i++) {
                for (int lag = 0; lag < products.length; lag++) {
                    products[lag] += noise[i] * noise[i + lag] / (4000 * 32);
                }
            }
        }
        assertThat(new double[] {products[0], products[1], products[10]})
                .containsExactly(new double[] {1, atLagOne, atLagTen}, within(0.03));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.5, 0.64, 0.78, 0.9})
    void theEstimateIsUnbiasedAndItsIntervalCovers(double hurst) {
        List<Bounded> estimates = LongStream.range(0, 100)
                .mapToObj(seed -> Hurst.of(diagnose(Workload.SELF_SIMILAR.generate(8000, 1, hurst, seed), 1)
                        .curve()))
                .toList();
        long covered = estimates.stream()
                .filter(each -> each.low() <= hurst && hurst <= each.high())
                .count();
        assertThat(error(
                        "Hurst",
                        estimates.stream().mapToDouble(Bounded::value).average().orElseThrow(),
                        hurst))
                .isLessThan(2.5);
        assertThat(error("Hurst coverage", covered / 100.0, 0.95)).isLessThan(8);
    }

    @Test
    void aShortSeriesHasNoEstimate() {
        assertThat(Hurst.of(
                        diagnose(Workload.POISSON.generate(200, 1, 0.5, 1), 1).curve()))
                .isEqualTo(Bounded.UNKNOWN);
    }
}
