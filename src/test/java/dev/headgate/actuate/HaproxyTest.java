package dev.headgate.actuate;

import static dev.headgate.actuate.HaproxyRig.SERVER;
import static java.util.function.UnaryOperator.identity;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.headgate.Child;
import dev.headgate.Http;
import dev.headgate.Ports;
import dev.headgate.actuate.HaproxyRig.Rules;
import dev.headgate.agent.Agent;
import dev.headgate.agent.fleet.Node;
import dev.headgate.demo.Load;
import dev.headgate.demo.WebServer;
import dev.headgate.simulate.Trace;
import dev.headgate.study.Workload;
import dev.headgate.wire.decision.Lanes;
import dev.headgate.wire.decision.Limits;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Setting and restoring the limits of a real HAProxy, through reloads and crashes. */
class HaproxyTest {
    private HaproxyRig rig;

    @BeforeEach
    void prepare(@TempDir Path folder) throws IOException {
        rig = new HaproxyRig(folder);
    }

    @AfterEach
    void stop() throws Exception {
        rig.close();
    }

    private String maps() throws IOException {
        return rig.socket.ask("show map app.limits.map;show map app.routes.map");
    }

    @Test
    void appliesAgainAfterAReloadAndRestoresWhenTheLeaseRunsOutOrItStops() throws Exception {
        Child first = rig.start(Rules.SHIPPED, identity());
        Actuation actuation = rig.closing(new Actuation(rig.actuator()));
        actuation.offer(Decisions.of(SERVER, 60, Decisions.concurrency(7)), Decisions.TERMS);
        await().until(() -> rig.limit() == 7);
        rig.start(
                Rules.SHIPPED,
                config -> config.replace(HaproxyRig.OWN_LIMIT, "maxconn 80"),
                "-sf",
                Long.toString(first.process().pid()));
        await().until(() -> rig.limit() == 7 && maps().contains("until"));
        actuation.offer(Decisions.of(SERVER, 0.2, Decisions.concurrency(7)), Decisions.TERMS);
        await().until(() -> rig.limit() == 80);
        actuation.offer(Decisions.of("default", 60, Decisions.concurrency(9)), Decisions.TERMS);
        await().until(() -> rig.limit() == 9);
        actuation.close();
        assertThat(rig.limit()).isEqualTo(80);
        assertThat(maps()).isEmpty();
    }

    /** As after a restart in a container, where the process has the same id again. */
    @Test
    void fillsMapsThatWereEmptiedUnderTheSameProcessId() throws IOException {
        rig.start(Rules.SHIPPED, identity());
        rig.closing(new Actuation(rig.actuator()))
                .offer(Decisions.of(SERVER, 60, Decisions.concurrency(7)), Decisions.TERMS);
        await().until(() -> maps().contains("until"));
        rig.socket.tell("clear map app.routes.map");
        await().until(() -> maps().contains(" ^ 0"));
    }

    @ParameterizedTest
    @EnumSource
    void theNextAgentRestoresWhatAKilledOneLeft(Rules rules) throws IOException {
        rig.start(rules, identity());
        rig.enforce(Decisions.concurrency(7));
        rig.enforce(Decisions.concurrency(9));
        assertThat(rig.limit()).isEqualTo(9);
        rig.closing(new Actuation(rig.actuator()));
        await().until(() -> rig.limit() == 100 && maps().isEmpty());

        rig.socket.tell("set maxconn server " + SERVER + " 60");
        rig.enforce(Decisions.concurrency(7));
        rig.actuator().apply(Map.of());
        assertThat(rig.limit()).as("the operator's later choice").isEqualTo(60);
    }

