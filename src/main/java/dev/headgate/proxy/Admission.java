package dev.headgate.proxy;

import dev.headgate.gate.Call;
import dev.headgate.gate.Permit;
import dev.headgate.gate.RefusedException;
import dev.headgate.gate.Resource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One request's way through the gate: its permit, and then one of the upstream's workers. It waits on no thread. */
final class Admission {
    private final Proxy proxy;
    private final Executor loop;
    private final Runnable onAdmitted;
    private final Consumer<RefusedException> onRefused;
    private @Nullable CompletableFuture<?> waiting;
    private @Nullable Permit permit;
    private Resource.@Nullable Use worker;
    private boolean ended;

    /** Both callbacks run on {@code loop}. */
    Admission(Proxy proxy, Executor loop, Runnable onAdmitted, Consumer<RefusedException> onRefused) {
        this.proxy = proxy;
        this.loop = loop;
        this.onAdmitted = onAdmitted;
        this.onRefused = onRefused;
    }

    void ask(Call call) {
        if (proxy.gate.passes(call.route())) {
            onAdmitted.run();
            return;
        }
        await(proxy.gate.acquireAsync(call), granted -> {
            permit = granted;
            if (proxy.workers == null || ended) {
                goOn();
            } else {
                await(proxy.workers.acquireAsync(granted), use -> {
                    worker = use;
                    goOn();
                });
            }
        });
    }

    private void goOn() {
        if (ended) {
            // It was granted just as its client left.
            end(true);
        } else {
            onAdmitted.run();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback deals with every outcome.
    private <T> void await(CompletableFuture<T> answer, Consumer<T> then) {
        if (answer.isDone() && !answer.isCompletedExceptionally()) {
            then.accept(answer.join());
            return;
        }
        waiting = answer;
        answer.whenCompleteAsync(
                (granted, failure) -> {
                    waiting = null;
                    if (failure == null) {
                        then.accept(granted);
                    } else if (!ended) {
                        end(true);
                        RefusedException.in(failure).ifPresent(onRefused);
                    }
                },
                loop);
    }

    /** From now on its time is the client's, or it is a stream. Neither says anything of its route. */
    void streams() {
        if (permit != null) {
            permit.streams();
        }
    }

    /** Also gives up a place in the queue. */
    void end(boolean failed) {
        ended = true;
        if (waiting != null) {
            waiting.cancel(false);
        }
        if (worker != null) {
            if (failed) {
                worker.failed();
            }
            worker.close();
            worker = null;
        }
        if (permit != null) {
            if (failed) {
                permit.failed();
            }
            permit.close();
            permit = null;
        }
    }
}
