package dev.headgate.proxy;

import static dev.headgate.gate.StubAgent.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.headgate.Child;
import dev.headgate.Http;
import dev.headgate.Outside;
import dev.headgate.agent.Agent;
import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.KafkaSettings;
import dev.headgate.cli.Main;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.demo.Broker;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.regex.Pattern;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code headgate proxy} as a process of its own. */
class ProxyCommandTest {
    private final Semaphore slowBegun = new Semaphore(0);
    private final Semaphore slowMayEnd = new Semaphore(0);
    private final HttpServer upstream =
            HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

    ProxyCommandTest() throws IOException {
        upstream.createContext("/", exchange -> {
            if (exchange.getRequestURI().getPath().equals("/slow")) {
                slowBegun.release();
                slowMayEnd.acquireUninterruptibly();
            }
            exchange.getResponseHeaders()
                    .set("X-For", exchange.getRequestHeaders().getFirst("X-Forwarded-For"));
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        upstream.start();
    }

    @AfterEach
    void stop() {
        slowMayEnd.release();
        upstream.stop(0);
    }

    private static ConditionFactory soon() {
        return eventually().pollInterval(Duration.ofMillis(100)).atMost(Duration.ofMinutes(1));
    }

    private Child start(String... flags) throws IOException {
        List<String> arguments = new ArrayList<>(List.of(
                "proxy",
                "--listen=0",
                "--port=0",
                "--upstream=http://127.0.0.1:" + upstream.getAddress().getPort()));
        arguments.addAll(List.of(flags));
        Child proxy = Child.headgate("96m", Map.of(), arguments.toArray(String[]::new));
        soon().until(() ->
                proxy.output().contains(" to 127") || !proxy.process().isAlive());
        return proxy;
    }

    private static Http port(Child proxy, String after) throws IOException {
        var found = Pattern.compile(after + "127.0.0.1:(\\d+)").matcher(proxy.output());
        assertThat(found.find()).as(proxy.output()).isTrue();
        return new Http(Integer.parseInt(found.group(1)));
    }

    @Test
    void itFollowsItsFileShowsItsGateStandsBehindNginxAndDrainsOnASignal(@TempDir Path folder) throws Exception {
        Path config = Files.writeString(folder.resolve("headgate.yaml"), "slo: 1m\nworkers: 4\n");
        try (Child proxy = start("--config=" + config)) {
            Http front = port(proxy, "Passing ");
            Http admin = port(proxy, "at http://");
            assertThat(front.status("/items/42")).isEqualTo(204);
            soon().until(() -> admin.json("/gate").get("mode").asText().equals("OBSERVING"));

            Files.writeString(config, "slo: 1m\nworkers: 4\nenforce: true\n");
            soon().until(() -> admin.json("/gate").get("mode").asText().equals("ENFORCING"));
            assertThat(admin.get("/gate").body()).contains("GET /items/{id}");
            assertThat(admin.get("/").body()).contains("<h1>Headgate</h1>");
            soon().until(() -> admin.metric("headgate_gate_resource_wait_seconds_count{resource=\"workers\"}") == 1);
            assertThat(admin.metric("headgate_proxy_faults_total")).isZero();
            assertThat(admin.post("/gate", "{\"enforce\":false}", "Origin", "http://a.invalid")
                            .statusCode())
                    .isEqualTo(403);
            assertThat(admin.post("/gate", "{\"enforce\":false}").body()).contains("\"switchedOff\":true");
            assertBehindNginx(front.port(), folder);

            var slow = front.getLater("/slow");
            slowBegun.acquire();
            proxy.process().toHandle().destroy();
            soon().until(() -> admin.status("/readyz") == 503);
            slowMayEnd.release();
            assertThat(slow.join().statusCode()).isEqualTo(204);
            assertThat(proxy.exitStatus()).isZero();
        }
    }

    private static void assertBehindNginx(int proxy, Path folder) throws IOException {
        Http edge = new Http(Broker.freePort(0));
        String recipe = Files.readString(Path.of("deploy/nginx/headgate.conf"))
                .replace(":8080;", ":" + proxy + ";")
                .replace(":8000;", ":" + edge.port() + ";");
        Path config = Files.writeString(
                folder.resolve("nginx.conf"),
                "daemon off; master_process off; pid pid; error_log stderr; events {} http { access_log off;\n" + recipe
                        + "}");
        try (Child nginx = Child.start(
                Map.of(), List.of(Outside.program("nginx"), "-p", folder.toString(), "-c", config.toString()))) {
            soon().until(() -> edge.status("/page") == 204);
            assertThat(edge.get("/page").headers().firstValue("X-For")).hasValue("127.0.0.1, 127.0.0.1");
        }
    }

    @Test
    void aFleetOnKafkaCanDecideForIt() throws Exception {
        try (Broker broker = new Broker(0, Map.of()).start();
                Agent fleet = Agent.live(AgentSettings.of(ControlSettings.of(Objective.DEFAULT, Double.NaN)))) {
            fleet.connect(KafkaSettings.of(broker.address()));
            try (Child proxy = start("--bootstrap-servers=" + broker.address(), "--node=web-7", "--service=shop")) {
                Http admin = port(proxy, "at http://");

                soon().until(() -> admin.json("/").get("mode").asText().equals("ENFORCING"));
                assertThat(fleet.fleet().node("web-7").orElseThrow().service()).isEqualTo("shop");
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "--slo=1s,--upstream must be like",
        "--upstream=https://127.0.0.1,no TLS",
        "--upstream=http://ada:secret@127.0.0.1,no TLS",
        "--upstream=http://127.0.0.1:1/app,or path",
        "--upstream=localhost:8080,the proxy's own address",
        "--upstream=localhost:1 --listen=here,--listen is 'here'",
        "--upstream=localhost:1 --tenant-header=a:b,--tenant-header",
        "--upstream=localhost:1 --listen=0 --route-pattern=users,users",
        "--upstream=localhost:1 --refusal-status=500,not 503 or 429"
    })
    void aBadSettingIsNamed(String flags, String message) {
        StringWriter err = new StringWriter();

        int status = Main.run(("proxy " + flags).split(" ", -1), Map.of(), new PrintWriter(err), new PrintWriter(err));

        assertThat(status).isEqualTo(2);
        assertThat(err.toString()).contains(message).doesNotContain("secret");
    }
}
