package dev.headgate.gate.servlet;

import static java.util.Objects.requireNonNull;

import dev.headgate.gate.Call;
import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Classifier;
import dev.headgate.gate.Criticality;
import dev.headgate.gate.Gate;
import dev.headgate.gate.Permit;
import dev.headgate.gate.RefusedException;
import dev.headgate.gate.adapter.FailOpen;
import dev.headgate.gate.adapter.RefusalListener;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.route.OperationRoutes;
import dev.headgate.wire.route.Probes;
import dev.headgate.wire.route.RouteTemplate;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterConfig;
import jakarta.servlet.Registration;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.ServletResponseWrapper;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts a {@link Gate} in front of a servlet context. Register it with async support, for the REQUEST and ASYNC
 * dispatcher types.
 *
 * <p>A request that has waited is served exactly as one that has not. It gives up its thread meanwhile only where that
 * is certain; otherwise a bounded number wait on their threads.
 */
public final class GateFilter implements Filter {
    private static final Logger LOG = LoggerFactory.getLogger(GateFilter.class);
    private static final String PERMIT = Permit.class.getName();

    private final FailOpen failOpen = new FailOpen(GateFilter.class, "the request goes on without the gate");
    private final boolean ownsGate;
    private final Function<HttpServletRequest, Optional<String>> ownRoutes;
    private @Nullable Gate gate;
    private @Nullable Entrance entrance;
    private @Nullable GraphQlRequests graphQl;
    private Classifier<HttpServletRequest> classifier;
    private Classifier<HttpServletRequest> reader = (request, call) -> call;
    private RouteTemplate routes = new RouteTemplate(List.of());
    private Set<String> exempt = Set.of();
    private Map<String, Criticality> pins = Map.of();
    private Set<String> namedHere = Set.of();
    private volatile @Nullable Set<String> namedByGate;
    private Set<String> statusServlets = Set.of();
    private String contextPath = "";
    private boolean probes;

    /** @param known whether the framework gave the route, which is otherwise learned from the path */
    private record Target(String path, String plain, boolean known, GraphQlRequests.Routed routed) {}

    /** Builds its gate from its init parameters, and closes it. */
    public GateFilter() {
        ownsGate = true;
        ownRoutes = request -> Optional.empty();
        classifier = reader;
    }

    /** Uses this gate, which the caller closes. */
    public GateFilter(Gate gate) {
        this(gate, (request, call) -> call);
    }

    /** Likewise, and asks the classifier what each request is worth. */
    public GateFilter(Gate gate, Classifier<HttpServletRequest> classifier) {
        this(gate, classifier, request -> Optional.empty());
    }

    /** Likewise, for a framework that knows its routes. Where it knows none, the route comes from the path. */
    public GateFilter(
            Gate gate,
            Classifier<HttpServletRequest> classifier,
            Function<HttpServletRequest, Optional<String>> routes) {
        this.gate = gate;
        this.classifier = classifier;
        ownRoutes = routes;
        ownsGate = false;
    }

    /** Says that the request with this response has become a stream or a long poll, which frees its slot at once. */
    public static void streams(ServletResponse response) {
        for (ServletResponse each = response;
                each instanceof ServletResponseWrapper wrapper;
                each = wrapper.getResponse()) {
            if (wrapper instanceof StreamWatch watch) {
                watch.streams();
            }
        }
    }

    /** This request's, for {@link Permit#enter} on another thread that works for it. Empty if it has passed unseen. */
    public static Optional<Permit> permit(ServletRequest request) {
        return request.getAttribute(PERMIT) instanceof Permit permit ? Optional.of(permit) : Optional.empty();
    }

