package dev.headgate.gate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.Use;
import dev.headgate.wire.Uses;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class UsesReportedTest {
    private static final Duration QUARTER = Duration.ofMillis(250);

    private final ManualGate manual = new ManualGate(builder -> builder.workers(0));
    private final Gate gate = manual.gate;
    private final Resource pool = gate.resource("db", 1);

    @BeforeEach
    void enforce() {
        manual.decide(ManualGate.RESOURCES);
    }

    @AfterEach
    void close() {
        manual.close();
    }

    private List<Use> reported() {
        return manual.events(1).get(0).uses();
    }

    @Test
    void anEventSaysWhenEachUnitWasAskedForAwaitedAndHeld() throws Exception {
        Resource.Use background = pool.acquire();
        try (Permit permit = gate.acquire("a")) {
            manual.pass(QUARTER);
            CompletableFuture<Resource.Use> query = pool.acquireAsync(permit);
            manual.pass(QUARTER);
            background.close();
            manual.pass(QUARTER.multipliedBy(2));
            query.get().close();
            gate.resource("partner").acquireAsync(permit).get();
            manual.pass(QUARTER);
            query.get().close();
        }
        assertThat(reported())
                .containsExactly(new Use("db", 1, 0.25, 0.25, 0.5), new Use("partner", 0, 1, 0, Double.NaN));
    }

    @Test
    void aUseThatIsRefusedHasItsWaitAndNoHold() throws Exception {
        pool.timeout(QUARTER).acquire();
        try (Permit permit = gate.acquire("a")) {
            CompletableFuture<Resource.Use> query = pool.acquireAsync(permit);
            manual.pass(QUARTER.multipliedBy(3));
            assertThatThrownBy(query::join).hasCauseInstanceOf(RefusedException.class);
        }
        assertThat(reported()).containsExactly(new Use("db", 1, 0, 0.25, Double.NaN));
    }

    @Test
    void thousandsOfCallsWithinOneTransactionAreAllAccountedFor() throws Exception {
        try (Permit permit = gate.acquire("a");
                Resource.Use transaction = pool.acquireAsync(permit).get()) {
            for (int i = 0; i < 3000; i++) {
                try (Resource.Use call =
                        gate.resource("cache").acquireAsync(permit).get()) {
                    manual.jump(Duration.ofNanos(100_000));
                }
            }
        }
        List<Use> uses = Uses.unfolded(reported());
        assertThat(uses).hasSize(3001);
        assertThat(uses)
                .allSatisfy(use ->
                        assertThat(use.hold()).isCloseTo(use.resource().equals("db") ? 0.3 : 1e-4, within(1e-9)));
    }

    @Test
    void usesReachAnAgentOverHttpWhileTheGateOnlyObserves() throws Exception {
        try (StubAgent agent = new StubAgent();
                Gate observing = agent.gate().build()) {
            observing.call("a", () -> {
                observing.resource("db", 10).acquire().close();
                return 1;
            });
            RequestEvent event = agent.requests(1).get(0);
            assertThat(event.uses()).singleElement().matches(use -> use.size() == 10 && use.hold() <= event.run());
        }
    }
}
