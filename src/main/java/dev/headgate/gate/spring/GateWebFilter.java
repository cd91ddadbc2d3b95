package dev.headgate.gate.spring;

import static java.util.Objects.requireNonNull;

import dev.headgate.gate.Call;
import dev.headgate.gate.Classifier;
import dev.headgate.gate.Criticality;
import dev.headgate.gate.Gate;
import dev.headgate.gate.Permit;
import dev.headgate.gate.RefusedException;
import dev.headgate.gate.adapter.FailOpen;
import dev.headgate.wire.route.OperationName;
import dev.headgate.wire.route.OperationRoutes;
import dev.headgate.wire.route.Probes;
import dev.headgate.wire.route.RouteTemplate;
import java.lang.reflect.Method;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.PathContainer;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;
import org.springframework.web.ErrorResponse;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The gate in WebFlux. A waiting request holds no thread, and goes on in the event loop on which it came. */
final class GateWebFilter implements WebFilter, Ordered {
    private static final @Nullable Method CURRENT_EVENT_LOOP = nettysLookUp();

    private final FailOpen failOpen = new FailOpen(GateWebFilter.class, "the request goes on without the gate");
    private final ApplicationContext application;
    private final boolean enabled;
    private final Gate gate;
    private final HeadgateProperties properties;
    private final Templates templates;
    private final RouteTemplate byPath = new RouteTemplate(List.of());
    private final Map<String, Criticality> pins;
    private final Set<String> exempt;
    private final Classifier<ServerWebExchange> classifier;
    private final OperationRoutes operations;
    private final RefusalHandler refusals;

    GateWebFilter(
            Gate gate,
            HeadgateProperties properties,
            Templates templates,
            ApplicationContext application,
            RefusalHandler refusals,
            Classifier<ServerWebExchange> classifier) {
        Environment environment = application.getEnvironment();
        this.application = application;
        enabled = Activation.isOn(environment);
        this.gate = gate;
        this.properties = properties;
        this.templates = templates;
        exempt = Routing.exempt(properties, environment);
        this.refusals = refusals;
        this.classifier = classifier;
        pins = properties.pins();
        byPath.keep(Set.copyOf(Routing.named(properties)));
        Set<String> applied = new HashSet<>(exempt);
        applied.addAll(pins.keySet());
        operations = new OperationRoutes(
                Routing.graphQlPaths(properties, environment), applied, gate::namedRoutes, System::nanoTime);
    }

    @Override
    public int getOrder() {
        return properties.filterOrder();
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        Mono<Void> gated = enabled ? failOpen.attempt(() -> gated(exchange, chain)) : null;
        return gated == null ? chain.filter(exchange) : gated;
    }

    /** Actuator's own port is served by a child context, which inherits the application's filters. */
    private boolean isForManagement(ServerWebExchange exchange) {
        ApplicationContext serving = exchange.getApplicationContext();
        return serving != null && application.equals(serving.getParent());
    }

    /** Null for a request that passes unseen. Nothing of the chain runs before the result is subscribed to. */
    private @Nullable Mono<Void> gated(ServerWebExchange exchange, WebFilterChain chain) {
        if (isForManagement(exchange)) {
            return null;
        }
        PathContainer path = exchange.getRequest().getPath().pathWithinApplication();
        String method = exchange.getRequest().getMethod().name();
        Optional<String> known = templates.route(method, path);
        String route = known.orElseGet(() -> byPath.route(method, path.value()));
        if (exempt.contains(route) || (properties.probes() && Probes.matches(path.value()))) {
            return null;
        }
        Mono<Void> gated = operations.isEndpoint(route)
                ? admitOperation(route, exchange, chain)
                : admit(route, pins.get(route), exchange, chain);
        return known.isPresent()
                ? gated
                : gated.doOnSuccess(
                                nothing -> learn(path, exchange.getResponse().getStatusCode()))
                        .doOnError(ResponseStatusException.class, error -> learn(path, error.getStatusCode()));
    }

    /** Boot's {@code http.server.requests} takes its {@code uri} from the handler, which a refused request does not reach. */
    private Mono<Void> refuse(ServerWebExchange exchange, RefusedException refusal) {
        ServerHttpRequest request = exchange.getRequest();
        failOpen.run(() -> templates
                .route(request.getMethod().name(), request.getPath().pathWithinApplication())
                .ifPresent(route -> ServerRequestObservationContext.findCurrent(exchange.getAttributes())
                        .ifPresent(observation -> observation.setPathPattern(Templates.templateOf(route)))));
        return refusals.refuse(exchange.getResponse(), refusal);
    }

    private void learn(PathContainer path, @Nullable HttpStatusCode status) {
        failOpen.run(() -> byPath.learn(path.value(), status == null ? HttpStatus.OK.value() : status.value()));
    }