    @Override
    public void init(FilterConfig config) throws ServletException {
        FilterSettings settings = new FilterSettings(config);
        if (!ownsGate && !settings.ofTheGate().isEmpty()) {
            LOG.warn("GateFilter was given its gate, so it ignores {}; set them on the builder", settings.ofTheGate());
        }
        contextPath = config.getServletContext().getContextPath();
        exempt = Set.copyOf(settings.list("exempt"));
        pins = settings.pins();
        namedHere = settings.namedRoutes();
        classifier = settings.classifier().orElse(classifier);
        CallHeaders headers = settings.headers();
        try {
            routes = new RouteTemplate(settings.list("routes"));
            Gate open = ownsGate ? settings.gate() : requireNonNull(gate);
            gate = open;
            config.getServletContext().setAttribute(Gate.class.getName(), open);
            statusServlets = config.getServletContext().getServletRegistrations().values().stream()
                    .filter(servlet -> StatusServlet.class.getName().equals(servlet.getClassName()))
                    .map(Registration::getName)
                    .collect(Collectors.toSet());
            probes = open.passes("GET " + Probes.PATHS.get(0));
            reader = headers.reader(open, GateFilter::values, classifier);
            Set<String> applied = new HashSet<>(exempt);
            applied.addAll(pins.keySet());
            OperationRoutes operations =
                    new OperationRoutes(settings.graphQlPaths(), applied, open::namedRoutes, System::nanoTime);
            entrance = new Entrance(open, config, settings);
            graphQl = new GraphQlRequests(operations, entrance::maxBlocked);
        } catch (IllegalArgumentException | IllegalStateException | BadInputException e) {
            throw new ServletException("GateFilter: " + e.getMessage(), e);
        } finally {
            if (entrance == null) {
                destroy();
            }
        }
    }

    private static List<String> values(HttpServletRequest request, String header) {
        Enumeration<String> values = request.getHeaders(header);
        return values == null ? List.of() : Collections.list(values);
    }

    @Override
    public void doFilter(ServletRequest in, ServletResponse out, FilterChain chain)
            throws IOException, ServletException {
        if (!(in instanceof HttpServletRequest request && out instanceof HttpServletResponse response)) {
            chain.doFilter(in, out);
            return;
        }
        if (request.getDispatcherType() == DispatcherType.REQUEST) {
            admit(request, response, chain);
            return;
        }
        Entrance.Resumed resumed =
                failOpen.attempt(() -> requireNonNull(entrance).resumed(request));
        if (resumed == null) {
            Optional<Permit> permit = permit(request);
            if (permit.isPresent() && request.getDispatcherType() == DispatcherType.ASYNC) {
                within(permit.get(), request, response, chain);
            } else {
                chain.doFilter(request, response);
            }
            return;
        }
        try (FirstDispatch first = new FirstDispatch(request, resumed.uri())) {
            serve(resumed.permit(), first, response, chain);
        }
        learn(resumed.uri(), response);
    }

    private void admit(HttpServletRequest arrived, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        Target target = failOpen.attempt(() -> targetOf(arrived, response));
        HttpServletRequest request = target == null ? arrived : target.routed().request();
        if (target == null || exempt.contains(target.routed().route())) {
            chain.doFilter(request, response);
            return;
        }
        Permit permit;
        try {
            permit = requireNonNull(entrance).admit(callTo(target), target.path(), request, response);
        } catch (Throwable fault) {
            failOpen.report(fault);
            chain.doFilter(request, response);
            return;
        }
        if (permit != null) {
            serve(permit, request, response, chain);
            if (!target.known()) {
                learn(target.path(), response);
            }
        } else if (target.known() && ownRoutes instanceof RefusalListener framework) {
            failOpen.run(() -> framework.refused(request, target.plain()));
        }
    }

    /** Null for a request that passes unseen. */
    private @Nullable Target targetOf(HttpServletRequest request, HttpServletResponse response) {
        String path = ServedPath.of(request);
        if (isProbe(path, request)
                || (!statusServlets.isEmpty()
                        && statusServlets.contains(
                                request.getHttpServletMapping().getServletName()))) {
            return null;
        }
        Optional<String> known = ownRoutes.apply(request);
        String plain = known.orElseGet(() -> routeOf(request, path));
        return exempt.contains(plain)
                ? null
                : new Target(
                        path, plain, known.isPresent(), requireNonNull(graphQl).route(plain, request, response));
    }

