package dev.headgate.gate.spring;

import static dev.headgate.gate.StubAgent.eventually;
import static dev.headgate.gate.spring.BootApplication.outcome;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.fasterxml.jackson.databind.JsonNode;
import dev.headgate.Child;
import dev.headgate.Http;
import dev.headgate.Outside;
import dev.headgate.gate.Enforcing;
import dev.headgate.gate.RefusedException;
import dev.headgate.gate.StubAgent;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Real applications with Spring Security and Actuator, whose only word of Headgate is the dependency and properties. */
class BootIT {
    /** It only observes, so the one slot of its own limit stays in force. */
    private static final String ONE_SLOT = String.join(
            "|",
            "oneSlot",
            "headgate.slo=1m",
            "management.endpoints.access.default=unrestricted",
            "headgate.fallback-concurrency=1",
            "headgate.exempt=GET /gate/{action}, GET /callee, GET /finish",
            "headgate.critical=GET /checkout, POST /api",
            "headgate.objectives=GET /pool=2m, GET /misspelt=5s",
            "headgate.headers.criticality=x-criticality",
            "headgate.headers.tenant=x-tenant",
            "headgate.sheddable=POST /api Prefetch",
            "headgate.resources.exclude=localhost",
            "spring.graphql.http.path=/api",
            "spring.graphql.schema.locations=file:src/test/boot/",
            "server.tomcat.threads.max=12",
            "server.undertow.threads.worker=12",
            "management.endpoint.health.probes.enabled=true",
            "management.endpoints.web.path-mapping.prometheus=scrape",
            "management.endpoints.web.base-path=/manage");

    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private static final String[] JSON = {"Content-Type", "application/json"};
    private static final String NO_WEB = "|spring.main.web-application-type=none";

    /** What Kubernetes gives every pod beside a Service named headgate. */
    private static final Map<String, String> SERVICE_LINKS =
            Map.of("HEADGATE_SERVICE_HOST", "127.0.0.1", "HEADGATE_PORT", "tcp://127.0.0.1:1");

    private static final List<Bad> BAD = List.of(
            new Bad("word", "headgate.slo=soon", "headgate.slo"),
            new Bad("zero", "headgate.slo=0s", "headgate.slo"),
            new Bad("misspelt", "headgate.sloo=1s", "headgate.sloo"));

    private static final BootApplication WITHOUT_ACTUATOR = BootApplication.WEBFLUX_3;
    private static final StubAgent OWN_AGENT = new StubAgent();
    private static final Map<BootApplication, Child> SHOPS = new EnumMap<>(BootApplication.class);
    private static final Map<BootApplication, StubAgent> AGENTS = new EnumMap<>(BootApplication.class);

    private record Bad(String start, String property, String named) {}

    @BeforeAll
    static void start() throws Exception {
        BootApplication.build(Path.of(System.getProperty("headgate.jar")));
        for (BootApplication each : BootApplication.values()) {
            StubAgent agent = new StubAgent();
            AGENTS.put(each, agent);
            String sidecar = "headgate.agent=" + agent.address();
            List<String> starts = new ArrayList<>(List.of(
                    ONE_SLOT + (each == BootApplication.MVC_4 ? "|spring.threads.virtual.enabled=true" : ""),
                    "sidecar|spring.profiles.active=gateway|headgate.node=web-1|headgate.status=429|headgate.exempt=GET /gate/{action}|server.servlet.context-path=/shop"
                            + "|management.endpoint.headgate.access=unrestricted"
                            + "|spring.webflux.base-path=/shop|" + sidecar));
            if (each == BootApplication.MVC_3 || each == BootApplication.MVC_4) {
                starts.add("unset" + NO_WEB);
                starts.add("own|spring.profiles.active=own|headgate.name=mine|headgate.agent=" + OWN_AGENT.address()
                        + NO_WEB);
                BAD.forEach(bad -> starts.add(bad.start() + "|" + bad.property() + NO_WEB));
            }
            SHOPS.put(
                    each,
                    each.launch(
                            Outside.newerJava()
                                    .filter(java -> each == BootApplication.MVC_4)
                                    .orElse(BootApplication.thisJava()),
                            SERVICE_LINKS,
                            each == WITHOUT_ACTUATOR ? "actuator|micrometer-(core|jakarta|registry)" : "",
                            starts));
        }
    }

