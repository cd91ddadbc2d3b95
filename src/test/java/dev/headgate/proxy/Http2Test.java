package dev.headgate.proxy;

import static dev.headgate.gate.StubAgent.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.headgate.Child;
import dev.headgate.Outside;
import dev.headgate.gate.Permit;
import io.grpc.CallOptions;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Real gRPC on both sides, and Node's client of HTTP/2. */
@Timeout(60)
class Http2Test {
    private static final Metadata.Key<String> WHY = Metadata.Key.of("why", Metadata.ASCII_STRING_MARSHALLER);
    private static final MethodDescriptor<String, String> ECHO = method("Echo", MethodDescriptor.MethodType.UNARY);
    private static final MethodDescriptor<String, String> CHAT =
            method("Chat", MethodDescriptor.MethodType.BIDI_STREAMING);

    private final BlockingQueue<String> atServer = new LinkedBlockingQueue<>();
    private Server server = serve(0);
    private final Rig rig = new Rig(server.getPort());
    private final ManagedChannel channel = Grpc.newChannelBuilderForAddress(
                    "127.0.0.1", rig.proxy.port(), InsecureChannelCredentials.create())
            .build();

    Http2Test() throws IOException {}

    @AfterEach
    void close() {
        channel.shutdownNow();
        server.shutdownNow();
        rig.close();
    }

