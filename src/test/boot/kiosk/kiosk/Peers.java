package kiosk;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.gate.Gate;
import dev.headgate.gate.grpc.GateClientInterceptor;
import dev.headgate.gate.grpc.GateInterceptor;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** Calls itself over gRPC, until an agent's decision has come through the Kafka broker at its argument. */
public final class Peers {
    private static final MethodDescriptor.Marshaller<InputStream> BYTES = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(InputStream value) {
            return value;
        }

        @Override
        public InputStream parse(InputStream stream) {
            return stream;
        }
    };

    private static final MethodDescriptor<InputStream, InputStream> ECHO = MethodDescriptor.newBuilder(BYTES, BYTES)
            .setType(MethodDescriptor.MethodType.UNARY)
            .setFullMethodName("kiosk/Echo")
            .build();

    public static void main(String[] arguments) throws Exception {
        Gate gate = Gate.builder("kiosk")
                .kafka(Map.of("bootstrap.servers", arguments[0]))
                .fallback(1, 0, java.time.Duration.ZERO)
                .build();
        InProcessServerBuilder.forName("kiosk")
                .addService(ServerServiceDefinition.builder("kiosk")
                        .addMethod(ECHO, ServerCalls.asyncUnaryCall((message, answer) -> {
                            answer.onNext(message);
                            answer.onCompleted();
                        }))
                        .build())
                .intercept(new GateInterceptor(gate))
                .build()
                .start();
        Channel channel = InProcessChannelBuilder.forName("kiosk")
                .intercept(new GateClientInterceptor(gate))
                .build();
        try (var held = gate.acquire("held")) {
            System.out.println("while full: " + echo(channel));
        }
        for (int i = 0; i < 600 && gate.mode() != Gate.Mode.ENFORCING; i++) {
            echo(channel);
            LockSupport.parkNanos(100_000_000);
        }
        System.out.println(gate.mode() + ": " + echo(channel));
        System.exit(0);
    }

    private static String echo(Channel channel) {
        try {
            InputStream message = new ByteArrayInputStream("hello".getBytes(UTF_8));
            return new String(ClientCalls.blockingUnaryCall(channel, ECHO, CallOptions.DEFAULT, message).readAllBytes(), UTF_8);
        } catch (Exception e) {
            return Status.fromThrowable(e).getCode().name();
        }
    }
}
