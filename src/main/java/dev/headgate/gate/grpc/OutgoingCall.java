package dev.headgate.gate.grpc;

import static java.util.Objects.requireNonNullElse;

import dev.headgate.daemon.Threads;
import dev.headgate.gate.Resource;
import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Deadline;
import io.grpc.ForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/*
 * One unary call to a dependency.
 *
 * A call that has its turn at once starts on its caller's thread, as it would without the gate. Any other is not started,
 * and what its caller does with it is kept to be done later. gRPC knows nothing of it meanwhile, so its deadline and its
 * Context are watched here.
 */
final class OutgoingCall<Q, A> extends ClientCall<Q, A> {
    /** Like gRPC's default. That of the channel is not to be had, and the gate's threads must run no listener. */
    private static final Executor LISTENERS = Executors.newCachedThreadPool(Threads.daemons("headgate-grpc"));

    private final ClientCall<Q, A> call;
    private final CallOptions options;

    /** It gives null if the gate cannot be asked. */
    private final Supplier<@Nullable CompletableFuture<Resource.Use>> ask;

    private final Context context = Context.current();

    /** Null if the call is to be sent, or else the status with which it ends. */
    private final CompletableFuture<@Nullable Status> verdict = new CompletableFuture<>();

    /** Not null from a start that has to wait, until all that was put off has been done. */
    private @Nullable Queue<Runnable> putOff;

    OutgoingCall(ClientCall<Q, A> call, CallOptions options, Supplier<@Nullable CompletableFuture<Resource.Use>> ask) {
        this.call = call;
        this.options = options;
        this.ask = ask;
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The callbacks deal with every outcome.
    public void start(Listener<A> listener, Metadata metadata) {
        CompletableFuture<Resource.Use> turn = ask.get();
        if (turn == null) {
            call.start(listener, metadata);
            return;
        }
        turn.whenComplete((use, failure) -> verdict.complete(failure == null ? null : refused(failure)));
        if (verdict.isDone() && verdict.join() == null) {
            send(turn, listener, metadata);
            return;
        }
        synchronized (this) {
            putOff = new ArrayDeque<>();
        }
        watchCaller();
        verdict.thenAccept(status -> {
            if (status == null) {
                LISTENERS.execute(context.wrap(() -> sendLate(turn, listener, metadata)));
            } else {
                turn.cancel(false);
                end(turn, true);
                close(listener, status);
            }
        });
    }

    private static Status refused(Throwable refusal) {
        return Status.DEADLINE_EXCEEDED
                .withDescription("Headgate did not send the call: " + refusal.getMessage())
                .withCause(refusal);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Neither can fail.
    private void watchCaller() {
        Deadline deadline = options.getDeadline();
        if (deadline != null) {
            verdict.completeOnTimeout(
                    Status.DEADLINE_EXCEEDED.withDescription("the deadline passed before the call was sent"),
                    deadline.timeRemaining(TimeUnit.NANOSECONDS),
                    TimeUnit.NANOSECONDS);
        }
        Context.CancellationListener cancelled = gone -> verdict.complete(Contexts.statusFromCancelled(gone));
        context.addListener(cancelled, Runnable::run);
        verdict.thenRun(() -> context.removeListener(cancelled));
    }

    private void send(CompletableFuture<Resource.Use> turn, Listener<A> listener, Metadata metadata) {
        try {
            call.start(
                    new ForwardingClientCallListener.SimpleForwardingClientCallListener<>(listener) {
                        @Override
                        public void onClose(Status status, Metadata trailers) {
                            end(
                                    turn,
                                    status.getCode() == Status.Code.CANCELLED
                                            || GatedCall.FAILURES.contains(status.getCode()));
                            super.onClose(status, trailers);
                        }
                    },
                    metadata);
        } catch (RuntimeException | Error e) {
            end(turn, true);
            throw e;
        }
    }

    /** What would have been thrown at the caller ends the call. */
    private void sendLate(CompletableFuture<Resource.Use> turn, Listener<A> listener, Metadata metadata) {
        try {
            send(turn, listener, metadata);
        } catch (RuntimeException | Error e) {
            close(listener, Status.fromThrowable(e));
            return;
        }
        try {
            for (Runnable step = nextStep(); step != null; step = nextStep()) {
                step.run();
            }
        } catch (RuntimeException | Error e) {
            call.cancel("failed after its wait", e);
        }
    }

    private synchronized @Nullable Runnable nextStep() {
        Runnable step = putOff == null ? null : putOff.poll();
        putOff = step == null ? null : putOff;
        return step;
    }

    /** A blocking stub waits for a task on the call's own executor. */
    private void close(Listener<A> listener, Status status) {
        requireNonNullElse(options.getExecutor(), LISTENERS)
                .execute(context.wrap(() -> listener.onClose(status, new Metadata())));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Without a use there is nothing to end.
    private static void end(CompletableFuture<Resource.Use> turn, boolean failed) {
        turn.thenAccept(use -> {
            if (failed) {
                use.failed();
            }
            use.close();
        });
    }

    private void inTurn(Runnable step) {
        synchronized (this) {
            if (putOff != null) {
                putOff.add(step);
                return;
            }
        }
        step.run();
    }

    private synchronized boolean isPutOff() {
        return putOff != null;
    }

    @Override
    public void cancel(@Nullable String message, @Nullable Throwable cause) {
        if (!isPutOff()
                || !verdict.complete(Status.CANCELLED.withDescription(message).withCause(cause))) {
            inTurn(() -> call.cancel(message, cause));
        }
    }

    @Override
    public void request(int messages) {
        inTurn(() -> call.request(messages));
    }

    @Override
    public void sendMessage(Q message) {
        inTurn(() -> call.sendMessage(message));
    }

    @Override
    public void halfClose() {
        inTurn(call::halfClose);
    }

    @Override
    public void setMessageCompression(boolean enabled) {
        inTurn(() -> call.setMessageCompression(enabled));
    }

    @Override
    public boolean isReady() {
        return !isPutOff() && call.isReady();
    }

    @Override
    public Attributes getAttributes() {
        return call.getAttributes();
    }
}
