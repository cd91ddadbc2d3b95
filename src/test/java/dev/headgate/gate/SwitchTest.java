package dev.headgate.gate;

import static dev.headgate.gate.ManualGate.assertLogged;
import static dev.headgate.gate.StubAgent.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.headgate.gate.adapter.Controls;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What an operator can change while a gate runs. */
@Timeout(60)
class SwitchTest {
    private final ManualGate manual = new ManualGate(builder -> builder.fallback(1, 10, Duration.ofMinutes(1)));
    private final Gate gate = manual.gate;

    @AfterEach
    void close() {
        manual.close();
    }

    @Test
    void offLetsAllWaitersGoAtOnceAndNoDecisionUndoesIt() throws Exception {
        manual.decide("'concurrency':1,'lanes':{'objective':1,'maxRunning':1}");
        Resource pool = gate.resource("db", 1);
        pool.acquire();
        CompletableFuture<Resource.Use> atThePool = pool.acquireAsync(gate.acquire("a"));
        CompletableFuture<Permit> atTheDoor = gate.acquireAsync("b");
        assertThat(List.of(atThePool, atTheDoor)).noneMatch(CompletableFuture::isDone);

        assertLogged("switched off", () -> gate.enforce(false));

        assertThat(gate.waiting()).isZero();
        assertThat(atThePool.get()).isNotNull();
        assertThat(atTheDoor.get()).isNotNull();
        manual.pass(Duration.ofSeconds(2));
        assertThat(gate.mode()).isEqualTo(Gate.Mode.OBSERVING);
        assertThat(gate.acquireAsync("c")).isCompleted();
        manual.jump(Duration.ofMinutes(2));
        eventually().until(() -> gate.mode() == Gate.Mode.FALLBACK);
        assertThat(gate.acquireAsync("d")).as("nor does the end of the lease").isCompleted();
        eventually().until(() -> gate.status().get("reason").toString().contains("Headgate is switched off"));
    }

    @Test
    void onGivesAnAgentElsewhereItsSayAgainAndNoMore() {
        manual.decide("");
        gate.enforce(false);
        gate.enforce(true);
        assertThat(gate.mode()).isEqualTo(Gate.Mode.ENFORCING);

        manual.decide("'enforce':false");
        assertThat(gate.mode()).isEqualTo(Gate.Mode.OBSERVING);
    }

    @Test
    void onMakesAnAgentInTheProcessEnforce() {
        try (Gate local = Gate.builder("web-1").objective(Duration.ofSeconds(1)).build()) {
            eventually().until(() -> local.mode() == Gate.Mode.OBSERVING);
            local.enforce(true);
            assertThat(local.mode()).isEqualTo(Gate.Mode.ENFORCING);
        }
    }

    @Test
    void aPinGoesBeforeTheDecisionAndTheRequestUntilItIsTakenBack() throws Exception {
        manual.decide("'concurrency':9,'lanes':{'objective':1,'routes':{'a':{'criticality':'critical'}}}");
        Call stated = Call.to("a").criticality(Criticality.CRITICAL);

        assertLogged("'a' is now sheddable", () -> gate.pin("a", Criticality.SHEDDABLE));
        manual.pass(Duration.ofSeconds(1));
        assertThat(gate.call(stated, Criticality::current)).isEqualTo(Criticality.SHEDDABLE);

        gate.unpin("a");
        assertThat(gate.call("a", Criticality::current)).isEqualTo(Criticality.CRITICAL);
    }

    @Test
    void anExemptRoutePassesAFullGateAndKeepsItsName() throws Exception {
        gate.acquire("a");
        gate.exempt("GET /users/7");

        assertThat(gate.acquireAsync("GET /users/7")).isCompleted();
        assertThat(gate.namedRoutes()).contains("GET /users/7");
        gate.unpin("GET /users/7");
        assertThat(gate.acquireAsync("GET /users/7")).isNotDone();
    }

    @Test
    void aRouteWithALongerObjectiveWaitsWhereAnotherIsRefused() throws Exception {
        manual.decide(ManualGate.RESOURCES);
        Resource pool = gate.resource("db", 1).timeout(Duration.ofMinutes(5));
        pool.acquire();
        gate.pin("report", Duration.ofMinutes(1));
        CompletableFuture<Resource.Use> report = pool.acquireAsync(gate.acquire("report"));
        CompletableFuture<Resource.Use> page = pool.acquireAsync(gate.acquire("page"));

        manual.pass(Duration.ofSeconds(20));

        assertThatThrownBy(page::get).hasCauseInstanceOf(RefusedException.class);
        assertThat(report).isNotDone();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{}|give enforce",
                "{'enfoce':false}|'enfoce' is not one of",
                "{'enforce':'off'}|enforce is 'off'",
                "{'enforce':false,'pin':'critical'}|give enforce, or a route",
                "{'enforce':false,'route':'a','pin':'urgent'}|pin is 'urgent'",
                "{'enforce':false,'route':'a','pin':'exempt','objective':5}|not a duration",
                "{'enforce':false,'route':'a','objective':'0s'}|objective",
                "{'enforce':false,'route':'','pin':'exempt'}|a route must have",
                "[false]|JSON object"
            })
    void aBadRequestIsNamedAndChangesNothing(String body, String message) {
        assertThatThrownBy(() ->
                        Controls.read(body.replace('\'', '"').getBytes(UTF_8)).applyTo(gate))
                .hasMessageContaining(message);
        assertThat(gate.status()).containsEntry("switchedOff", false).containsEntry("pins", List.of());
    }
}
