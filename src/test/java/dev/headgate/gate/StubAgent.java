package dev.headgate.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.RequestEvent;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.math.BigDecimal;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Takes events on loopback as an agent does, and answers with whatever decision a test has set. */
public final class StubAgent implements AutoCloseable {
    public static final String NODE = "web-1";

    private final HttpServer server;
    private final Queue<Event> events = new ConcurrentLinkedQueue<>();
    private volatile Answer current = new Answer("", new AtomicInteger());
    private volatile String authorization = "";
    private volatile int failure;
    private long stamp;

    private record Answer(String text, AtomicInteger given) {}

    public StubAgent() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/events", this::exchange);
        server.start();
    }

    private void exchange(HttpExchange exchange) throws IOException {
        try (exchange) {
            String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
            authorization = String.valueOf(exchange.getRequestHeaders().getFirst("Authorization"));
            if (failure != 0) {
                exchange.sendResponseHeaders(failure, -1);
                return;
            }
            body.lines().forEach(line -> events.add(EventJson.read(line.getBytes(UTF_8))));
            Answer now = current;
            byte[] answer = now.text().getBytes(UTF_8);
            now.given().incrementAndGet();
            exchange.sendResponseHeaders(answer.length == 0 ? 204 : 200, answer.length == 0 ? -1 : answer.length);
            exchange.getResponseBody().write(answer);
        }
    }

    public static ConditionFactory eventually() {
        return Awaitility.await()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(5))
                .atMost(Duration.ofSeconds(30));
    }

    /** Uses so much of this thread's CPU time. */
    public static void burn(double seconds) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        long from = threads.getCurrentThreadCpuTime();
        while (threads.getCurrentThreadCpuTime() - from < seconds * 1e9) {
            Thread.onSpinWait();
        }
    }

    public URI address() {
        return URI.create("http://127.0.0.1:" + server.getAddress().getPort());
    }

    public GateBuilder gate() {
        return Gate.builder(NODE).agent(address());
    }

    /** A fresh, enforced decision for one slot and a long queue. Fields given here, with ' for ", override its own. */
    public String decision(String fields) {
        stamp = Math.max(stamp + 1, System.currentTimeMillis());
        return ("{'version':1,'node':'web-1','time':" + BigDecimal.valueOf(stamp, 3) + ",'ttl':60,'enforce':true,"
                        + "'concurrency':1,'classes':[{'queueLimit':1000,'maxWait':60}]"
                        + (fields.isEmpty() ? "" : ",") + fields + "}")
                .replace('\'', '"');
    }

    public void decide(String fields) {
        answer(decision(fields));
    }

    /** Returns when the one gate that reports here has dealt with this answer, as its coming back for another shows. */
    public void answer(String text) {
        current = new Answer(text, new AtomicInteger());
        eventually().until(() -> current.given().get() >= 2);
    }

    /** Answers with this status and takes nothing; 0 to recover. */
    public void failWith(int status) {
        failure = status;
    }

    public String authorization() {
        return authorization;
    }

    public List<RequestEvent> requests() {
        return all(RequestEvent.class);
    }

    /** Waits for so many. */
    public List<RequestEvent> requests(int count) {
        return eventually().until(this::requests, seen -> seen.size() >= count);
    }

    public List<Heartbeat> heartbeats() {
        return all(Heartbeat.class);
    }

    private <T extends Event> List<T> all(Class<T> type) {
        return events.stream().filter(type::isInstance).map(type::cast).toList();
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
