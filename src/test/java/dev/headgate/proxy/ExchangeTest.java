package dev.headgate.proxy;

import static dev.headgate.gate.StubAgent.eventually;
import static dev.headgate.proxy.Rig.read;
import static dev.headgate.proxy.Rig.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.headgate.gate.Gate;
import dev.headgate.gate.Permit;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The test is both the client and the upstream, and so decides the order of every step. */
@Timeout(60)
@Execution(ExecutionMode.CONCURRENT)
class ExchangeTest {
    private static final String GET = "GET /page HTTP/1.1|Host: a||";
    private static final String OK = "HTTP/1.1 200 OK|Content-Length: 2||ok";

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final List<Socket> sockets = new ArrayList<>();
    private Rig rig = new Rig(listener.getLocalPort());

    ExchangeTest() throws IOException {}

    @AfterEach
    void close() throws IOException {
        for (Socket socket : sockets) {
            socket.close();
        }
        listener.close();
        rig.close();
    }

    private Gate gate() {
        return rig.control.gate;
    }

    private void restart(int workers, int timeoutSeconds) throws IOException {
        rig.close();
        rig = new Rig(listener.getLocalPort(), workers, timeoutSeconds);
    }

    private Socket client(String text) throws IOException {
        sockets.add(rig.send(text));
        return sockets.get(sockets.size() - 1);
    }

    /** The next connection to the upstream, once a head has come through it that starts so. */
    private Socket upstream(String start) throws IOException {
        Socket socket = listener.accept();
        socket.setSoTimeout(20_000);
        socket.setTcpNoDelay(true);
        sockets.add(socket);
        assertThat(read(socket, "||")).startsWith(start);
        return socket;
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '~',
            value = {
                "GET / HTTP/1.1~200 Fine|Set-Cookie: a|set-cookie: b|Keep-Alive: 1|Content-Length: 1||x~200 Fine|Set-Cookie: a|set-cookie: b|Content-Length: 1|Connection: close||x",
                "GET / HTTP/1.1~200 OK|Transfer-Encoding: chunked||1|x|0|X-Sum: 1||~200 OK|Transfer-Encoding: chunked|Connection: close||1|x|0|X-Sum: 1||",
                "GET / HTTP/1.0~200 OK|Transfer-Encoding: chunked||1|x|0||~200 OK|Connection: close||x",
                "GET / HTTP/1.1~200 OK||x~200 OK|Transfer-Encoding: chunked|Connection: close||1|x|0||",
                "HEAD / HTTP/1.1~200 OK|Content-Length: 9||~200 OK|Content-Length: 9|Connection: close||",
                "GET / HTTP/1.1~304 Not Modified|Content-Length: 9||~304 Not Modified|Content-Length: 9|Connection: close||",
                "GET / HTTP/1.1~103 Early Hints|Link: <a>||HTTP/1.1 204 No Content||~103 Early Hints|Link: <a>||HTTP/1.1 204 No Content|Connection: close||",
                "GET / HTTP/1.1~302 Found|Location: http://elsewhere.invalid/|Content-Length: 0||~302 Found|Location: http://elsewhere.invalid/|Content-Length: 0|Connection: close||",
                "GET / HTTP/1.1~200 OK|Transfer-Encoding: chunked||1|x|~200 OK|Transfer-Encoding: chunked|Connection: close||1|x|"
            })
    void aResponsePassesAsItIsAndOneThatIsCutShortStaysSo(String line, String sent, String got) throws IOException {
        Socket client = client(line + "|Host: a|Connection: close||");
        try (Socket upstream = upstream(line.split(" ", 2)[0])) {
            write(upstream, "HTTP/1.1 " + sent);
        }

        assertThat(read(client, "")).isEqualTo("HTTP/1.1 " + got);
        eventually().until(() -> gate().running() == 0);
    }

    @Test
    void pipelinedRequestsAreAnsweredInOrderOverOneConnection() throws IOException {
        Socket client = client(GET + "POST /users/zo\u00c3\u00ab HTTP/1.1|Host: a|Content-Length: 2||hi");
        Socket upstream = upstream("GET /page");
        write(upstream, OK);
        assertThat(read(upstream, "||hi")).startsWith("POST /users/zo\u00c3\u00ab ");
        write(upstream, "HTTP/1.1 500 Oops|Content-Length: 0||");

        assertThat(read(client, "0||")).containsSubsequence("200 OK", "500 Oops");
        assertThat(rig.control.agent.requests(2))
                .extracting(event -> event.route() + " " + event.outcome())
                .containsExactly("GET /page OK", "POST /users/{name} ERROR");
    }