    @AfterAll
    static void stop() throws IOException {
        SHOPS.values().forEach(shop -> shop.process().destroyForcibly());
        for (Child shop : SHOPS.values()) {
            shop.close();
        }
        AGENTS.values().forEach(StubAgent::close);
        OWN_AGENT.close();
    }

    private static Http idle(BootApplication application) throws IOException {
        Http shop = BootApplication.port(SHOPS.get(application), "oneSlot");
        awaitGate(shop, 0, 0);
        return shop;
    }

    private static void awaitGate(Http shop, int running, int waiting) {
        eventually().untilAsserted(() -> {
            JsonNode gate = shop.json("/gate/state");
            assertThat(List.of(gate.get("running").asInt(), gate.get("waiting").asInt()))
                    .containsExactly(running, waiting);
        });
    }

    private static Socket send(Http shop, String target, String... headers) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), shop.port());
        socket.setSoTimeout(20_000);
        String lines = headers.length == 0 ? "" : String.join("\r\n", headers) + "\r\n";
        String version = lines.contains("Upgrade") ? "1.1" : "1.0";
        socket.getOutputStream()
                .write((target + " HTTP/" + version + "\r\nHost: localhost\r\n" + lines + "\r\n").getBytes(ISO_8859_1));
        return socket;
    }

    private static String read(Socket socket) throws IOException {
        try (socket) {
            return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
        }
    }

    private static String noted(Http shop, String field) throws IOException {
        return shop.json("/gate/state").get(field).asText();
    }

    @ParameterizedTest
    @EnumSource
    void routesAreTheHandlersTemplatesAndUnmatchedPathsAreOne(BootApplication application) throws IOException {
        Http shop = idle(application);
        for (List<String> each : List.of(
                List.of("GET /users/ada/orders?page=2", "GET /users/{name}/orders"),
                List.of("GET /wp-admin/setup.php", "/**"),
                List.of("GET /users/me/orders", "GET /users/me/orders"),
                List.of("HEAD /%75sers/bob/orders", "GET /users/{name}/orders"),
                List.of("DELETE /users/ada/orders", "/**"),
                List.of("GET /years/2024", "GET /years/{year:\\d{2,4}}"),
                List.of("GET /years/never", "/**"),
                List.of("GET /shelves/7/books/emma", "GET /shelves/{shelf}/books/{title}"))) {
            read(send(shop, each.get(0)));
            assertThat(noted(shop, "route")).as(each.get(0)).isEqualTo(each.get(1));
        }
        eventually().until(() -> SHOPS.get(application).output().contains("name [GET /misspelt], which no handler"));
    }

    @ParameterizedTest
    @EnumSource
    void aRequestThatWaitedIsStillCheckedByTheSameFiltersOnTheSameThread(BootApplication application)
            throws IOException {
        Http shop = idle(application);
        shop.get("/gate/hold");
        Socket stranger = send(shop, "GET /me");
        Socket ada = send(
                shop,
                "GET /me",
                "Authorization: Basic " + Base64.getEncoder().encodeToString("ada:secret".getBytes(ISO_8859_1)));
        awaitGate(shop, 1, 2);
        if (application != WITHOUT_ACTUATOR) {
            assertThat(shop.status("/manage/health")).isEqualTo(200);
            assertThat(shop.status("/manage/health/liveness")).isEqualTo(200);
            assertThat(shop.status("/manage/scrape")).isEqualTo(200);
            assertThat(shop.get("/manage/headgate").body()).startsWith("{");
            assertThat(shop.get("/manage/headgate/page").body()).startsWith("<!doctype html>");
            awaitGate(shop, 1, 2);
        }
        assertThat(shop.status("/livez")).isEqualTo(404);
        shop.get("/gate/release");
        assertThat(read(stranger)).contains(" 401 ");
        assertThat(read(ada)).endsWith("ada true");
    }

    @ParameterizedTest
    @CsvSource({"MVC_3,12", "UNDERTOW_3,12", "MVC_4,0", "WEBFLUX_4,0"})
    void workersAreAskedOfTheContainerAndAreNotScarceOnVirtualThreadsOrEventLoops(
            BootApplication application, int workers) throws IOException {
        Outside.require(
                application != BootApplication.MVC_4 || Outside.newerJava().isPresent(), "a JDK of 21 or later");
        idle(application).get("/cheap");

        assertThat(idle(application).json("/manage/headgate").path("workers").asInt(-1))
                .isEqualTo(workers);
    }

    @ParameterizedTest
    @EnumSource(names = {"MVC_3", "UNDERTOW_3"})
    void aQuarterOfTheContainersWorkersMayWait(BootApplication application) throws IOException {
        Http shop = idle(application);
        shop.get("/gate/hold");
        List<Socket> waiting = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            waiting.add(send(shop, "GET /cheap", "X-Criticality: sheddable"));
        }
        awaitGate(shop, 1, 3);
        assertThat(read(send(shop, "GET /cheap", "X-Criticality: sheddable"))).contains(" 503 ", "Retry-After: ");
        shop.get("/gate/release");
        for (Socket each : waiting) {
            assertThat(read(each)).endsWith("ok");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MVC_4", "WEBFLUX_3", "WEBFLUX_4"})
    void onVirtualThreadsAndEventLoopsAnyNumberMayWait(BootApplication application) throws IOException {
        Outside.require(application.reactive() || Outside.newerJava().isPresent(), "a JDK of 21 or later");
        Http shop = idle(application);
        shop.get("/gate/hold");
        List<CompletableFuture<HttpResponse<String>>> waiting =
                IntStream.range(0, 110).mapToObj(i -> shop.getLater("/cheap")).toList();
        awaitGate(shop, 1, waiting.size());
        shop.get("/gate/release");
        assertThat(waiting).allMatch(response -> response.join().statusCode() == 200);
    }

    @ParameterizedTest
    @EnumSource
    void anAsynchronousResultKeepsItsSlotAndAStreamDoesNot(BootApplication application) throws IOException {
        Http shop = idle(application);
        Socket later = send(shop, "GET /later");
        awaitGate(shop, 1, 0);
        Socket behind = send(shop, "GET /cheap");
        awaitGate(shop, 1, 1);
        shop.get("/finish");
        assertThat(read(later)).endsWith("done");
        assertThat(read(behind)).endsWith("ok");
        for (String stream : List.of("GET /events", "GET /download")) {
            try (Socket open = send(shop, stream)) {
                eventually().until(() -> noted(shop, "route").equals(stream));
                assertThat(shop.status("/cheap")).isEqualTo(200);
                awaitGate(shop, 0, 0);
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"WEBFLUX_3", "WEBFLUX_4"})
    void neitherAWebSocketNorAClientThatHangsUpKeepsASlot(BootApplication application) throws IOException {
        Http shop = idle(application);
        try (Socket socket = send(
                shop,
                "GET /socket",
                "Upgrade: websocket",
                "Connection: Upgrade",
                "Sec-WebSocket-Version: 13",
                "Sec-WebSocket-Key: MDEyMzQ1Njc4OWFiY2RlZg==")) {
            assertThat(new String(socket.getInputStream().readNBytes(12), ISO_8859_1))
                    .endsWith("101");
            assertThat(noted(shop, "running")).isEqualTo("0");
        }
        try (Socket running = send(shop, "GET /never")) {
            awaitGate(shop, 1, 0);
            try (Socket waiting = send(shop, "GET /never")) {
                awaitGate(shop, 1, 1);
            }
            awaitGate(shop, 1, 0);
        }
        awaitGate(shop, 0, 0);
    }

    @ParameterizedTest
    @EnumSource
    void worthComesFromPinsAndNamedHeadersAndIsPassedOn(BootApplication application) throws IOException {
        Http shop = idle(application);
        read(send(shop, "GET /checkout", "X-Tenant: acme"));
        assertThat(List.of(noted(shop, "criticality"), noted(shop, "tenant"))).containsExactly("CRITICAL", "acme");
        assertThat(read(send(shop, "GET /caller", "X-Criticality: sheddable"))).endsWith("sheddable");
    }

    @ParameterizedTest
    @EnumSource
    void callsFromBootsBuildersAreUsesOfTheirHostAndPassCriticalityOn(BootApplication application) throws IOException {
        Http shop = idle(application);
        String host = "127.0.0.1:" + shop.port();
        for (List<String> each : List.of(
                List.of("plain", host, "sheddable"),
                List.of("elsewhere", host, "sheddable"),
                List.of("tuned", host, "own"),
                List.of("plain", "localhost:" + shop.port(), "none"))) {
            String target = "GET /calls/%s?url=http://%s/callee".formatted(each.get(0), each.get(1));
            assertThat(read(send(shop, target, "X-Criticality: sheddable"))).endsWith("\r\n" + each.get(2));
        }
        assertThat(shop.json("/gate/state").get("resources"))
                .extracting(resource -> resource.get("name").asText() + " " + resource.get("uses"))
                .containsExactly(host + " 3");
    }

    @ParameterizedTest
    @EnumSource
    void aRefusedCallRefusesItsRequestQuietlyUnlessThatHasItsOwnAnswer(BootApplication application) throws IOException {
        Http shop = BootApplication.port(SHOPS.get(application), "sidecar");
        StubAgent agent = AGENTS.get(application);
        agent.decide(Enforcing.DECISION);
        int earlier = agent.requests().size();
        String host = "127.0.0.1:" + shop.port();
        String url = "?url=http://" + host + "/shop/callee";
        assertThat(shop.status("/shop/gate/occupy?resource=" + host)).isEqualTo(200);
        for (String how : List.of("plain", "tuned", "elsewhere")) {
            HttpResponse<String> refusal = shop.get("/shop/calls/" + how + url);
            assertThat(refusal.statusCode()).as(how).isEqualTo(429);
            assertThat(refusal.headers().firstValue("Retry-After")).isPresent();
        }
        assertThat(shop.status("/shop/calls/mapped" + url)).isEqualTo(504);
        shop.get("/shop/gate/vacate");
        assertThat(agent.requests(earlier + 4).subList(earlier, earlier + 4))
                .allMatch(event -> event.outcome().refused());
        assertThat(SHOPS.get(application).output()).doesNotContain(RefusedException.class.getName());
    }

    @ParameterizedTest
    @EnumSource
    void aGraphQlOperationIsARouteAndItsBodyComesWhole(BootApplication application) throws Exception {
        Http shop = idle(application);
        for (List<String> each : List.of(
                List.of("query Search", "3", "POST /api Search CRITICAL"),
                List.of("query Prefetch", "30000", "POST /api Prefetch SHEDDABLE"),
                List.of("query", "3", "POST /api CRITICAL"),
                List.of("query Huge", "200000", "POST /api CRITICAL"))) {
            byte[] body = "{'query':'%s($t: String!) { length(text: $t) }','variables':{'t':'%s'}}"
                    .formatted(each.get(0), "x".repeat(Integer.parseInt(each.get(1))))
                    .replace('\'', '"')
                    .getBytes(ISO_8859_1);
            HttpRequest.BodyPublisher sized = HttpRequest.BodyPublishers.ofByteArray(body);
            for (HttpRequest.BodyPublisher sent : List.of(sized, HttpRequest.BodyPublishers.fromPublisher(sized))) {
                HttpRequest request = shop.request("/api")
                        .header("Content-Type", "application/json")
                        .POST(sent)
                        .build();
                assertThat(CLIENT.send(request, HttpResponse.BodyHandlers.ofString())
                                .body())
                        .isEqualTo("{\"data\":{\"length\":" + each.get(1) + "}}");
                assertThat(noted(shop, "route") + " " + noted(shop, "criticality"))
                        .isEqualTo(each.get(2));
            }
        }
        shop.get("/api?operationName=Search");
        assertThat(noted(shop, "route")).isEqualTo("GET /api Search");
        try (Socket slow = send(shop, "POST /api", "Content-Type: application/json", "Content-Length: 38")) {
            slow.getOutputStream().write("{\"query\":".getBytes(ISO_8859_1));
            if (application.reactive()) {
                awaitGate(shop, 1, 0);
            }
            slow.getOutputStream().write("\"{ length(text: \\\"slow\\\") }\"}".getBytes(ISO_8859_1));
            assertThat(read(slow)).contains("\"length\":4");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"MVC_3", "MVC_4", "WEBFLUX_4"})
    void actuatorHasTheMetricsAndAReadOnlyEndpoint(BootApplication application) throws IOException {
        Http shop = idle(application);
        eventually().untilAsserted(() -> {
            shop.get("/cheap");
            assertThat(shop.get("/manage/headgate").body()).contains("decision", "reason", "GET /cheap");
        });
        assertThat(shop.json("/manage/metrics").get("names").toString())
                .contains("headgate.gate.running", "headgate.gate.refused");
        assertThat(shop.post("/manage/headgate", "{\"enforce\":false}", JSON).statusCode())
                .as("a default for all endpoints grants nothing")
                .isEqualTo(405);
        assertThat(shop.json("/manage/headgate").get("switchedOff").asBoolean()).isFalse();
    }

    @ParameterizedTest
    @EnumSource(names = {"MVC_3", "MVC_4", "UNDERTOW_3", "WEBFLUX_4"})
    void aRefusalIsCountedUnderItsRouteAndTheSwitchAndPinsOverrideTheAgent(BootApplication application)
            throws IOException {
        Http shop = BootApplication.port(SHOPS.get(application), "sidecar");
        String endpoint = "/shop/actuator/headgate";
        AGENTS.get(application).decide("'classes':[{'queueLimit':0}]");
        shop.get("/shop/gate/hold");
        try {
            assertThat(shop.status("/shop/users/ada/orders")).isEqualTo(429);
            eventually()
                    .untilAsserted(() -> assertThat(
                                    shop.get("/shop/actuator/prometheus").body().lines())
                            .anyMatch(line -> line.startsWith("http_server_requests_seconds_count")
                                    && line.contains("status=\"429\",uri=\"/users/{name}/orders\""))
                            .anyMatch(line -> line.startsWith("headgate_gate_route_refused_total")
                                    && line.contains("resource=\"(cpu)\",route=\"GET /users/{name}/orders\"")));

            assertThat(shop.post(endpoint, "{\"enfoce\":false}", JSON).statusCode())
                    .isEqualTo(400);
            assertThat(shop.post(endpoint, "{\"enforce\":false}", JSON).body()).contains("\"switchedOff\":true");
            assertThat(shop.status("/shop/cheap")).isEqualTo(200);
            shop.post(endpoint, "{\"enforce\":true}", JSON);
            assertThat(shop.status("/shop/cheap")).isEqualTo(429);
            shop.post(endpoint, "{\"route\":\"GET /cheap\",\"pin\":\"exempt\"}", JSON);
            assertThat(shop.status("/shop/cheap")).isEqualTo(200);
        } finally {
            shop.post(endpoint, "{\"route\":\"GET /cheap\",\"pin\":\"none\",\"enforce\":true}", JSON);
            shop.get("/shop/gate/release");
        }
        eventually()
                .until(() -> AGENTS.get(application).requests().stream()
                        .anyMatch(event -> event.route().equals("held")));
    }

    @ParameterizedTest
    @EnumSource
    void withASidecarItReportsAsTheApplicationAndFollowsDecisions(BootApplication application) throws Exception {
        Http shop = BootApplication.port(SHOPS.get(application), "sidecar");
        StubAgent agent = AGENTS.get(application);
        int earlier = agent.requests().size();
        shop.get("/shop/broken");
        agent.requests(earlier + 1);
        shop.get("/shop/missing");
        agent.requests(earlier + 2);
        agent.decide("'classes':[{'queueLimit':0}]");
        assertThat(shop.status("/shop/gate/hold")).isEqualTo(200);
        HttpResponse<String> refusal = shop.get("/shop/cheap");
        assertThat(refusal.statusCode()).isEqualTo(429);
        assertThat(refusal.headers().firstValue("Retry-After")).isPresent();
        assertThat(shop.status("/shop/actuator/health")).isIn(200, 404);
        shop.get("/shop/gate/release");
        agent.requests(earlier + 4);
        assertThat(agent.requests().subList(earlier, earlier + 2))
                .extracting(RequestEvent::service, RequestEvent::route, RequestEvent::outcome)
                .containsExactly(
                        tuple("shop", "GET /broken", Outcome.ERROR),
                        tuple("shop", application.reactive() ? "GET /missing" : "GET /shop/missing", Outcome.OK));
    }

    @ParameterizedTest
    @EnumSource(names = {"MVC_3", "MVC_4"})
    void withNoPropertyOrAGateOfItsOwnNothingHappens(BootApplication application) throws IOException {
        assertThat(outcome(SHOPS.get(application), "unset")).endsWith("gates []");
        assertThat(outcome(SHOPS.get(application), "own")).endsWith("gates [gate]");
    }

    @ParameterizedTest
    @EnumSource(names = {"MVC_3", "MVC_4"})
    void aBadValueStopsTheStartAndIsNamed(BootApplication application) throws IOException {
        for (Bad bad : BAD) {
            assertThat(outcome(SHOPS.get(application), bad.start()))
                    .startsWith("failed")
                    .contains(bad.named());
        }
    }
}
