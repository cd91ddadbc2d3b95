package dev.headgate.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ErlangTest {
    @Property(tries = 200, seed = "1")
    void agreesWithTheRecursionForWholeServers(
            @ForAll @IntRange(min = 1, max = 500) int servers,
            @ForAll @DoubleRange(min = 0.01, max = 0.99) double load) {
        double blocking = 1;
        for (int k = 1; k <= servers; k++) {
            blocking = servers * load * blocking / (k + servers * load * blocking);
        }
        assertThat(Erlang.delayProbability(servers, load))
                .isCloseTo(blocking / (1 - load + load * blocking), within(1e-9));
    }

    @Test
    void aFractionOfAServerLiesBetweenItsNeighbours() {
        assertThat(Erlang.delayProbability(1.5, 0.5)).isStrictlyBetween(1.0 / 3, 0.5);
    }
}