    @Test
    void theUpstreamSaysWhetherABodyIsWanted() throws IOException {
        String head = "PUT /a HTTP/1.1|Host: a|Expect: 100-continue|Content-Length: 2||";
        Socket client = client(head);
        Socket upstream = upstream("PUT /a");
        write(upstream, "HTTP/1.1 100 Continue||");
        assertThat(read(client, "||")).isEqualTo("HTTP/1.1 100 Continue||");
        write(client, "hi");
        assertThat(read(upstream, "hi")).isEqualTo("hi");
        write(upstream, OK);
        assertThat(read(client, "ok")).doesNotContain("close");

        Socket unwanted = client(head.replace("/a", "/b"));
        read(upstream, "||");
        write(upstream, "HTTP/1.1 413 Too Large|Content-Length: 0||");
        assertThat(read(unwanted, "")).startsWith("HTTP/1.1 413").contains("Connection: close");
    }

    @Test
    void eventsPassOneByOneAndTheirStreamTakesNoWorker() throws IOException {
        restart(1, 300);
        Socket client = client(GET);
        Socket upstream = upstream("GET");
        write(upstream, "HTTP/1.1 200 OK|Content-Type: text/event-stream|Transfer-Encoding: chunked||3|one|");
        read(client, "one|");
        eventually().until(() -> gate().running() == 0 && rig.control.figure("workers", "inUse") == 0);
        write(upstream, "3|two|");
        read(client, "two|");

        client.close();
        assertThat(read(upstream, "")).isEmpty();
    }

    @Test
    void aWebSocketBecomesATunnel() throws IOException {
        Socket client = client(
                "GET /ws HTTP/1.1|Host: a|Connection: keep-alive, Upgrade|Upgrade: websocket|Sec-WebSocket-Key: a||");
        Socket upstream = upstream("GET /ws");
        String accepted =
                "HTTP/1.1 101 Switching Protocols|Upgrade: websocket|Connection: Upgrade|Sec-WebSocket-Accept: b||\u0081\u0002yo";
        write(upstream, accepted);
        assertThat(read(client, "yo")).isEqualTo(accepted);

        write(client, "\u0088\u0000GET / HTTP/1.1||");
        client.shutdownOutput();
        assertThat(read(upstream, "")).isEqualTo("\u0088\u0000GET / HTTP/1.1||");
        write(upstream, "bye");
        upstream.close();
        assertThat(read(client, "")).isEqualTo("bye");
        assertThat(gate().running()).isZero();
    }

    /** Writes until the reader stops taking it, and then gives what has been written so far. */
    private static AtomicLong flood(Socket socket, long bytes) throws IOException {
        AtomicLong written = new AtomicLong();
        OutputStream out = socket.getOutputStream();
        new Thread(() -> {
                    try {
                        for (byte[] block = new byte[1 << 16]; written.get() < bytes; written.addAndGet(block.length)) {
                            out.write(block);
                        }
                    } catch (IOException e) {
                        written.set(-1);
                    }
                })
                .start();
        AtomicLong last = new AtomicLong(-2);
        eventually().pollInterval(Duration.ofMillis(300)).until(() -> last.getAndSet(written.get()) == last.get());
        return written;
    }

    @Test
    void aSlowReaderSlowsTheWriterEitherWayAndIsNoSlowRoute() throws IOException {
        long size = 1L << 28;
        Socket client = client("PUT /file HTTP/1.1|Host: a|Content-Length: " + size + "||");
        Socket upstream = upstream("PUT /file");
        assertThat(flood(client, size)).hasValueBetween(1, size / 4);
        upstream.getInputStream().skipNBytes(size);

        write(upstream, "HTTP/1.1 200 OK|Content-Length: " + size + "||");
        assertThat(flood(upstream, size)).hasValueBetween(1, size / 4);
        assertThat(rig.control.agent.requests(1)).as("it counts no longer").hasSize(1);
        read(client, "||");
        client.getInputStream().skipNBytes(size);
    }

    @Test
    void aShortBodyIsAwaitedBeforeTheGateIsAskedAndNamesItsOperation() throws IOException {
        Socket client = client(
                "POST /graphql HTTP/1.1|Host: a|Content-Type: application/json|Content-Length: 26||{\"operationName\":");
        write(client, "\"Search\"}");
        Socket upstream = upstream("POST /graphql");
        assertThat(read(upstream, "}")).isEqualTo("{\"operationName\":\"Search\"}");
        write(upstream, OK);

        assertThat(rig.control.agent.requests(1))
                .extracting(RequestEvent::route)
                .containsExactly("POST /graphql Search");
    }

    @Test
    void anIdleConnectionThatTheUpstreamDropsCostsAGetNothingAndNoPostIsSentTwice() throws IOException {
        Socket client = client(GET + GET + "POST /pay HTTP/1.1|Host: a|Content-Length: 0||");
        try (Socket first = upstream("GET")) {
            write(first, OK);
            read(first, "||");
        }
        try (Socket second = upstream("GET")) {
            write(second, OK);
            assertThat(read(second, "||")).startsWith("POST");
        }

        assertThat(read(client, "answer\n")).containsSubsequence("200 OK", "200 OK", "502 Bad Gateway");
        assertThat(rig.proxy.faults().of(Faults.Kind.UPSTREAM_FAILED)).isOne();
    }

