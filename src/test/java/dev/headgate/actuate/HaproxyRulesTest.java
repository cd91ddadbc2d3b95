package dev.headgate.actuate;

import static dev.headgate.actuate.HaproxyRig.SERVER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.actuate.HaproxyRig.Rules;
import dev.headgate.wire.Worth;
import dev.headgate.wire.decision.ClassLimit;
import dev.headgate.wire.decision.Discipline;
import dev.headgate.wire.decision.LanePlan;
import dev.headgate.wire.decision.Lanes;
import dev.headgate.wire.decision.Limits;
import dev.headgate.wire.route.Probes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Who goes first and who is refused, on a real HAProxy with one slot. */
class HaproxyRulesTest {
    private HaproxyRig rig;

    @BeforeEach
    void prepare(@TempDir Path folder) throws IOException {
        rig = new HaproxyRig(folder);
    }

    @AfterEach
    void stop() throws Exception {
        rig.close();
    }

    /** Ten may wait before a cheap request, and three before a costly one. */
    private static Limits twoClasses(Discipline discipline, Map<String, Integer> routes, int otherwise) {
        return new Limits(
                1,
                discipline,
                List.of(new ClassLimit(0.01, 10, 1, 0), new ClassLimit(1, 3, 1, 0)),
                routes,
                otherwise,
                Set.of("GET /static/**"),
                Map.of());
    }

    private static Limits costly() {
        return twoClasses(Discipline.FIFO, Map.of(), 1);
    }

    private static Limits withLane(Limits limits, String route, int limit) {
        return limits.withLanes(new Lanes(
                0.5, Lanes.Bounds.NONE, Map.of(route, new LanePlan(0.2, 0.3, Double.NaN, Worth.NORMAL, limit))));
    }

    private void place(String... paths) throws IOException {
        for (String path : paths) {
            var unused = rig.place(path);
        }
    }

    private void placeWith(String path, String... headers) throws IOException {
        var unused = rig.place(path, headers);
    }

    @ParameterizedTest
    @EnumSource
    void holdsTheLimitLetsCheapRoutesOvertakeAndRefusesAtTheThreshold(Rules rules) throws IOException {
        rig.startPatient(rules);
        rig.enforce(twoClasses(Discipline.FIFO, Map.of("GET /items/{id}", 0), 1));
        place("/a", "/b", "/c", "/d", "/items/7");
        assertThat(rig.origin.started).hasSize(1);
        assertThat(rig.status("/export")).isEqualTo(503);
        assertThat(rig.drain()).containsExactly("/a", "/items/7", "/b", "/c", "/d");
    }

    @ParameterizedTest
    @EnumSource
    void servesTheNewestFirstUnderLifo(Rules rules) throws IOException {
        rig.startPatient(rules);
        rig.enforce(twoClasses(Discipline.LIFO, Map.of(), 1));
        place("/a", "/b", "/c", "/d");
        assertThat(rig.drain()).containsExactly("/a", "/d", "/c", "/b");
    }

    @Test
    void refusedClientsAreNotAllToldToReturnAtOnce() throws IOException {
        rig.startPatient(Rules.SHIPPED);
        rig.enforce(costly());
        place("/a", "/b", "/c", "/d");
        assertThat(IntStream.range(0, 40)
                        .mapToObj(i -> rig.clients.get("/e").join().header("retry-after")))
                .containsOnly("1", "2");
    }

    @ParameterizedTest
    @EnumSource
    void noSpellingOfAPathEscapesItsClass(Rules rules) throws IOException {
        rig.startPatient(rules);
        rig.enforce(twoClasses(Discipline.FIFO, Map.of("GET /export", 1, "GET /json/{id}/all", 1), 0));
        place("/a", "/b", "/c", "/d");
        for (String path : List.of(
                "/export",
                "/%65xport",
                "//export",
                "/export;v=1",
                "/;/export",
                "/./export",
                "/%6Aso%6e//7/all",
                "/static/../export",
                "/static/%2e%2E/export",
                "/static/..;/export",
                "/static/..%2fexport",
                "/health/../export",
                "/health%00/../export",
                "/actuator/health/../../export",
                "/actuator/health/%2e%2e/%2e%2e/export")) {
            assertThat(rig.status(path)).as(path).isEqualTo(503);
        }
        place("/exports", "/static/a..b.css");
        assertThat(rig.drain()).startsWith("/a", "/static/a..b.css");
    }