    @Test
    void withNoNextAgentTheLimitLapsesByItself() throws IOException {
        rig.startPatient(Rules.SHIPPED);
        Order brief = new Order(Decisions.of(SERVER, 2, Decisions.concurrency(1)), 0, true, true, Map.of());
        rig.actuator().apply(Map.of(SERVER, brief));
        var unused = rig.place("/a");
        await().until(() -> !rig.clients.get("/b").isCancelled() && rig.origin.started.size() > 5);
        assertThat(rig.limit()).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 10, 30})
    void aServerWithMinconnIsLeftAsItIsAndTheAgentSaysSo(int limit) throws IOException {
        rig.start(Rules.SHIPPED, config -> config.replace(HaproxyRig.OWN_LIMIT, "minconn 10 maxconn 100"));
        assertThatIOException()
                .isThrownBy(() -> rig.enforce(Decisions.concurrency(limit)))
                .withMessageContaining("app/web1 has minconn");
        assertThat(rig.limit()).isEqualTo(100);
        assertThat(maps()).contains("until");
        rig.actuator().apply(Map.of());
        assertThat(rig.socket.askExperimental("set var proc.free srv_conn_free(app/web1);get var proc.free"))
                .endsWith("<10>");
    }

    @Test
    void eachServerHasItsOwnLimitAndOneThatCannotBeSetDoesNotStopTheOthers() throws IOException {
        String others =
                "\n    server web2 %1$s maxconn 50\n    server web3 %1$s minconn 2 maxconn 50\n\n# The same servers";
        rig.start(
                Rules.SHIPPED,
                config -> config.replace("\n\n# The same servers", others.formatted(rig.origin.address())));
        Haproxy actuator = new Haproxy(rig.socket.path(), List.of("app/web3", "app/web2", SERVER));
        Map<String, Order> orders = new HashMap<>(Decisions.orders(SERVER, Decisions.concurrency(4)));
        orders.putAll(Decisions.orders("app/web2", Decisions.concurrency(6)));
        orders.putAll(Decisions.orders("app/web3", Decisions.concurrency(6)));
        assertThatIOException().isThrownBy(() -> actuator.apply(orders)).withMessageContaining("app/web3");
        assertThat(List.of(rig.limit(), rig.stat("web2", "slim"))).containsExactly(4, 6);
        assertThat(maps()).as("the threshold of one server, for three").contains(" 0 300");
        actuator.apply(Map.of());
        assertThat(List.of(rig.limit(), rig.stat("web2", "slim"))).containsExactly(100, 50);
    }

    @Test
    void aThousandRoutesFitTheMaps() throws IOException {
        rig.start(Rules.SHIPPED, identity());
        Limits one = Decisions.concurrency(5);
        Map<String, Integer> routes = IntStream.range(0, 1000)
                .boxed()
                .collect(Collectors.toMap(i -> "GET /api/catalogue/section-" + i + "/{id}/reviews", i -> 0));
        rig.enforce(new Limits(5, one.discipline(), one.classes(), routes, 0, Set.of(), Map.of()));
        assertThat(maps().lines()).hasSizeGreaterThan(1000);
        assertThat(rig.status("/short")).isEqualTo(200);
    }

    @Test
    void aConfigurationWithoutTheMapsStillGetsMaxconn() throws IOException {
        rig.start(Rules.SHIPPED, config -> config.replaceAll("(?m)^\\s*(http-request|acl) .*", ""));
        assertThat(rig.actuator().hasMaps()).isFalse();
        rig.enforce(Decisions.concurrency(3));
        assertThat(rig.limit()).isEqualTo(3);
    }

    @Test
    void aServersOwnLimitIsExceededOnlyForTheOperatorsMinimum() throws IOException {
        rig.start(Rules.SHIPPED, identity());
        rig.enforce(Decisions.concurrency(256));
        assertThat(rig.limit()).isEqualTo(100);
        Lanes.Bounds atLeast = new Lanes.Bounds(120, Integer.MAX_VALUE, Integer.MAX_VALUE, Double.POSITIVE_INFINITY);
        rig.enforce(Decisions.concurrency(256).withLanes(new Lanes(0.5, atLeast, Map.of())));
        assertThat(rig.limit()).isEqualTo(120);
    }

    @Test
    void theAgentPlansForNoMoreThanTheServersOwnLimit() throws IOException {
        rig.start(Rules.SHIPPED, config -> config.replace(HaproxyRig.OWN_LIMIT, "maxconn 3"));
        Agent agent = rig.agent();
        await().atMost(Duration.ofSeconds(30))
                .pollInterval(Duration.ofMillis(10))
                .until(() -> {
                    rig.status("/short");
                    assertThat(rig.limit()).isEqualTo(3);
                    return agent.fleet()
                            .node(SERVER)
                            .flatMap(Node::view)
                            .filter(view -> view.decision().limits().concurrency() == 3)
                            .isPresent();
                });
    }

    private Child agent(Http status) throws IOException {
        Child agent = rig.closing(Child.headgate(
                "64m",
                Map.of(),
                "run",
                "--no-kafka",
                "--syslog-port=" + rig.syslogPort,
                "--port=" + status.port(),
                "--cores=1",
                "--slo=500ms",
                "--enforce",
                "--haproxy-socket=" + rig.socket.path(),
                "--haproxy-server=" + SERVER));
        await().atMost(Duration.ofSeconds(30)).until(() -> status.status("/readyz") == 200);
        return agent;
    }

    @Test
    void theAgentControlsAnOverloadedBackendFromHaproxysOwnLogAndMayBeKilled() throws Exception {
        WebServer backend = rig.closing(new WebServer(1, Optional.empty()));
        rig.environment.put("SERVER_ADDRESS", backend.address().getAuthority());
        rig.start(Rules.SHIPPED, identity());
        Http status = new Http(Ports.free());
        Child agent = agent(status);
        assertThat(rig.status("/healthz")).isPositive();
        Trace calm = Workload.POISSON.generate(150, 0.01, 0, 1).atLoad(0.4, 1);
        Load.Tally tally = new Load(URI.create("http://127.0.0.1:" + rig.port), 0.5)
                .play(calm.then(Workload.POISSON.generate(1500, 0.01, 0, 2).atLoad(1.5, 1)));
        System.out.println("An overload of 1.5 behind HAProxy: " + tally);
        JsonNode decision = status.json("/decisions/" + SERVER);
        await().until(() -> rig.limit() <= 4);
        assertThat(decision.at("/routes/GET ~1cost-1").asInt())
                .as(decision.toString())
                .isLessThan(decision.at("/routes/GET ~1cost-16").asInt());
        assertThat(decision.at("/service/name").asText()).isEqualTo("app");
        assertThat(status.get("/metrics").body()).doesNotContain("app.direct");
        assertThat(tally.refused()).isPositive();
        assertThat(tally.missed()).isLessThan(0.5);

        agent.process().destroyForcibly().waitFor();
        assertThat(rig.limit()).isLessThan(100);
        agent(status);
        await().until(() -> rig.limit() == 100);
    }
}
