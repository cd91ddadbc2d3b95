package dev.headgate.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.headgate.Child;
import dev.headgate.Http;
import dev.headgate.Outside;
import dev.headgate.demo.Broker;
import dev.headgate.demo.Load;
import dev.headgate.demo.WebServer;
import dev.headgate.simulate.Trace;
import dev.headgate.study.Workload;
import dev.headgate.wire.ClassLimit;
import dev.headgate.wire.Discipline;
import dev.headgate.wire.Limits;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Debian's HAProxy with the shipped configuration, before a backend that holds each request until told. */
class HaproxyTest {
    private static final String SERVER = "app/web1";
    private static final Path SHIPPED = Path.of("deploy/haproxy/haproxy.cfg");

    @TempDir
    Path folder;

    private final List<String> started = new CopyOnWriteArrayList<>();
    private final Semaphore mayFinish = new Semaphore(0);
    private final Deque<AutoCloseable> open = new ArrayDeque<>();
    private Map<String, String> environment;
    private RuntimeSocket socket;
    private Http front;
    private int syslogPort;

    @BeforeEach
    void startBackend() throws IOException {
        com.sun.net.httpserver.HttpServer backend = com.sun.net.httpserver.HttpServer.create(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 200);
        ExecutorService threads = Executors.newCachedThreadPool();
        backend.setExecutor(threads);
        backend.createContext("/", exchange -> {
            started.add(exchange.getRequestURI().getPath());
            mayFinish.acquireUninterruptibly();
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
        backend.start();
        open.push(() -> {
            mayFinish.release(10_000);
            backend.stop(0);
            threads.shutdown();
        });
        socket = new RuntimeSocket(folder.resolve("s"));
        front = new Http(Broker.freePort(0));
        syslogPort = Broker.freePort(0);
        environment = new HashMap<>(Map.of(
                "HEADGATE_SOCKET",
                socket.path().toString(),
                "HEADGATE_SYSLOG",
                "127.0.0.1:" + syslogPort,
                "FRONTEND_ADDRESS",
                "127.0.0.1:" + front.port(),
                "SERVER_ADDRESS",
                "127.0.0.1:" + backend.getAddress().getPort()));
    }

    @AfterEach
    void stop() throws Exception {
        while (!open.isEmpty()) {
            open.pop().close();
        }
    }

    private Child haproxy(Path config, String... flags) throws IOException {
        Child child = Child.start(
                environment,
                Stream.concat(
                                Stream.of(Outside.program("haproxy"), "-db", "-f", config.toString()),
                                Arrays.stream(flags))
                        .toList());
        open.push(child);
        await().ignoreExceptions()
                .untilAsserted(() -> assertThat(socket.ask("show info"))
                        .as(child.output())
                        .contains("Pid: " + child.process().pid() + "\n"));
        return child;
    }

    /** With a queue timeout that a slow test machine cannot reach. */
    private Path patientConfig() throws IOException {
        for (String map : List.of("app.routes.map", "app.limits.map")) {
            Files.copy(SHIPPED.resolveSibling(map), folder.resolve(map));
        }
        return Files.writeString(
                folder.resolve("haproxy.cfg"),
                Files.readString(SHIPPED).replace("timeout queue 1s", "timeout queue 30s"));
    }

    private String stat(String row, String column) throws IOException {
        List<List<String>> rows = socket.ask("show stat")
                .lines()
                .map(line -> List.of(line.split(",", -1)))
                .toList();
        return rows.stream()
                .filter(each -> each.get(0).equals("app") && each.get(1).equals(row))
                .findFirst()
                .orElseThrow()
                .get(rows.get(0).indexOf(column));
    }

    private Haproxy actuator() {
        return new Haproxy(socket.path(), List.of(SERVER));
    }

    private static Limits twoClasses(Discipline discipline, Map<String, Integer> routes) {
        return new Limits(
                1,
                discipline,
                List.of(new ClassLimit(0.01, 10, 1, 0), new ClassLimit(1, 3, 1, 0)),
                routes,
                1,
                Set.of(),
                Map.of());
    }

    /** Sends each once the one before is in place, and gives the order in which the backend then gets them. */
    private List<String> serviceOrder(ThrowingCallable whileQueued, String... paths) throws Throwable {
        List<CompletableFuture<HttpResponse<String>>> answers = new ArrayList<>();
        for (String path : paths) {
            answers.add(front.getLater(path));
            await().pollDelay(Duration.ofMillis(5))
                    .until(() -> started.size() + Integer.parseInt(stat("BACKEND", "qcur")) == answers.size());
        }
        assertThat(started).as("the limit holds").hasSize(1);
        whileQueued.call();
        mayFinish.release(paths.length);
        assertThat(answers).allMatch(answer -> answer.join().statusCode() == 200);
        return started;
    }

    @Test
    void holdsTheLimitLetsCheapRoutesOvertakeAndRefusesAtTheThreshold() throws Throwable {
        haproxy(patientConfig());
        actuator()
                .apply(Map.of(
                        SERVER, Decisions.of(SERVER, 60, twoClasses(Discipline.FIFO, Map.of("GET /items/{id}", 0)))));
        assertThat(serviceOrder(
                        () -> {
                            HttpResponse<String> refused = front.get("/export");
                            assertThat(refused.statusCode()).isEqualTo(503);
                            assertThat(refused.headers().firstValue("Retry-After"))
                                    .hasValue("1");
                        },
                        "/a",
                        "/b",
                        "/c",
                        "/d",
                        "/items/7"))
                .containsExactly("/a", "/items/7", "/b", "/c", "/d");
    }

    @Test
    void servesTheNewestFirstUnderLifo() throws Throwable {
        haproxy(patientConfig());
        actuator().apply(Map.of(SERVER, Decisions.of(SERVER, 60, twoClasses(Discipline.LIFO, Map.of()))));
        assertThat(serviceOrder(() -> {}, "/a", "/b", "/c", "/d")).containsExactly("/a", "/d", "/c", "/b");
    }

    @Test
    void aRouteCannotInjectACommand() throws IOException {
        haproxy(SHIPPED);
        Map<String, Integer> routes = Stream.of(
                        "x 0\n\nset maxconn server app/web1 77\n",
                        "; set maxconn server app/web1 77",
                        "GET /(a[\\",
                        "GET /é <<",
                        "/" + "é".repeat(500))
                .collect(Collectors.toMap(route -> route, route -> 0));
        actuator().apply(Map.of(SERVER, Decisions.of(SERVER, 60, twoClasses(Discipline.FIFO, routes))));
        assertThat(stat("web1", "slim")).isEqualTo("1");
    }

    @Test
    void appliesAgainAfterAReloadAndRestoresWhenTheLeaseRunsOutOrItStops() throws Exception {
        Child first = haproxy(SHIPPED);
        Actuation actuation = new Actuation(actuator());
        open.push(actuation);
        actuation.offer(Decisions.of(SERVER, 60, Decisions.concurrency(7)));
        await().until(() -> stat("web1", "slim").equals("7"));
        haproxy(SHIPPED, "-sf", Long.toString(first.process().pid()));
        await().until(() -> stat("web1", "slim").equals("7")
                && socket.ask("show map app.limits.map").contains("until"));
        actuation.offer(Decisions.of(SERVER, 0.5, Decisions.concurrency(7)));
        await().until(() -> stat("web1", "slim").equals("100"));
        actuation.offer(Decisions.of("default", 60, Decisions.concurrency(9)));
        await().until(() -> stat("web1", "slim").equals("9"));
        actuation.close();
        assertThat(stat("web1", "slim")).isEqualTo("100");
        assertThat(socket.ask("show map app.limits.map") + socket.ask("show map app.routes.map"))
                .isEmpty();
    }

    @Test
    void aConfigurationWithoutTheMapsStillGetsMaxconn() throws IOException {
        haproxy(Files.write(
                folder.resolve("plain.cfg"),
                Files.readAllLines(SHIPPED).stream()
                        .filter(line -> !line.matches("\\s*(http-request|acl) .*"))
                        .toList()));
        assertThat(actuator().hasMaps()).isFalse();
        actuator().apply(Map.of(SERVER, Decisions.of(SERVER, 60, Decisions.concurrency(3))));
        assertThat(stat("web1", "slim")).isEqualTo("3");
    }

    @Test
    void theAgentControlsAnOverloadedBackendFromHaproxysOwnLog() throws Exception {
        WebServer backend = new WebServer(1, Optional.empty());
        open.push(backend);
        environment.put("SERVER_ADDRESS", backend.address().getAuthority());
        haproxy(SHIPPED);
        Http status = new Http(Broker.freePort(0));
        Child agent = Child.headgate(
                "64m",
                Map.of(),
                "run",
                "--no-kafka",
                "--syslog-port=" + syslogPort,
                "--port=" + status.port(),
                "--cores=1",
                "--slo=500ms",
                "--enforce",
                "--haproxy-socket=" + socket.path(),
                "--haproxy-server=" + SERVER);
        open.push(agent);
        await().atMost(Duration.ofSeconds(30)).until(() -> status.status("/readyz") == 200);
        Trace calm = Workload.POISSON.generate(150, 0.01, 0, 1).atLoad(0.4, 1);
        Load.Tally tally = new Load(URI.create("http://127.0.0.1:" + front.port()), 0.5)
                .play(calm.then(Workload.POISSON.generate(1500, 0.01, 0, 2).atLoad(1.5, 1)));
        JsonNode decision = status.json("/decisions/" + SERVER);
        assertThat(Integer.parseInt(stat("web1", "slim"))).isBetween(1, 4);
        assertThat(decision.at("/routes/GET ~1cost-1").asInt())
                .as(decision.toString())
                .isLessThan(decision.at("/routes/GET ~1cost-16").asInt());
        assertThat(tally.refused()).isPositive();
        assertThat(tally.missed()).isLessThan(0.5);
        agent.process().destroy();
        assertThat(agent.exitStatus()).isZero();
        assertThat(stat("web1", "slim")).isEqualTo("100");
    }
}
