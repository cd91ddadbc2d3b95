package dev.headgate.model.correlated;

import static dev.headgate.model.Experiments.poisson;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CorrelogramTest {
    private static final int COUNT = 20_000;

    private final Workloads source = new Workloads(1);

    @Test
    void anAutoregressionDecaysGeometrically() {
        double[] series = source.exponential(100_000, 1);
        for (int i = 1; i < series.length; i++) {
            series[i] += 0.6 * series[i - 1];
        }
        Correlogram correlogram = Correlogram.auto(series, 3);
        assertThat(correlogram.values()).containsExactly(new double[] {1, 0.6, 0.36, 0.216}, within(0.015));
        assertThat(correlogram.independentFrom(1)).isFalse();
    }

    @Test
    void independentSeriesStayInsideTheBandAtNineteenLagsInTwenty() {
        Correlogram correlogram = Correlogram.cross(source.exponential(COUNT, 1), source.exponential(COUNT, 1), 999);
        assertThat(Arrays.stream(correlogram.values())
                        .filter(value -> Math.abs(value) < correlogram.band())
                        .count())
                .isBetween(935L, 975L);
        assertThat(correlogram.independentFrom(0)).isTrue();
    }

    @Test
    void aDelayedCopyPeaksAtItsDelay() {
        double[] series = source.exponential(COUNT + 2, 1);
        assertThat(Correlogram.cross(Arrays.copyOfRange(series, 2, COUNT + 2), Arrays.copyOf(series, COUNT), 3)
                        .values())
                .containsExactly(new double[] {0, 0, 1, 0}, within(0.03));
    }

    @Test
    void aConstantSeriesIsUncorrelated() {
        assertThat(Correlogram.auto(new double[] {0.1, 0.1, 0.1}, 5).values()).containsOnly(0);
    }

    @Test
    void independentTrafficNeedsNoSizeClasses() {
        Trace trace = poisson(source.exponential(COUNT, 1), 0.5, 1);
        assertThat(SizeClasses.search(trace.arrivals(), trace.demands())).isEqualTo(new SizeClasses(List.of(), true));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void largeRequestsWithShortGapsBeforeOrAfterThemAreSplitFromTheSmall(int offset) {
        double[] demands = source.exponential(COUNT, 1);
        double[] gaps = source.exponential(COUNT, 1);
        double median = StatUtils.percentile(demands, 50);
        for (int i = offset; i < COUNT; i++) {
            gaps[i] *= demands[i - offset] > median ? 0.2 : 1;
        }
        SizeClasses classes = SizeClasses.search(Trace.ofGaps(gaps, demands).arrivals(), demands);
        assertThat(classes.uncorrelated()).isTrue();
        assertThat(classes.boundaries())
                .singleElement()
                .satisfies(boundary -> assertThat(boundary).isCloseTo(median, within(0.001)));
    }
}
