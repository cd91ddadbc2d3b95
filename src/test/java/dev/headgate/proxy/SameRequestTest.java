package dev.headgate.proxy;

import static dev.headgate.gate.StubAgent.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.headgate.Child;
import dev.headgate.Outside;
import java.io.IOException;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What Node sees of the same request, sent to it directly and through the proxy. */
class SameRequestTest {
    private static final String OF_THE_HOP = "(?i)(via|forwarded|x-forwarded-(for|proto)|connection): .*";

    private static Child node;
    private static int port;
    private static Rig rig;

    private record Seen(ObjectNode rest, List<String> headers) {}

    @BeforeAll
    static void start() throws IOException {
        node = Child.start(Map.of(), List.of(Outside.program("node"), "src/test/upstreams/mirror.js"));
        port = Integer.parseInt(
                eventually().until(node::output, text -> text.contains(".")).replaceAll("\\D", ""));
        rig = new Rig(port);
    }

    @AfterAll
    static void stop() throws IOException {
        if (node != null) {
            rig.close();
            node.close();
        }
    }

    private static Seen seen(int at, String request) throws IOException {
        try (Socket socket = Rig.send(at, request)) {
            assertThat(Rig.read(socket, "X-Seen: ")).contains(" 200 ");
            String encoded = Rig.read(socket, "|").replace("|", "");
            ObjectNode seen =
                    (ObjectNode) new ObjectMapper().readTree(Base64.getDecoder().decode(encoded));
            List<String> headers = new ArrayList<>();
            for (var raw = seen.remove("rawHeaders").elements(); raw.hasNext(); ) {
                headers.add(raw.next().asText() + ": " + raw.next().asText());
            }
            return new Seen(seen, headers);
        }
    }

    static Stream<String> oddButLegal() {
        return Stream.of(
                "GET /a%2Fb/%2e%2E/..//c;v=1/./%zz?q=a+b&q=%26&&=&x[]={y} HTTP/1.1|Host: Example.COM:80||",
                "GET /? HTTP/1.1|Host: [::1]:8080||",
                "GET /caf%C3%A9?%c3%a9 HTTP/1.1|Host: a|X-Name: Zo\u00eb||",
                "GET http://elsewhere.invalid/x?y HTTP/1.1|Host: elsewhere.invalid||",
                "OPTIONS * HTTP/1.1|Host: a||",
                "PROPFIND /dav HTTP/1.1|Host: a|Depth: infinity|Content-Length: 4||<a/>",
                "HEAD /page HTTP/1.1|Host: a|Range: bytes=0-1||",
                "GET /body HTTP/1.1|Host: a|Content-Length: 3||abc",
                "DELETE /x HTTP/1.1|Host: a||",
                "POST /empty HTTP/1.1|Host: a|Content-Length: 0||",
                "POST /none HTTP/1.1|Host: a||",
                "GET / HTTP/1.1|host: a|X-a: 1|Cookie: a=1|x-A: 2|Cookie: b=2|X-Empty:|X_Under: 1|X-a: 1, 3||",
                "GET / HTTP/1.1|Host: a|Accept-Encoding: br|Authorization: Basic eDp5|Proxy-Authorization: x||",
                "GET / HTTP/1.1|Host: a|X-Long: " + "x".repeat(20_000) + "||",
                "GET /" + "y".repeat(8000) + " HTTP/1.1|Host: a||",
                "POST /chunks HTTP/1.1|Host: a|Transfer-Encoding: chunked|Trailer: X-Sum||2;ext=1|ab|1|c|0|X-Sum: 7|X-Sum: 8||",
                "POST /expects HTTP/1.1|Host: a|Expect: 100-continue|Content-Length: 2||hi",
                "PUT /large HTTP/1.1|Host: a|Content-Length: 3000000||" + "z".repeat(3_000_000),
                "GET /old HTTP/1.0|Host: a||");
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("oddButLegal")
    void nothingDiffersButWhatAHopMustAdd(String request) throws IOException {
        Seen direct = seen(port, request);
        Seen proxied = seen(rig.proxy.port(), request);

        assertThat(proxied.rest()).isEqualTo(direct.rest());
        assertThat(proxied.headers())
                .filteredOn(header -> !header.matches(OF_THE_HOP))
                .isEqualTo(direct.headers());
    }

    @Test
    void hopByHopHeadersStopHereButNoneThatFramesTheRequest() throws IOException {
        Seen seen = seen(
                rig.proxy.port(),
                "POST / HTTP/1.1|Host: a|Connection: keep-alive, X-Secret, Content-Length, Host, Upgrade|X-Secret: 1|Keep-Alive: timeout=5"
                        + "|Upgrade: h2c|TE: gzip, trailers|Content-Length: 2||hi");

        assertThat(seen.headers())
                .containsExactly(
                        "Host: a",
                        "Content-Length: 2",
                        "TE: trailers",
                        "Connection: TE",
                        "Via: 1.1 headgate",
                        "Forwarded: for=127.0.0.1",
                        "X-Forwarded-For: 127.0.0.1",
                        "X-Forwarded-Proto: http");
    }

    @Test
    void whatAProxyInFrontHasSaidStands() throws IOException {
        String request = "GET / HTTP/1.1|Host: a|Via: 1.1 edge|X-Forwarded-For: 192.0.2.1|X-Forwarded-Proto: https||";

        assertThat(seen(rig.proxy.port(), request).headers())
                .containsExactlyInAnyOrder(
                        "Host: a",
                        "Via: 1.1 edge, 1.1 headgate",
                        "X-Forwarded-For: 192.0.2.1, 127.0.0.1",
                        "X-Forwarded-Proto: https");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '~',
            value = {
                "POST / HTTP/1.1|Host: a|Content-Length: 4|Transfer-Encoding: chunked||0||~400",
                "POST / HTTP/1.1|Host: a|Content-Length: 1|Content-Length: 2||ab~400",
                "POST / HTTP/1.1|Host: a|Content-Length: +1||a~400",
                "POST / HTTP/1.1|Host: a|Transfer-Encoding: chunked, identity||0||~400",
                "POST / HTTP/1.1|Host: a|Transfer-Encoding: xchunked||0||~400",
                "POST / HTTP/1.1|Host: a|Transfer-Encoding : chunked||0||~400",
                "POST / HTTP/1.0|Transfer-Encoding: chunked||0||~400",
                "POST / HTTP/1.1|Host: a|Transfer-Encoding: chunked||zz|a|0||~400",
                "GET / HTTP/1.1|Host: a|Host: b||~400",
                "GET / HTTP/1.1||~400",
                "nonsense||~400",
                "CONNECT 127.0.0.1:1 HTTP/1.1|Host: 127.0.0.1:1||~501",
                "GET /LONG HTTP/1.1|Host: a||~414",
                "GET / HTTP/1.1|Host: a|X: LONG||~431"
            })
    void whatCouldBeReadInTwoWaysIsRefusedAndNothingBehindItIsRead(String request, int status) throws IOException {
        long before = rig.proxy.faults().of(Faults.Kind.BAD_REQUEST);
        try (Socket socket =
                rig.send(request.replace("LONG", "x".repeat(70_000)) + "GET /smuggled HTTP/1.1|Host: a||")) {
            assertThat(Rig.read(socket, ""))
                    .startsWith("HTTP/1.1 " + status)
                    .containsOnlyOnce("HTTP/1.1 ")
                    .doesNotContain("X-Seen");
        }
        assertThat(rig.proxy.faults().of(Faults.Kind.BAD_REQUEST)).isEqualTo(before + 1);
    }
}
