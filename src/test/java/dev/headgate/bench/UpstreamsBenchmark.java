package dev.headgate.bench;

import static dev.headgate.gate.StubAgent.eventually;

import com.sun.net.httpserver.HttpServer;
import dev.headgate.Child;
import dev.headgate.Http;
import dev.headgate.Outside;
import dev.headgate.demo.Broker;
import dev.headgate.demo.Load;
import dev.headgate.simulate.Trace;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Express and gunicorn on PostgreSQL, through a surge to twice their pool's capacity and through a hang of one route's dependency.
 * Arguments: a pattern for the rows to run, such as {@code express .* surge}; the database's JDBC URL; a scratch folder.
 */
public final class UpstreamsBenchmark {
    static final String HEADGATE = "target/headgate-dist/headgate/bin/headgate";
    private static final double OBJECTIVE = 0.5;
    private static final double CALM = 10;
    private static final double END = 30;
    private static final double OTHER_RATE = 40;

    /** {@code capacity} is its pool's, in requests a second. {@code workers} is 0 where they are not scarce. */
    private record Server(String name, double capacity, int workers) {}

    private UpstreamsBenchmark() {}

    public static void main(String[] arguments) {
        String database = arguments[1].substring("jdbc:".length());
        System.out.println(
                "server    control  incident  in time, percent: of the pool's capacity   of the other routes");
        for (Server server : List.of(new Server("express", 100, 0), new Server("gunicorn", 80, 16))) {
            for (String control : List.of("proxy", "haproxy", "none")) {
                for (String incident : List.of("surge", "hang")) {
                    if (String.join(" ", server.name(), control, incident).matches(arguments[0])) {
                        System.out.println(
                                play(server, control, incident.equals("surge"), database, Path.of(arguments[2])));
                    }
                }
            }
        }
    }

    private static String play(Server server, String control, boolean surge, String database, Path scratch) {
        List<Child> children = new ArrayList<>();
        AtomicBoolean hangs = new AtomicBoolean();
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        try {
            HttpServer partner = partner(hangs, timer);
            try {
                int upstream = Broker.freePort(0);
                children.add(start(
                        server,
                        upstream,
                        database,
                        "http://127.0.0.1:" + partner.getAddress().getPort()));
                int front = control.equals("none") ? upstream : Broker.freePort(0);
                int status = Broker.freePort(0);
                children.addAll(control(control, server, front, upstream, status, scratch));
                eventually().pollInterval(Duration.ofMillis(200)).until(() -> new Http(front).status("/home") == 200);
                var unused = timer.schedule(() -> hangs.set(!surge), (long) CALM, TimeUnit.SECONDS);
                var reason = timer.schedule(
                        () -> control.equals("none")
                                ? ""
                                : new Http(status)
                                        .json("/decisions")
                                        .findPath("reason")
                                        .asText(),
                        (long) END - 5,
                        TimeUnit.SECONDS);
                Load load = new Load(URI.create("http://127.0.0.1:" + front), OBJECTIVE);
                load.play(traffic(server, surge));
                String struck = surge ? "/orders" : "/quote";
                double served = (double)
                        load.tally(route -> route.endsWith(struck), CALM, END).timely();
                return "%-9s %-8s %-8s %42s %21.1f%n    %s"
                        .formatted(
                                server.name(),
                                control,
                                surge ? "surge" : "hang",
                                surge ? "%.1f".formatted(100 * served / (server.capacity() * (END - CALM))) : "",
                                100
                                        * (1
                                                - load.tally(route -> !route.endsWith(struck), CALM, END)
                                                        .missed()),
                                reason.get());
            } finally {
                partner.stop(0);
                timer.shutdownNow();
                for (Child child : children) {
                    child.process().descendants().forEach(ProcessHandle::destroyForcibly);
                    child.process().destroyForcibly();
                    child.close();
                }
            }
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    /** It answers in 20 ms, or never. */
    private static HttpServer partner(AtomicBoolean hangs, ScheduledExecutorService timer) throws IOException {
        HttpServer partner = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 500);
        partner.createContext("/", exchange -> {
            if (!hangs.get()) {
                var unused = timer.schedule(
                        () -> {
                            exchange.sendResponseHeaders(204, -1);
                            exchange.close();
                            return null;
                        },
                        20,
                        TimeUnit.MILLISECONDS);
            }
        });
        partner.start();
        return partner;
    }

    private static Child start(Server server, int port, String database, String partner) throws IOException {
        return server.workers() == 0
                ? Child.start(
                        Map.of("NODE_PATH", "target/upstreams/node_modules"),
                        List.of(Outside.program("node"), "src/test/upstreams/shop.js", "" + port, database, partner))
                : Child.start(
                        Map.of("DATABASE", database, "PARTNER", partner, "PYTHONDONTWRITEBYTECODE", "1"),
                        List.of(
                                Outside.program("gunicorn"),
                                "--chdir=src/test/upstreams",
                                "--bind=127.0.0.1:" + port,
                                "--threads=" + server.workers(),
                                "shop:app"));
    }

    private static List<Child> control(String control, Server server, int front, int upstream, int status, Path scratch)
            throws IOException {
        List<String> command = new ArrayList<>(List.of(HEADGATE, "", "--slo=500ms", "--enforce", "--port=" + status));
        if (control.equals("proxy")) {
            command.set(1, "proxy");
            command.addAll(List.of("--listen=127.0.0.1:" + front, "--upstream=http://127.0.0.1:" + upstream));
            if (server.workers() > 0) {
                command.add("--workers=" + server.workers());
            }
            return List.of(Child.start(Map.of(), command));
        }
        if (!control.equals("haproxy")) {
            return List.of();
        }
        String socket = scratch.resolve(front + ".sock").toString();
        int syslog = Broker.freePort(0);
        command.set(1, "run");
        command.addAll(List.of(
                "--no-kafka", "--syslog-port=" + syslog, "--haproxy-socket=" + socket, "--haproxy-server=app/web1"));
        Child haproxy = Child.start(
                Map.of(
                        "HEADGATE_SOCKET", socket,
                        "HEADGATE_SYSLOG", "127.0.0.1:" + syslog,
                        "FRONTEND_ADDRESS", "127.0.0.1:" + front,
                        "SERVER_ADDRESS", "127.0.0.1:" + upstream,
                        "SERVER_WORKERS", "" + (server.workers() > 0 ? server.workers() : 100)),
                List.of(Outside.program("haproxy"), "-f", "deploy/haproxy/haproxy.cfg"));
        Child agent = Child.start(Map.of(), command);
        eventually().pollInterval(Duration.ofMillis(200)).until(() -> new Http(status).status("/readyz") == 200);
        return List.of(haproxy, agent);
    }

    private static Trace traffic(Server server, boolean surge) {
        TreeMap<Double, String> arrivals = new TreeMap<>();
        SplittableRandom random = new SplittableRandom(Long.getLong("seed", 1));
        for (String route : List.of("GET /orders", "GET /quote", "GET /home")) {
            for (double time = 0; time < END; ) {
                arrivals.put(time + 1e-3 * random.nextDouble(), route);
                double load = surge && time >= CALM ? 2 : 0.4;
                time += random.nextExponential() / (route.endsWith("orders") ? load * server.capacity() : OTHER_RATE);
            }
        }
        return new Trace(
                arrivals.keySet().stream().mapToDouble(time -> time).toArray(),
                new double[arrivals.size()],
                arrivals.values().toArray(String[]::new));
    }
}
