package dev.headgate.agent.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.headgate.Http;
import dev.headgate.Ports;
import dev.headgate.agent.Agent;
import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.HttpSettings;
import dev.headgate.agent.StartException;
import dev.headgate.agent.fleet.WallClock;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.Heartbeat;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URLEncoder;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class HttpTest {
    private static final String EVENT = "{\"node\":\"web-1\",\"heartbeat\":1790000001}";

    private final Agent agent = Agent.live(AgentSettings.of(ControlSettings.of(Objective.DEFAULT, 4)));

    @AfterEach
    void stop() {
        agent.close();
    }

    private Http serve(HttpSettings settings) {
        Http http = new Http(agent.serve(settings));
        agent.started();
        return http;
    }

    private static String raw(int port, String request) throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            socket.setSoTimeout(20_000);
            socket.getOutputStream().write(request.getBytes(UTF_8));
            return new String(socket.getInputStream().readAllBytes(), UTF_8);
        }
    }

    @Test
    void postedEventsComeBackAsDecisionsAndMetricsWhateverTheNodeIsCalled() throws Exception {
        Http http = serve(HttpSettings.loopback(0));
        String node = "a \"b\"\\\n} c";
        String event = new String(EventJson.write(new Heartbeat(node, 1_790_000_001, 0, 0, 0)), UTF_8);
        await().until(() -> http.post("/events?node=" + URLEncoder.encode(node, UTF_8), "junk\n" + event)
                        .statusCode()
                == 200);
        assertThat(http.json("/decisions").at("/0/node").asText()).isEqualTo(node);
        assertThat(http.get("/metrics").body()).contains("headgate_concurrency{node=\"a \\\"b\\\"\\\\\\n} c\"}");
        assertThat(http.metric("headgate_bad_events_total")).isPositive();
        assertThat(List.of(http.status("/healthz"), http.status("/readyz"), http.status("/decisions/absent")))
                .containsExactly(200, 200, 404);
    }

    @Test
    void aWebPageCanNeitherPostNorReadThroughAnotherName() throws IOException {
        Http http = serve(HttpSettings.loopback(0));
        assertThat(http.post("/events", EVENT, "Origin", "http://page.example").statusCode())
                .isEqualTo(403);
        assertThat(raw(http.port(), "GET /decisions HTTP/1.1\r\nHost: page.example\r\nConnection: close\r\n\r\n"))
                .startsWith("HTTP/1.1 403");
        assertThat(agent.fleet().events()).isZero();
    }

    @Test
    void aTokenIsRequiredOnceSetAndNeverShown() {
        Http http = serve(new HttpSettings(HttpSettings.loopback(0).address(), "s3cret", Optional.empty()));
        assertThat(http.post("/events", EVENT).statusCode()).isEqualTo(401);
        assertThat(http.post("/events", EVENT, "Authorization", "Bearer wrong").body())
                .doesNotContain("s3cret");
        assertThat(http.post("/events", EVENT, "Authorization", "Bearer s3cret").statusCode())
                .isEqualTo(204);
    }

    @Test
    void beyondLoopbackNothingCanBePostedWithoutAToken() {
        // The routes believe that they listen everywhere; the socket is on loopback.
        HttpSettings everywhere = new HttpSettings(new InetSocketAddress(0), "", Optional.empty());
        try (WallClock clock = new WallClock(agent.fleet());
                HttpServer server = new HttpServer(
                        HttpSettings.loopback(0),
                        new Endpoints(everywhere, agent, Optional.of(new EventPosts(clock))))) {
            assertThat(new Http(server.port()).post("/events", EVENT).body()).contains("HEADGATE_TOKEN");
            assertThat(agent.fleet().events()).isZero();
        }
    }

    @Test
    void metricsCanBeExposedAlone() throws IOException {
        Http metrics = new Http(Ports.free());
        serve(new HttpSettings(
                HttpSettings.loopback(0).address(),
                "",
                Optional.of(HttpSettings.loopback(metrics.port()).address())));
        assertThat(List.of(
                        metrics.status("/metrics"),
                        metrics.status("/decisions"),
                        metrics.post("/events", EVENT).statusCode()))
                .containsExactly(200, 404, 404);
    }

    @Test
    void largeBodiesAndSlowClientsAreTurnedAway() throws IOException {
        Http http = serve(HttpSettings.loopback(0));
        String head = "POST /events HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: ";
        assertThat(raw(http.port(), head + (EventPosts.MAX_BODY + 1) + "\r\n\r\n"))
                .startsWith("HTTP/1.1 413");
        assertThat(raw(http.port(), head + "100\r\n\r\n{")).startsWith("HTTP/1.1 408");
    }

    @Test
    void aPortInUseIsNamed() {
        int port = serve(HttpSettings.loopback(0)).port();
        assertThatThrownBy(() -> agent.serve(HttpSettings.loopback(port)))
                .isInstanceOf(StartException.class)
                .hasMessageContaining("port " + port);
    }

    @Test
    void aDecisionIsFoundByItsEncodedNameWhateverThatHolds() throws Exception {
        Http http = serve(HttpSettings.loopback(0));
        List<String> nodes = List.of("app/web1", "a\\b", "100%", "%2F", "a//b", "../../metrics", "a;b+c d?", "é\n€");
        for (String node : nodes) {
            http.post("/events", new String(EventJson.write(new Heartbeat(node, 1_790_000_001, 0, 0, 0)), UTF_8));
        }
        for (String node : nodes) {
            String name = URLEncoder.encode(node, UTF_8).replace("+", "%20");
            await().untilAsserted(() ->
                    assertThat(http.status("/decisions/" + name)).as(name).isEqualTo(200));
            assertThat(http.json("/decisions/" + name).get("node").asText()).isEqualTo(node);
            assertThat(http.get("/services/" + name).body()).contains("no such service");
        }
        assertThat(http.status("/decisions/app/web1")).isEqualTo(200);
        assertThat(raw(http.port(), "GET /decisions/%zz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"))
                .startsWith("HTTP/1.1 400");
    }
}
