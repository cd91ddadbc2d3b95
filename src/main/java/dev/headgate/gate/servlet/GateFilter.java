package dev.headgate.gate.servlet;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.headgate.gate.Gate;
import dev.headgate.gate.Permit;
import dev.headgate.gate.RefusedException;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.RouteTemplate;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterConfig;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts a {@link Gate} in front of a servlet context. Register it with async support, for the REQUEST and ASYNC
 * dispatcher types.
 *
 * <p>A request that must wait is suspended, so it holds no thread, and comes back as an ASYNC dispatch. That dispatch
 * skips filters mapped for REQUEST alone, which may be the ones that check who the caller is. So where the context has
 * other filters, requests are suspended only if {@code suspend} is set; otherwise a bounded number wait on their threads.
 */
public final class GateFilter implements Filter {
    private static final Logger LOG = LoggerFactory.getLogger(GateFilter.class);
    private static final int TOO_MANY_REQUESTS = 429;

    private final AtomicInteger blocked = new AtomicInteger();
    private final boolean ownsGate;
    private @Nullable Gate gate;
    private RouteTemplate routes = new RouteTemplate(List.of());
    private Set<String> exempt = Set.of();
    private String resumedAttribute = "";
    private int status;
    private int maxBlocked;
    private boolean suspend;

    /** What a suspended request brings back with it. */
    private record Resumed(Permit permit, String uri) {}

    /** Builds its gate from its init parameters, and closes it. */
    public GateFilter() {
        ownsGate = true;
    }

    /** Uses this gate, which the caller closes. */
    public GateFilter(Gate gate) {
        this.gate = gate;
        ownsGate = false;
    }

    @Override
    public void init(FilterConfig config) throws ServletException {
        FilterSettings settings = new FilterSettings(config);
        status = settings.number("status", HttpServletResponse.SC_SERVICE_UNAVAILABLE);
        if (status != HttpServletResponse.SC_SERVICE_UNAVAILABLE && status != TOO_MANY_REQUESTS) {
            throw new ServletException("GateFilter's status is " + status + ", not 503 or 429");
        }
        resumedAttribute = GateFilter.class.getName() + "." + config.getFilterName();
        exempt = Set.copyOf(settings.list("exempt"));
        maxBlocked = settings.number("maxBlocked", 50);
        boolean alone = config.getServletContext().getFilterRegistrations().values().stream()
                .allMatch(each -> each.getName().equals(config.getFilterName())
                        || String.valueOf(each.getClassName()).endsWith(".WsFilter"));
        suspend = settings.flag("suspend", alone);
        if (!suspend) {
            LOG.info(
                    "At most {} requests will wait, on their threads. Set suspend=true if every other filter also runs on ASYNC dispatch.",
                    maxBlocked);
        }
        try {
            routes = new RouteTemplate(settings.list("routes"));
            gate = gate == null ? settings.gate() : gate;
        } catch (IllegalArgumentException | IllegalStateException | BadInputException e) {
            throw new ServletException("GateFilter: " + e.getMessage(), e);
        }
    }

    @Override
    public void doFilter(ServletRequest in, ServletResponse out, FilterChain chain)
            throws IOException, ServletException {
        if (!(in instanceof HttpServletRequest request && out instanceof HttpServletResponse response)) {
            chain.doFilter(in, out);
        } else if (request.getDispatcherType() == DispatcherType.REQUEST) {
            admit(request, response, chain);
        } else if (request.getDispatcherType() == DispatcherType.ASYNC
                && request.getAttribute(resumedAttribute) instanceof Resumed resumed) {
            request.removeAttribute(resumedAttribute);
            try (FirstDispatch first = new FirstDispatch(request, resumed.uri())) {
                serve(resumed.permit(), first, response, chain);
            }
        } else {
            chain.doFilter(request, response);
        }
    }

    private void admit(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        String route = routes.route(request.getMethod(), path(request));
        if (exempt.contains(route)) {
            chain.doFilter(request, response);
            return;
        }
        // Containers upgrade a connection only on its first dispatch.
        Permit permit = suspend && request.isAsyncSupported() && request.getHeader("Sec-WebSocket-Key") == null
                ? admitOrSuspend(route, request, response)
                : admitBlocking(route, response);
        if (permit != null) {
            serve(permit, request, response, chain);
        }
    }

    /** Where they may differ, the path that is served counts, so that {@code /static/../export} is not taken as cheap. */
    private static String path(HttpServletRequest request) {
        String uri = request.getRequestURI();
        if (uri.indexOf(';') < 0 && !uri.contains("/.") && !uri.contains("%2e") && !uri.contains("%2E")) {
            return uri;
        }
        return request.getServletContext().getContextPath()
                + request.getServletPath()
                + requireNonNullElse(request.getPathInfo(), "");
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback deals with every outcome.
    private @Nullable Permit admitOrSuspend(String route, HttpServletRequest request, HttpServletResponse response) {
        CompletableFuture<Permit> admission = requireNonNull(gate).acquireAsync(route);
        if (admission.isDone()) {
            if (!admission.isCompletedExceptionally()) {
                return admission.join();
            }
            refuse(response);
            return null;
        }
        String uri = request.getRequestURI();
        AsyncContext context;
        try {
            context = request.startAsync(request, response);
            context.addListener(new Passage(admission, response));
        } catch (RuntimeException e) {
            admission.cancel(false);
            admission.thenAccept(GateFilter::abort);
            throw e;
        }
        admission.whenComplete((permit, refusal) -> {
            try {
                if (refusal == null) {
                    request.setAttribute(resumedAttribute, new Resumed(permit, uri));
                    context.dispatch();
                } else {
                    refuse((HttpServletResponse) context.getResponse());
                    context.complete();
                }
            } catch (RuntimeException endedByContainer) {
                if (permit != null) {
                    abort(permit);
                }
            }
        });
        return null;
    }

    /** The first class may hold twice as many threads, so that it can overtake a queue that the others have filled. */
    private @Nullable Permit admitBlocking(String route, HttpServletResponse response) {
        Gate open = requireNonNull(gate);
        try {
            boolean room = blocked.incrementAndGet() <= (open.priorityClass(route) == 0 ? 2 : 1) * maxBlocked;
            return room ? open.acquire(route) : open.acquireWithoutWaiting(route);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (RefusedException e) {
            LOG.trace("Refused: {}", e.reason());
        } finally {
            blocked.decrementAndGet();
        }
        refuse(response);
        return null;
    }

    private static void serve(
            Permit permit, HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        try {
            try (Permit.Scope scope = permit.enter()) {
                chain.doFilter(request, response);
            }
            if (request.isAsyncStarted()) {
                permit.continuesElsewhere();
                closeOnCompletion(permit, request, response);
            } else if (response.getStatus() >= HttpServletResponse.SC_INTERNAL_SERVER_ERROR) {
                abort(permit);
            } else {
                permit.close();
            }
        } catch (Throwable e) {
            abort(permit);
            throw e;
        }
    }

    private static void closeOnCompletion(Permit permit, HttpServletRequest request, HttpServletResponse response) {
        try {
            request.getAsyncContext().addListener(new Passage(CompletableFuture.completedFuture(permit), response));
        } catch (IllegalStateException endedMeanwhile) {
            permit.close();
        }
    }

    private static void abort(Permit permit) {
        permit.failed();
        permit.close();
    }

    private void refuse(HttpServletResponse response) {
        response.setStatus(status);
        response.setHeader("Retry-After", "1");
        response.setContentLength(0);
    }

    @Override
    public void destroy() {
        if (ownsGate && gate != null) {
            gate.close();
        }
    }
}