    @Test
    void anUpstreamThatIsDownOrSilentCostsItsRequestAndNothingSticks() throws IOException {
        restart(1, 1);
        Socket client = client(GET);
        Socket silent = upstream("GET");
        assertThat(read(client, " s\n")).startsWith("HTTP/1.1 504");
        assertThat(read(silent, "")).isEmpty();

        listener.close();
        assertThat(rig.get("/page")).startsWith("HTTP/1.1 502");
        assertThat(rig.get("/page")).startsWith("HTTP/1.1 502");
        assertThat(List.of((long) gate().running(), rig.control.figure("workers", "inUse")))
                .containsOnly(0L);
    }

    @Test
    void aClientThatLeavesTheQueueCostsNothingAndOneThatLeavesLaterStillCounts() throws IOException {
        restart(1, 300);
        Socket running = client(GET);
        Socket upstream = upstream("GET /page");
        Socket leaving = client("GET /gone HTTP/1.1|Host: a||");
        rig.control.await("workers", "waiting", 1);
        leaving.close();
        rig.control.await("workers", "waiting", 0);

        running.setSoLinger(true, 0);
        running.close();
        eventually().until(() -> rig.proxy.connections() == 0);
        client("GET /next HTTP/1.1|Host: a||");
        rig.control.await("workers", "waiting", 1);
        write(upstream, OK);

        assertThat(read(upstream, "||")).startsWith("GET /next");
    }

    @Test
    void aFullGateRefusesButPassesProbesAndNoSpellingOfAnotherPath() throws Exception {
        rig.control.agent.decide("'classes':[{'queueLimit':0}]");
        try (Permit held = gate().acquire("held")) {
            assertThat(rig.get("//%70age")).startsWith("HTTP/1.1 503").contains("Retry-After: ");
            assertThat(rig.get("/actuator/health/%2e%2e/../export")).startsWith("HTTP/1.1 503");
            Socket probe = client("GET /healthz HTTP/1.1|Host: a||");
            write(upstream("GET /healthz"), OK);
            assertThat(read(probe, "ok")).startsWith("HTTP/1.1 200");
        }

        assertThat(rig.control.agent.requests(3))
                .filteredOn(event -> event.outcome() == Outcome.REJECTED)
                .extracting(RequestEvent::route)
                .containsExactly("GET /page", "GET /**");
    }

    @Test
    void closingServesWhatRunsAndWhatWaitsAndTakesNoMore() throws IOException {
        restart(1, 300);
        int port = rig.proxy.port();
        Socket running = client(GET);
        Socket upstream = upstream("GET");
        Socket waiting = client(GET);
        Socket idle = client("");
        rig.control.await("workers", "waiting", 1);

        CompletableFuture<Void> closed = CompletableFuture.runAsync(rig.proxy::close, task -> new Thread(task).start());
        assertThat(read(idle, "")).isEmpty();
        assertThatThrownBy(() -> Rig.send(port, GET)).isInstanceOf(IOException.class);
        write(upstream, OK);
        read(upstream, "||");
        write(upstream, OK);

        assertThat(List.of(read(running, ""), read(waiting, "")))
                .allMatch(text -> text.endsWith("Connection: close||ok"));
        closed.join();
    }

    @Test
    void bytesBeyondAnAnswerNeverReachTheNextRequest() throws IOException {
        Socket client = client("HEAD /page HTTP/1.1|Host: a||" + GET);
        write(upstream("HEAD"), OK);
        write(upstream("GET"), OK);

        assertThat(read(client, "||ok")).doesNotContain("502");
    }

    @Test
    void anAnswerWithNoLengthThatIsResetDoesNotPassForWhole() throws IOException {
        Socket client = client(GET);
        try (Socket upstream = upstream("GET")) {
            write(upstream, "HTTP/1.1 200 OK||x");
            read(client, "|x|");
            upstream.setSoLinger(true, 0);
        }

        assertThat(read(client, "")).isEmpty();
    }

    @Test
    void aClientOfHttp10IsResetIfItsAnswerIsCutShort() throws IOException {
        Socket client = client("GET / HTTP/1.0||");
        try (Socket upstream = upstream("GET")) {
            write(upstream, "HTTP/1.1 200 OK|Transfer-Encoding: chunked||1|x|");
            read(client, "||x");
        }

        assertThatThrownBy(() -> client.getInputStream().read()).isInstanceOf(SocketException.class);
    }

    @Test
    void aClientThatNeverClosesAfterItsLastAnswerIsSoonCutOff() throws IOException {
        Socket client = client("GET / HTTP/1.1||");
        assertThat(read(client, "")).contains("400");

        eventually()
                .untilAsserted(
                        () -> assertThatThrownBy(() -> write(client, "x")).isInstanceOf(IOException.class));
    }

    @Test
    void aStreamWhoseClientLeftBeforeItBeganIsClosed() throws IOException {
        Socket client = client(GET);
        Socket upstream = upstream("GET");
        client.close();
        write(upstream, "HTTP/1.1 200 OK|Content-Type: text/event-stream||");

        assertThat(read(upstream, "")).isEmpty();
    }
}