    @Test
    void probesAreAnsweredWhileEverySlotHangsAndTheQueueIsFull() throws IOException {
        rig.startPatient(Rules.SHIPPED);
        rig.enforce(costly());
        place("/a", "/b", "/c", "/d");
        Stream.of(Probes.PATHS, Probes.TREES, List.of("/actuator/health/liveness", "//healthz", "/%68ealth"))
                .flatMap(List::stream)
                .forEach(path -> assertThat(rig.status(path)).as(path).isEqualTo(200));
        assertThat(rig.status("/health/more")).isEqualTo(503);
        assertThat(rig.status("/e", "User-Agent: kube-probe/1.30")).isEqualTo(503);
    }

    @Test
    void underTheReleasedRulesAProbeIsNeverRefusedAndTakesTheNextSlot() throws IOException {
        rig.startPatient(Rules.RELEASED);
        rig.enforce(costly());
        place("/a", "/b", "/c", "/d");
        var probe = rig.place("/q/health/live");
        rig.origin.mayFinish.release();
        assertThat(probe.join().status()).isEqualTo(200);
    }

    @ParameterizedTest
    @EnumSource
    void probesCanBeLimitedLikeAnyRequest(Rules rules) throws IOException {
        rig.startPatient(rules);
        rig.actuator().apply(Map.of(SERVER, new Order(Decisions.of(SERVER, 60, costly()), 0, true, false, Map.of())));
        place("/a", "/b", "/c", "/d");
        assertThat(rig.status("/healthz")).isEqualTo(503);
    }

    @Test
    void aRouteCannotInjectACommand() throws IOException {
        rig.startPatient(Rules.SHIPPED);
        Map<String, Integer> routes = Stream.of(
                        "x 0\n\nset maxconn server app/web1 77\n",
                        "; set maxconn server app/web1 77",
                        "GET /(a[\\",
                        "GET /é <<",
                        "/" + "é".repeat(500))
                .collect(Collectors.toMap(route -> route, route -> 0));
        rig.enforce(twoClasses(Discipline.FIFO, routes, 1));
        assertThat(rig.limit()).isEqualTo(1);
    }

    @Test
    void aRouteThatCongestsIsHeldToItsLimitAndTheOthersAreNot() throws IOException {
        rig.startPatient(Rules.SHIPPED);
        rig.enforce(withLane(Decisions.concurrency(50), "GET /pay", 2));
        place("/pay", "/pay", "/a", "/a", "/a");
        Clients.Answer refused = rig.clients.get("/p%61y").join();
        assertThat(refused.status()).isEqualTo(503);
        assertThat(Integer.parseInt(refused.header("retry-after"))).isBetween(2, 5);
        rig.drain();
        assertThat(rig.status("/pay")).isEqualTo(200);
    }

    @Test
    void aRouteThatPilesUpIsLeftAloneUntilTheServersLastSlots() throws IOException {
        rig.start(Rules.SHIPPED, config -> config.replace(HaproxyRig.OWN_LIMIT, "maxconn 20"));
        rig.actuator()
                .apply(Map.of(
                        SERVER,
                        new Order(
                                Decisions.of(SERVER, 60, Decisions.concurrency(5)),
                                Order.LIFTED,
                                false,
                                true,
                                Map.of("GET /pay", 0.5, "GET /short", 0.5))));
        for (int i = 0; i < 18; i++) {
            place("/pay");
        }
        assertThat(rig.status("/pay")).isEqualTo(503);
        assertThat(rig.status("/short")).isEqualTo(200);
        place("/stream");
    }

    @Test
    void noHeaderIsTrustedUnlessItIsNamed() throws IOException {
        rig.startPatient(Rules.SHIPPED);
        rig.enforce(costly());
        place("/a", "/b", "/c", "/d");
        assertThat(rig.status("/e", "x-criticality: critical", "x-tenant: quiet"))
                .isEqualTo(503);
    }

