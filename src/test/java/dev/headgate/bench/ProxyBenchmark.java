package dev.headgate.bench;

import static dev.headgate.gate.StubAgent.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.headgate.Child;
import dev.headgate.Http;
import dev.headgate.Outside;
import dev.headgate.demo.Broker;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** The proxy beside nginx and HAProxy as plain proxies, each with one thread, before an nginx that answers at once. */
public final class ProxyBenchmark {
    private static final int ROUNDS = 3;
    private static final int RATE = 1000;
    private static final int SECONDS = 4;
    private static final int WARM_UP_SECONDS = 25;

    private final Path folder = Files.createTempDirectory("headgate-proxies");
    private final List<Child> children = new ArrayList<>();
    private final Map<String, Integer> ports = new LinkedHashMap<>();

    private ProxyBenchmark() throws IOException {
        for (String name : List.of("direct", "nginx", "haproxy", "headgate")) {
            ports.put(name, Broker.freePort(0));
        }
    }

    public static void main(String[] arguments) throws Exception {
        ProxyBenchmark benchmark = new ProxyBenchmark();
        try {
            benchmark.run();
        } finally {
            for (Child child : benchmark.children) {
                child.close();
            }
        }
    }

    private void nginx(String name, String upstreams, String location) throws IOException {
        Path config = Files.writeString(
                folder.resolve(name + ".conf"), """
                daemon off; master_process off; pid %s.pid; error_log stderr;
                events {}
                http { access_log off; keepalive_requests 10000000; %s server { listen 127.0.0.1:%d; location / { %s } } }
                """.formatted(name, upstreams, ports.get(name), location));
        children.add(Child.start(
                Map.of(), List.of(Outside.program("nginx"), "-p", folder.toString(), "-c", config.toString())));
    }

    private Child start() throws IOException {
        String upstream = "127.0.0.1:" + ports.get("direct");
        nginx("direct", "", "return 200 ok;");
        nginx(
                "nginx",
                "upstream app { server " + upstream + "; keepalive 64; keepalive_requests 10000000; }",
                "proxy_pass http://app; proxy_http_version 1.1; proxy_set_header Connection '';");
        Path haproxy = Files.writeString(folder.resolve("haproxy.cfg"), """
                global
                  nbthread 1
                listen app
                  mode http
                  timeout client 30s
                  timeout server 30s
                  timeout connect 3s
                  http-reuse always
                  bind 127.0.0.1:%d
                  server web %s
                """.formatted(ports.get("haproxy"), upstream));
        children.add(Child.start(Map.of(), List.of(Outside.program("haproxy"), "-f", haproxy.toString())));
        Child headgate = Child.start(
                Map.of(),
                List.of(
                        UpstreamsBenchmark.HEADGATE,
                        "proxy",
                        "--listen=127.0.0.1:" + ports.get("headgate"),
                        "--upstream=http://" + upstream,
                        "--port=0",
                        "--slo=500ms",
                        "--enforce"));
        children.add(headgate);
        ports.values()
                .forEach(port -> eventually()
                        .pollInterval(Duration.ofMillis(200))
                        .until(() -> new Http(port).status("/") == 200));
        return headgate;
    }

    private void run() throws Exception {
        Child headgate = start();
        latency(ports.get("headgate"), WARM_UP_SECONDS);
        Map<String, double[]> latencies = measure(port -> latency(port, SECONDS));
        String steady = resident(headgate);
        throughput(ports.get("headgate"), WARM_UP_SECONDS);
        Map<String, double[]> throughputs = measure(port -> throughput(port, SECONDS));
        System.out.println("           added at the median, ms   requests a second   of nginx's");
        for (String name : ports.keySet()) {
            System.out.printf(
                    "%-10s %23.3f %19.0f %12.2f%n",
                    name,
                    median(latencies.get(name)) - median(latencies.get("direct")),
                    median(throughputs.get(name)),
                    median(throughputs.get(name)) / median(throughputs.get("nginx")));
        }
        System.out.println(
                "Resident at " + RATE + " requests a second: " + steady + "; after the highest: " + resident(headgate));
    }

    private interface Trial {
        double of(int port) throws Exception;
    }

    /** In turns, so that a busy moment of the machine meets them all. */
    private Map<String, double[]> measure(Trial trial) throws Exception {
        Map<String, double[]> figures = new LinkedHashMap<>();
        for (int round = 0; round < ROUNDS; round++) {
            for (Map.Entry<String, Integer> each : ports.entrySet()) {
                figures.computeIfAbsent(each.getKey(), name -> new double[ROUNDS])[round] = trial.of(each.getValue());
            }
        }
        return figures;
    }

    /** The median in milliseconds, of requests that are sent on schedule over one connection. */
    private static double latency(int port, int seconds) throws IOException {
        double[] millis = new double[RATE * seconds];
        byte[] request = "GET /items/42 HTTP/1.1\r\nHost: localhost\r\n\r\n".getBytes(ISO_8859_1);
        byte[] answer = new byte[4096];
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            socket.setTcpNoDelay(true);
            InputStream in = socket.getInputStream();
            long start = System.nanoTime();
            for (int i = 0; i < millis.length; i++) {
                LockSupport.parkNanos(start + i * (1_000_000_000L / RATE) - System.nanoTime());
                long sent = System.nanoTime();
                socket.getOutputStream().write(request);
                for (int count = 0; count < 2 || answer[count - 1] != 'k' || answer[count - 2] != 'o'; ) {
                    count += in.read(answer, count, answer.length - count);
                }
                millis[i] = (System.nanoTime() - sent) / 1e6;
            }
        }
        return median(millis);
    }

    private static double throughput(int port, int seconds) throws Exception {
        String report = Child.run(
                Outside.program("wrk"), "-t1", "-c32", "-d" + seconds, "http://127.0.0.1:" + port + "/items/42");
        if (report.contains("Non-2xx") || report.contains("Socket errors")) {
            throw new IllegalStateException(report);
        }
        return Double.parseDouble(report.replaceFirst("(?s).*Requests/sec: +([\\d.]+).*", "$1"));
    }

    private static String resident(Child child) throws IOException {
        String status = Files.readString(Path.of("/proc/" + child.process().pid() + "/status"));
        return Long.parseLong(status.replaceFirst("(?s).*VmRSS:\\s*(\\d+).*", "$1")) * 1024 / 1_000_000 + " MB";
    }

    private static double median(double[] values) {
        return Arrays.stream(values).sorted().toArray()[values.length / 2];
    }
}
