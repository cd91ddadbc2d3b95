package dev.headgate.gate.servlet;

import dev.headgate.gate.Call;
import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Gate;
import dev.headgate.gate.Permit;
import dev.headgate.gate.RefusedException;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.FilterConfig;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gets a request its permit: at once, after a wait on its thread, or after a suspension. Or answers it with a refusal. */
final class Entrance {
    private static final Logger LOG = LoggerFactory.getLogger(GateFilter.class);
    private static final int TOO_MANY_REQUESTS = 429;

    private final Gate gate;
    private final Container container;
    private final Suspension suspension;
    private final String resumedAttribute;
    private final int status;
    private final OptionalInt maxBlocked;
    private final OptionalInt workers;
    private final AtomicBoolean explained = new AtomicBoolean();
    private volatile boolean maySuspend;
    private volatile @Nullable BlockedThreads blocked;

    /** What a suspended request brings back with it. */
    record Resumed(Permit permit, String uri) {}

    Entrance(Gate gate, FilterConfig config, FilterSettings settings) throws ServletException {
        this.gate = gate;
        container = new Container(config.getServletContext());
        suspension = new Suspension(config.getServletContext(), config.getFilterName());
        resumedAttribute = GateFilter.class.getName() + "." + config.getFilterName();
        status = settings.number("status").orElse(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
        if (status != HttpServletResponse.SC_SERVICE_UNAVAILABLE && status != TOO_MANY_REQUESTS) {
            throw new ServletException("GateFilter's status is " + status + ", not 503 or 429");
        }
        maxBlocked = settings.number("maxBlocked");
        workers = settings.number("workers");
        maySuspend = settings.flag("suspend", true);
    }

    /** Null if the request has been refused or suspended. */
    @Nullable
    Permit admit(Call call, String servedPath, HttpServletRequest request, HttpServletResponse response) {
        BlockedThreads threads = blocked();
        try {
            // Asked before it joins the queue, or a later request could take its place.
            boolean mayBlock = threads.enter(call);
            boolean suits = maySuspend && Suspension.suits(request, servedPath);
            if (!suits && explained.get()) {
                return mayBlock ? gate.acquire(call) : gate.acquireWithoutWaiting(call);
            }
            CompletableFuture<Permit> admission = gate.acquireAsync(call);
            if (admission.isDone()) {
                return admission.get();
            }
            Optional<String> obstacle = maySuspend ? suspension.obstacle() : Optional.of("suspend is false");
            if (suits && obstacle.isEmpty()) {
                suspend(admission, request, response);
                return null;
            }
            if (!explained.getAndSet(true)) {
                LOG.info(
                        "Requests wait on their threads, as {}. maxBlocked is {}.",
                        obstacle.orElse("some lack async support, or would not be dispatched again as they came"),
                        threads.share());
            }
            if (obstacle.isPresent()) {
                maySuspend = false;
            }
            if (!mayBlock) {
                admission.cancel(false);
            }
            return await(admission);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            refuse(response, e);
        } catch (ExecutionException e) {
            refuse(response, e.getCause());
        } catch (RefusedException | CancellationException e) {
            refuse(response, e);
        } finally {
            threads.leave();
        }
        return null;
    }

    /** Takes what an ASYNC dispatch has brought back, if it is the end of a suspension. */
    @Nullable
    Resumed resumed(HttpServletRequest request) {
        if (request.getAttribute(resumedAttribute) instanceof Resumed resumed) {
            request.removeAttribute(resumedAttribute);
            return resumed;
        }
        return null;
    }

    int maxBlocked() {
        return blocked().share();
    }

    /** Made at the first request, because a container may start its connectors after its filters. */
    private BlockedThreads blocked() {
        BlockedThreads known = blocked;
        return known != null ? known : countWorkers();
    }

    private synchronized BlockedThreads countWorkers() {
        BlockedThreads known = blocked;
        if (known == null) {
            Optional<Container.Workers> asked = container.workers();
            asked.ifPresent(pool -> gate.workerQueue(pool.queued()));
            OptionalInt count = workers.isPresent() || asked.isEmpty()
                    ? workers
                    : OptionalInt.of(asked.get().count());
            known = new BlockedThreads(gate, maxBlocked, count);
            count.ifPresent(gate::workers);
            if (count.isEmpty()) {
                LOG.warn(
                        "The container does not tell how many workers it has, so {} are assumed. With fewer, one slow route"
                                + " can take them all: set the filter's workers, which in Spring Boot is headgate.workers",
                        BlockedThreads.USUAL_WORKERS);
            }
            blocked = known;
        }
        return known;
    }

    private static Permit await(CompletableFuture<Permit> admission) throws InterruptedException, ExecutionException {
        try {
            return admission.get();
        } catch (InterruptedException e) {
            giveUp(admission);
            throw e;
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback deals with every outcome.
    private void suspend(
            CompletableFuture<Permit> admission, HttpServletRequest request, HttpServletResponse response) {
        String uri = request.getRequestURI();
        AsyncContext context;
        try {
            context = request.startAsync(request, response);
            context.addListener(new Passage(admission, response));
        } catch (RuntimeException e) {
            giveUp(admission);
            throw e;
        }
        admission.whenComplete((permit, refusal) -> {
            try {
                if (refusal == null) {
                    request.setAttribute(resumedAttribute, new Resumed(permit, uri));
                    context.dispatch();
                } else {
                    refuse((HttpServletResponse) context.getResponse(), refusal);
                    context.complete();
                }
            } catch (RuntimeException endedByContainer) {
                if (permit != null) {
                    abort(permit);
                }
            }
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A refusal needs no handling.
    private static void giveUp(CompletableFuture<Permit> admission) {
        admission.cancel(false);
        admission.thenAccept(Entrance::abort);
    }

    static void abort(Permit permit) {
        permit.failed();
        permit.close();
    }

    void refuse(HttpServletResponse response, @Nullable Throwable cause) {
        response.setStatus(status);
        response.setHeader(
                "Retry-After", cause instanceof RefusedException refusal ? CallHeaders.retryAfter(refusal) : "1");
        response.setContentLength(0);
    }
}