    private Call callTo(Target target) {
        String route = target.routed().route();
        Criticality pin = pins.getOrDefault(route, pins.get(target.plain()));
        return reader.classify(
                target.routed().request(),
                pin == null ? Call.to(route) : Call.to(route).criticality(pin));
    }

    private void learn(String path, HttpServletResponse response) {
        failOpen.run(() -> routes.learn(path, response.getStatus()));
    }

    @SuppressWarnings("ReferenceEquality") // The gate gives the same set until it changes.
    private String routeOf(HttpServletRequest request, String path) {
        Set<String> named = requireNonNull(gate).namedRoutes();
        if (named != namedByGate) {
            routes.keep(Stream.concat(named.stream(), namedHere.stream()).collect(Collectors.toSet()));
            namedByGate = named;
        }
        return routes.route(request.getMethod(), path);
    }

    /** Some frameworks do not resolve {@code /export/../health} as the container does, and would serve the export. */
    private boolean isProbe(String path, HttpServletRequest request) {
        return probes
                && (Probes.matches(path)
                        || (path.startsWith(contextPath) && Probes.matches(path.substring(contextPath.length()))))
                && !request.getRequestURI()
                        .toLowerCase(Locale.ROOT)
                        .replace("%2e", ".")
                        .contains("..");
    }

    private void serve(Permit permit, HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        try {
            request.setAttribute(PERMIT, permit);
            StreamWatch watch = failOpen.attempt(() -> servesFiles(request) ? null : new StreamWatch(response, permit));
            if (!within(permit, request, watch == null ? response : watch, chain)) {
                return;
            }
            if (request.isAsyncStarted()) {
                continueElsewhere(permit, request, response);
            } else if (response.getStatus() >= HttpServletResponse.SC_INTERNAL_SERVER_ERROR) {
                Entrance.abort(permit);
            } else {
                permit.close();
            }
        } catch (Throwable e) {
            Entrance.abort(permit);
            throw e;
        }
    }

    /** Runs one dispatch as the request's work. False if a refusal that nothing caught has ended the request. */
    private boolean within(Permit permit, HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        try (Permit.Scope scope = permit.enter()) {
            chain.doFilter(request, response);
            return true;
        } catch (Exception e) {
            Optional<RefusedException> refusal = RefusedException.in(e);
            if (refusal.isEmpty() || response.isCommitted()) {
                throw e;
            }
            Entrance.abort(permit);
            // Headers stay, as those of CORS and of a new session must. Some may describe the answer that was meant.
            response.resetBuffer();
            response.setHeader("Cache-Control", "no-store");
            requireNonNull(entrance).refuse(response, refusal.get());
            if (request.isAsyncStarted()) {
                request.getAsyncContext().complete();
            }
            return false;
        }
    }

    /** The container's own servlet hands a file to the kernel only if the response is not wrapped. */
    private static boolean servesFiles(HttpServletRequest request) {
        return "default".equals(request.getHttpServletMapping().getServletName());
    }

    private void continueElsewhere(Permit permit, HttpServletRequest request, HttpServletResponse response) {
        permit.continuesElsewhere();
        try {
            request.getAsyncContext().addListener(new Passage(CompletableFuture.completedFuture(permit), response));
            // An asynchronous context may have given the servlet the response from beneath the watch.
            if (StreamWatch.isEventStream(response.getContentType())) {
                permit.streams();
            }
        } catch (IllegalStateException endedMeanwhile) {
            permit.close();
        } catch (Throwable fault) {
            failOpen.report(fault);
            permit.close();
        }
    }

    @Override
    public void destroy() {
        if (ownsGate && gate != null) {
            gate.close();
        }
    }
}
