package dev.headgate.gate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LeaseTest {
    private static final double EPOCH = 1_790_000_000;
    private static final double TTL = 10;

    private final Lease lease = new Lease();

    /** Times are by a true clock, of which the server's wall clock is {@code ahead}. */
    private boolean offer(double made, double arrives, double ahead) {
        return lease.offer(EPOCH + made, TTL, EPOCH + arrives + ahead, arrives);
    }

    @Test
    void aDecisionHoldsForWhatIsLeftOfItsTtl() {
        assertThat(offer(0, 4, 0)).isTrue();
        assertThat(lease.live(9.9)).isTrue();
        assertThat(lease.live(10.1)).isFalse();
    }

    @Test
    void expiredRepeatedAndOlderDecisionsAreIgnored() {
        assertThat(offer(0, 11, 0)).isFalse();
        assertThat(offer(12, 12, 0)).isTrue();
        assertThat(offer(12, 13, 0)).isFalse();
        assertThat(offer(11, 13, 0)).isFalse();
    }

    @Test
    void aStampFromTheFutureBuysOneTtlHoweverOftenItIsRepeated() {
        assertThat(offer(0, 0, -3600)).isTrue();
        assertThat(offer(0, 11, -3600)).isFalse();
        assertThat(lease.live(11)).isFalse();
    }

    @Test
    void controlResumesAfterTheAgentsClockIsSetBack() {
        assertThat(offer(3600, 0, 0)).isTrue();
        assertThat(offer(11, 11, 0)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(doubles = {-3600, -8, 8, 3600})
    void steadyDecisionsGetTheirWholeTtlWhateverTheSkew(double ahead) {
        for (int second = 0; second <= 3; second++) {
            offer(second, second + 0.1 * (second % 2), ahead);
        }
        assertThat(lease.live(12.9)).isTrue();
        assertThat(lease.live(13.2)).isFalse();
    }

    @Test
    void aBacklogOfOldDecisionsIsNotTakenForSkew() {
        for (int second = 0; second < 50; second++) {
            assertThat(offer(second, 100 + second / 100.0, 0)).isFalse();
        }
    }

    @Test
    void aStaleDecisionAfterAnOutageIsNotTakenForSkew() {
        IntStream.range(0, 5).forEach(second -> offer(second, second, 0));
        assertThat(offer(100, 140, 0)).isFalse();
    }

    @Test
    void aLinkThatFallsEverFurtherBehindLosesTheLease() {
        IntStream.range(0, 50).forEach(second -> offer(second, 1.4 * second, 0));
        assertThat(lease.live(1.4 * 49)).isFalse();
    }

    @Test
    void noTtlHoldsForMoreThanAMinute() {
        assertThat(lease.offer(EPOCH, 86_400, EPOCH, 0)).isTrue();
        assertThat(lease.live(61)).isFalse();
    }
}
