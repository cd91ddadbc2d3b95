package dev.headgate.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;

class RoutingTest {
    @Test
    void feedbackMultipliesVisitsGeometrically() {
        Routing routing = new Routing(new double[][] {{0, 0.6}, {0.5, 0}});
        assertThat(routing.throughputs(new double[] {1, 0}))
                .containsExactly(new double[] {1 / 0.7, 0.6 / 0.7}, within(1e-12));
        assertThat(routing.costToGo(new double[] {1, 0}))
                .containsExactly(new double[] {1 / 0.7, 0.5 / 0.7}, within(1e-12));
    }

    @Test
    void aRowAboveOneOrALoopWithNoExitIsRefusedByName() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> new Routing(new double[][] {{0, 0}, {0.7, 0.7}}))
                .withMessageStartingWith("routing[1]");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> new Routing(new double[][] {{0, 1}, {1, 0}}))
                .withMessageContaining("singular");
    }
}