    private Mono<Void> admitOperation(String plain, ServerWebExchange exchange, WebFilterChain chain) {
        if (!exchange.getRequest().getMethod().matches("POST")) {
            return admitAs(
                    plain, OperationName.ofQuery(exchange.getRequest().getURI().getRawQuery()), exchange, chain);
        }
        HttpHeaders headers = exchange.getRequest().getHeaders();
        String type = headers.getFirst(HttpHeaders.CONTENT_TYPE);
        if (!OperationName.mayBeInBody(type, headers.getContentLength(), headers.getFirst(HttpHeaders.EXPECT))) {
            return admitAs(plain, Optional.empty(), exchange, chain);
        }
        return Mono.defer(() -> {
            PeekedBody body = new PeekedBody(exchange);
            return body.read()
                    .map(bytes -> OperationName.ofBody(requireNonNull(type), bytes))
                    .doOnError(failOpen::report)
                    .onErrorComplete()
                    .defaultIfEmpty(Optional.empty())
                    .publishOn(thisThread())
                    .flatMap(operation -> admitAs(plain, operation, body.exchange(), chain));
        });
    }

    private Mono<Void> admitAs(
            String plain, Optional<String> operation, ServerWebExchange exchange, WebFilterChain chain) {
        String route = operation.map(name -> operations.route(plain, name)).orElse(plain);
        return exempt.contains(route)
                ? Mono.defer(() -> chain.filter(exchange))
                : admit(route, pins.getOrDefault(route, pins.get(plain)), exchange, chain);
    }

    private Mono<Void> admit(
            String route, @Nullable Criticality pin, ServerWebExchange exchange, WebFilterChain chain) {
        Call call = pin == null ? Call.to(route) : Call.to(route).criticality(pin);
        return Mono.defer(() -> {
            CompletableFuture<Permit> admission =
                    failOpen.attempt(() -> gate.acquireAsync(classifier.classify(exchange, call)));
            return admission == null ? chain.filter(exchange) : await(admission, exchange, chain);
        });
    }

    private Mono<Void> await(CompletableFuture<Permit> asked, ServerWebExchange exchange, WebFilterChain chain) {
        return Mono.using(
                () -> asked,
                admission -> {
                    Mono<Permit> permit = Mono.fromFuture(admission, true);
                    return (admission.isDone() ? permit : permit.publishOn(thisThread()))
                            .onErrorResume(
                                    RefusedException.class,
                                    refusal -> refuse(exchange, refusal).then(Mono.empty()))
                            .flatMap(given -> serve(given, exchange, chain));
                },
                admission -> leave(admission, exchange.getResponse()));
    }

    private Mono<Void> serve(Permit permit, ServerWebExchange exchange, WebFilterChain chain) {
        permit.continuesElsewhere();
        ServerHttpResponse response = exchange.getResponse();
        ServerWebExchange watched = failOpen.attempt(() ->
                exchange.mutate().response(WatchedResponse.of(exchange, permit)).build());
        return Mono.defer(() -> chain.filter(watched == null ? exchange : watched))
                .doOnSuccess(nothing -> close(permit, isServerError(response.getStatusCode())))
                .doOnError(error ->
                        close(permit, !(error instanceof ErrorResponse known) || isServerError(known.getStatusCode())))
                .contextWrite(
                        context -> context.put(Permit.class, permit).put(Criticality.class, permit.criticality()));
    }

    /** Whatever is left when a client hangs up. One that has its answer often does so before the server is done. */
    @SuppressWarnings("FutureReturnValueIgnored") // A refusal needs no handling.
    private static void leave(CompletableFuture<Permit> admission, ServerHttpResponse response) {
        if (!admission.isDone()) {
            admission.cancel(false);
        }
        admission.thenAccept(permit -> close(permit, !response.isCommitted()));
    }

    private static void close(Permit permit, boolean failed) {
        if (failed) {
            permit.failed();
        }
        permit.close();
    }

    private static boolean isServerError(@Nullable HttpStatusCode status) {
        return status != null && status.is5xxServerError();
    }

    /** This event loop, or else threads of the same kind as this one. The gate's own must run no handler. */
    private Scheduler thisThread() {
        try {
            if (CURRENT_EVENT_LOOP != null && CURRENT_EVENT_LOOP.invoke(null) instanceof Executor loop) {
                return Schedulers.fromExecutor(loop);
            }
        } catch (ReflectiveOperationException e) {
            failOpen.report(e);
        }
        return Schedulers.isInNonBlockingThread() ? Schedulers.parallel() : Schedulers.boundedElastic();
    }

    private static @Nullable Method nettysLookUp() {
        try {
            return Class.forName("io.netty.util.internal.ThreadExecutorMap").getMethod("currentExecutor");
        } catch (ReflectiveOperationException anotherServer) {
            return null;
        }
    }
}
