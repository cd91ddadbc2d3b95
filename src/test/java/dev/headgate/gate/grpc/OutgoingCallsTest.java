package dev.headgate.gate.grpc;

import static dev.headgate.gate.StubAgent.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.headgate.gate.Call;
import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Criticality;
import dev.headgate.gate.Enforcing;
import dev.headgate.gate.Permit;
import dev.headgate.gate.RefusedException;
import dev.headgate.gate.Resource;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A shop that calls its stock, each with a real server. */
@Timeout(60)
class OutgoingCallsTest {
    private static final CallHeaders TRUSTED = CallHeaders.none().criticality("x-criticality");

    private final Enforcing rig = new Enforcing();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Queue<String> received = new ConcurrentLinkedQueue<>();
    private final GrpcServer stock =
            new GrpcServer(threads, this::stock, new GateInterceptor(rig.gate).trusting(TRUSTED));
    private final String authority = stock.channel.authority();
    private final Channel channel =
            ClientInterceptors.intercept(stock.channel, new GateClientInterceptor(rig.gate, TRUSTED));

    OutgoingCallsTest() throws IOException {}

    @AfterEach
    void close() {
        stock.close();
        threads.shutdownNow();
        rig.close();
    }

    private void stock(String message, StreamObserver<String> answer) {
        received.add(message);
        if (!message.equals("open")) {
            answer.onNext(GateInterceptor.criticality().name());
            answer.onCompleted();
        }
    }

    private void shop(String how, StreamObserver<String> answer) {
        try {
            if (how.equals("handed off")) {
                answer.onError(catchThrowable(
                                () -> threads.submit(Context.current().wrap(() -> call(channel)))
                                        .get())
                        .getCause());
                return;
            }
            answer.onNext(call(channel));
            answer.onCompleted();
        } catch (StatusRuntimeException e) {
            switch (how) {
                case "passed on" -> answer.onError(e);
                case "mapped" -> answer.onError(Status.ABORTED.withCause(e).asException());
                default -> throw e;
            }
        }
    }

    private static String call(Channel through) {
        return ClientCalls.blockingUnaryCall(through, GrpcServer.BUY, CallOptions.DEFAULT, "buy");
    }

    private static Status statusOf(Future<String> call) {
        return Status.fromThrowable(catchThrowable(call::get));
    }

    @Test
    void aUnaryCallIsAUseAndAStreamIsNot() throws Exception {
        Call sheddable = Call.to("GET /").criticality(Criticality.SHEDDABLE);
        assertThat(rig.gate.call(sheddable, () -> call(channel))).isEqualTo("SHEDDABLE");
        Metadata own = new Metadata();
        own.put(GateInterceptor.key("x-criticality"), "critical");
        assertThat(call(ClientInterceptors.intercept(channel, MetadataUtils.newAttachHeadersInterceptor(own))))
                .isEqualTo("CRITICAL");
        ClientCalls.blockingServerStreamingCall(channel, GrpcServer.WATCH, CallOptions.DEFAULT, "open");
        eventually().until(() -> received.contains("open"));
        assertThat(List.of(rig.figure(authority, "uses"), rig.figure(authority, "inUse")))
                .containsExactly(2L, 0L);
        Future<String> open = GrpcServer.buy(channel, CallOptions.DEFAULT, "open");
        assertThat(rig.figure(authority, "inUse")).isOne();
        open.cancel(true);
        rig.await(authority, "inUse", 0);
    }

    @Test
    void aCallWaitsWithoutItsThreadAndLeavesWhenItsCallerDoes() throws Exception {
        Future<String> served;
        try (Permit permit = rig.gate.acquire("GET /")) {
            try (Resource.Use held = rig.occupy(authority, Duration.ofMinutes(1));
                    Permit.Scope scope = permit.enter()) {
                CallOptions hurried = CallOptions.DEFAULT.withDeadlineAfter(20, TimeUnit.MILLISECONDS);
                assertThat(statusOf(GrpcServer.buy(channel, hurried, "late")).getCode())
                        .isEqualTo(Status.Code.DEADLINE_EXCEEDED);
                Context.CancellableContext context = Context.current().withCancellation();
                Future<String> orphan = context.call(() -> GrpcServer.buy(channel, CallOptions.DEFAULT, "orphan"));
                context.close();
                assertThat(statusOf(orphan).getCode()).isEqualTo(Status.Code.CANCELLED);
                GrpcServer.buy(channel, CallOptions.DEFAULT, "cancelled").cancel(true);
                rig.await(authority, "waiting", 0);
                served = GrpcServer.buy(channel, CallOptions.DEFAULT, "served");
                rig.await(authority, "waiting", 1);
            }
            assertThat(served.get()).isEqualTo("NORMAL");
            rig.await(authority, "inUse", 0);
        }
        assertThat(received).containsExactly("served");
    }

    @Test
    void aRefusedCallIsNotSentAndRefusesItsRequestUnlessThatHasItsOwnAnswer() throws Exception {
        try (GrpcServer shop = new GrpcServer(threads, this::shop, new GateInterceptor(rig.gate));
                Resource.Use held = rig.occupy(authority, Duration.ofMillis(20))) {
            List<String> uncaught = List.of("thrown", "passed on", "handed off");
            for (String how : uncaught) {
                Throwable refusal = catchThrowable(shop.buy(how)::get);
                assertThat(Status.fromThrowable(refusal).getCode()).as(how).isEqualTo(Status.Code.UNAVAILABLE);
                assertThat(Status.trailersFromThrowable(refusal).get(GateInterceptor.key("grpc-retry-pushback-ms")))
                        .matches("\\d+");
            }
            assertThat(rig.agent.requests(uncaught.size()))
                    .allMatch(event -> event.outcome().refused());
            assertThat(statusOf(shop.buy("mapped")).getCode()).isEqualTo(Status.Code.ABORTED);
            Status status = Status.fromThrowable(catchThrowable(() -> rig.gate.call("GET /", () -> call(channel))));
            assertThat(status.getCode()).isEqualTo(Status.Code.DEADLINE_EXCEEDED);
            assertThat(status.getCause()).isInstanceOf(RefusedException.class);
        }
        assertThat(received).isEmpty();
    }

    @Test
    void aCallForWhichTheGateCannotBeAskedIsSentAllTheSame() {
        Channel ofAnotherVersion = new Channel() {
            @Override
            public <Q, A> ClientCall<Q, A> newCall(MethodDescriptor<Q, A> method, CallOptions options) {
                return stock.channel.newCall(method, options);
            }

            @Override
            public String authority() {
                throw new NoSuchMethodError("added in a later version");
            }
        };

        assertThat(call(ClientInterceptors.intercept(ofAnotherVersion, new GateClientInterceptor(rig.gate))))
                .isEqualTo("NORMAL");
    }
}