    private void trustHeaders() throws IOException {
        rig.start(Rules.SHIPPED, config -> HaproxyRig.patient(config).replace("# setenv", "setenv"));
    }

    @Test
    void criticalityGoesBeforeRetriesAndCost() throws IOException {
        trustHeaders();
        rig.enforce(twoClasses(Discipline.FIFO, Map.of("GET /cheap/{id}", 0), 1));
        place("/a");
        placeWith("/cheap/prefetch", "x-criticality: sheddable");
        assertThat(rig.status("/cheap/prefetch", "x-criticality: sheddable")).isEqualTo(503);
        assertThat(rig.status("/cheap/retry", "x-envoy-attempt-count: 2")).isEqualTo(503);
        placeWith("/b", "x-envoy-attempt-count: 1");
        place("/cheap/first");
        assertThat(rig.status("/c")).isEqualTo(503);
        placeWith("/checkout/again", "x-criticality: critical", "x-envoy-attempt-count: 3");
        placeWith("/checkout", "x-criticality: CRITICAL");
        assertThat(rig.drain())
                .containsExactly("/a", "/checkout", "/checkout/again", "/cheap/first", "/b", "/cheap/prefetch");
    }

    @Test
    void aFloodOfCriticalRequestsIsStillBounded() throws IOException {
        trustHeaders();
        rig.enforce(costly());
        for (int i = 0; i < 21; i++) {
            placeWith("/checkout", "x-criticality: critical");
        }
        assertThat(rig.status("/checkout", "x-criticality: critical")).isEqualTo(503);
        assertThat(rig.origin.started).hasSize(1);
    }

    @Test
    void aQuietTenantOvertakesANoisyOneThatHasFilledTheQueue() throws IOException {
        trustHeaders();
        rig.enforce(costly());
        for (int i = 0; i < 4; i++) {
            placeWith("/noisy", "x-tenant: noisy");
        }
        assertThat(rig.status("/noisy", "x-tenant: noisy")).isEqualTo(503);
        placeWith("/quiet", "x-tenant: quiet");
        assertThat(rig.drain()).startsWith("/noisy", "/quiet");
    }

    @Test
    void aRequestWhoseCallerWillHaveGoneIsNotStartedAndBadValuesAreIgnored() throws IOException {
        trustHeaders();
        rig.enforce(withLane(Decisions.concurrency(50), "GET /short", 0));
        assertThat(rig.status("/short", "x-envoy-expected-rq-timeout-ms: 150")).isEqualTo(503);
        for (String value : List.of("250", "0", "-1", "1e2", "15x", "9".repeat(40))) {
            assertThat(rig.status(
                            "/short",
                            "x-envoy-expected-rq-timeout-ms: " + value,
                            "x-envoy-attempt-count: " + value,
                            "x-criticality: " + value,
                            "x-tenant: " + value.repeat(100)))
                    .as(value)
                    .isEqualTo(200);
        }
    }

    @Test
    void everyValueThatIsMalformedHugeOrGivenTwiceIsCountedAndNoOther() throws IOException {
        trustHeaders();
        rig.enforce(withLane(Decisions.concurrency(50), "GET /short", 0));
        String deadline = "x-envoy-expected-rq-timeout-ms: ";
        String attempt = "x-envoy-attempt-count: ";
        rig.status("/short");
        rig.status("/short", deadline + 0, attempt + 1, "x-criticality: Normal", "x-tenant: " + "t".repeat(128));
        assertThat(rig.socket.ask("get var proc.bad_headers")).contains("<0>");
        rig.status("/short", deadline + "soon", attempt + 1001, "x-criticality: high", "x-tenant: " + "t".repeat(129));
        assertThat(rig.socket.ask("get var proc.bad_headers")).contains("<4>");
        assertThat(rig.status("/short", deadline + 150, deadline + 150)).isEqualTo(200);
        assertThat(rig.socket.ask("get var proc.bad_headers")).contains("<5>");
    }
}