    private static MethodDescriptor<String, String> method(String name, MethodDescriptor.MethodType type) {
        MethodDescriptor.Marshaller<String> text = new MethodDescriptor.Marshaller<>() {
            @Override
            public InputStream stream(String value) {
                return new ByteArrayInputStream(value.getBytes(UTF_8));
            }

            @Override
            public String parse(InputStream stream) {
                try {
                    return new String(stream.readAllBytes(), UTF_8);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        };
        return MethodDescriptor.newBuilder(text, text)
                .setType(type)
                .setFullMethodName("shop.Shop/" + name)
                .build();
    }

    private static StreamObserver<String> noting(BlockingQueue<String> heard, StreamObserver<String> echo) {
        return new StreamObserver<>() {
            @Override
            public void onNext(String message) {
                heard.add(message);
                if (echo != null) {
                    echo.onNext(message);
                }
            }

            @Override
            public void onError(Throwable failure) {
                heard.add(Status.fromThrowable(failure).getCode().name());
            }

            @Override
            public void onCompleted() {
                heard.add("end");
                if (echo != null) {
                    echo.onCompleted();
                }
            }
        };
    }

    private Server serve(int port) throws IOException {
        return NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
                .maxConcurrentCallsPerConnection(4)
                .addService(ServerServiceDefinition.builder("shop.Shop")
                        .addMethod(ECHO, ServerCalls.asyncUnaryCall((message, answer) -> {
                            if (message.equals("fail")) {
                                Metadata trailers = new Metadata();
                                trailers.put(WHY, "sold out");
                                answer.onError(Status.NOT_FOUND.asException(trailers));
                            } else {
                                answer.onNext(message);
                                answer.onCompleted();
                            }
                        }))
                        .addMethod(CHAT, ServerCalls.asyncBidiStreamingCall(answers -> noting(atServer, answers)))
                        .build())
                .build()
                .start();
    }

    private String echo(String message) {
        return ClientCalls.blockingUnaryCall(channel, ECHO, CallOptions.DEFAULT, message);
    }

    private Status.Code failureOf(String message) {
        return Status.fromThrowable(catchThrowable(() -> echo(message))).getCode();
    }

    @Test
    void callsTheirErrorsAndTheirTrailersPassHoweverLargeOrMany() {
        String large = "x".repeat(3_000_000);
        assertThat(echo(large)).isEqualTo(large);
        Throwable failure = catchThrowable(() -> echo("fail"));
        assertThat(Status.fromThrowable(failure).getCode()).isEqualTo(Status.Code.NOT_FOUND);
        assertThat(Status.trailersFromThrowable(failure).get(WHY)).isEqualTo("sold out");

        var calls = IntStream.range(0, 200)
                .mapToObj(i -> ClientCalls.futureUnaryCall(channel.newCall(ECHO, CallOptions.DEFAULT), "m"))
                .toList();
        assertThat(calls).allSatisfy(call -> assertThat(call.get()).isEqualTo("m"));
        assertThat(rig.control.agent.requests(202))
                .allMatch(event -> event.route().equals("POST /shop.Shop/Echo"));
    }

    @Test
    void aConversationGoesBothWaysTakesNoSlotAndCanBeCancelled() throws InterruptedException {
        BlockingQueue<String> atClient = new LinkedBlockingQueue<>();
        StreamObserver<String> chat =
                ClientCalls.asyncBidiStreamingCall(channel.newCall(CHAT, CallOptions.DEFAULT), noting(atClient, null));
        for (String message : List.of("one", "two")) {
            chat.onNext(message);
            assertThat(List.of(atServer.take(), atClient.take())).containsOnly(message);
        }
        eventually().until(() -> rig.control.gate.running() == 0);

        chat.onError(new IOException("given up"));

        assertThat(atServer.take()).isEqualTo("CANCELLED");
    }

    @Test
    void aRefusalAndAnUpstreamThatIsDownAreUnavailableAndARestartIsFollowed() throws Exception {
        rig.control.agent.decide("'classes':[{'queueLimit':0}]");
        try (Permit held = rig.control.gate.acquire("held")) {
            assertThat(failureOf("a")).isEqualTo(Status.Code.UNAVAILABLE);
        }
        assertThat(echo("a")).isEqualTo("a");

        int port = server.getPort();
        server.shutdownNow().awaitTermination();
        assertThat(failureOf("a")).isEqualTo(Status.Code.UNAVAILABLE);
        server = serve(port);
        assertThat(echo("a")).isEqualTo("a");
    }

    @Test
    void aClientOfHttp2ReachesAnUpstreamThatHasOnlyHttp1() throws Exception {
        try (ServerSocket listener = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
                Rig old = new Rig(listener.getLocalPort());
                Child node = Child.start(
                        Map.of(), List.of(Outside.program("node"), "-e", """
                        const session = require('http2').connect('http://127.0.0.1:%d');
                        const request = session.request({':method': 'POST', ':path': '/a%%2Fb?c', cookie: ['a=1', 'b=2']});
                        request.on('response', head => console.log(head[':status'], head['x-a']));
                        request.on('trailers', trailers => console.log(trailers['x-sum']));
                        request.on('end', () => session.close()).end('hi').pipe(process.stdout);
                        """.formatted(old.proxy.port())))) {
            try (Socket probe = listener.accept()) {
                assertThat(Rig.read(probe, "||")).startsWith("PRI *");
                Rig.write(probe, "HTTP/1.1 400 Bad Request||");
            }
            try (Socket upstream = listener.accept()) {
                assertThat(Rig.read(upstream, "0||"))
                        .contains("POST /a%2Fb?c HTTP/1.1|", "cookie: a=1; b=2|", "Via: 2 headgate", "|2|hi|");
                Rig.write(
                        upstream,
                        "HTTP/1.1 201 Created|X-A: b|Connection: keep-alive|Transfer-Encoding: chunked||4|body|0|X-Sum: 77||");
                assertThat(node.exitStatus()).as(node.output()).isZero();
            }
            assertThat(node.output()).contains("201 b", "body", "77");
        }
    }

    @Test
    void aCallDoesNotWaitBehindAllTheStreamsThatTheUpstreamAllows() throws InterruptedException {
        for (int i = 0; i < 4; i++) {
            ClientCalls.asyncBidiStreamingCall(
                            channel.newCall(CHAT, CallOptions.DEFAULT), noting(new LinkedBlockingQueue<>(), null))
                    .onNext("open");
            assertThat(atServer.take()).isEqualTo("open");
        }

        assertThat(echo("one more")).isEqualTo("one more");
    }
}
