package dev.headgate.gate.grpc;

import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Criticality;
import dev.headgate.gate.Gate;
import dev.headgate.gate.Permit;
import dev.headgate.gate.Resource;
import dev.headgate.gate.adapter.FailOpen;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import java.util.Objects;

/**
 * Makes each authority that a channel calls a dependency of the gate. A unary call uses it until it is closed; streams
 * pass. A refused call is not sent, and ends with {@code DEADLINE_EXCEEDED}, whose cause is the refusal. Immutable.
 *
 * <pre>{@code
 * ManagedChannelBuilder.forTarget("stock:8443").intercept(new GateClientInterceptor(gate))
 * }</pre>
 */
public final class GateClientInterceptor implements ClientInterceptor {
    private final FailOpen failOpen = new FailOpen(GateClientInterceptor.class, "the call goes on without the gate");
    private final Gate gate;
    private final CallHeaders headers;

    public GateClientInterceptor(Gate gate) {
        this(gate, CallHeaders.none());
    }

    /** Also gives each call the {@link GateInterceptor#criticality}, unless it has that header already. */
    public GateClientInterceptor(Gate gate, CallHeaders headers) {
        this.gate = gate;
        this.headers = headers;
    }

    @Override
    public <Q, A> ClientCall<Q, A> interceptCall(MethodDescriptor<Q, A> method, CallOptions options, Channel next) {
        ClientCall<Q, A> plain = next.newCall(method, options);
        return Objects.requireNonNullElse(failOpen.attempt(() -> gated(plain, method, options, next)), plain);
    }

    private <Q, A> ClientCall<Q, A> gated(
            ClientCall<Q, A> plain, MethodDescriptor<Q, A> method, CallOptions options, Channel next) {
        Criticality criticality = GateInterceptor.criticality();
        ClientCall<Q, A> call = new ForwardingClientCall.SimpleForwardingClientCall<>(plain) {
            @Override
            public void start(Listener<A> listener, Metadata metadata) {
                failOpen.run(() -> headers.passOn(criticality, (name, value) -> {
                    if (!metadata.containsKey(GateInterceptor.key(name))) {
                        metadata.put(GateInterceptor.key(name), value);
                    }
                }));
                super.start(listener, metadata);
            }
        };
        if (method.getType() != MethodDescriptor.MethodType.UNARY) {
            return call;
        }
        Permit permit = GateInterceptor.permit();
        return new OutgoingCall<>(
                call,
                options,
                () -> failOpen.attempt(() -> {
                    Resource authority =
                            gate.resource(Objects.requireNonNullElseGet(options.getAuthority(), next::authority));
                    return permit == null ? authority.acquireAsync() : authority.acquireAsync(permit);
                }));
    }
}
