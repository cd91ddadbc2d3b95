package dev.headgate.proxy;

import dev.headgate.gate.Call;
import dev.headgate.gate.Classifier;
import dev.headgate.gate.Gate;
import dev.headgate.wire.route.OperationName;
import dev.headgate.wire.route.OperationRoutes;
import dev.headgate.wire.route.RouteTemplate;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells the gate what a request is: its route, and what it is worth. Thread-safe. */
final class Calls {
    private static final Pattern UNRESERVED_ESCAPE = Pattern.compile("(?i)%(3\\d|[46][1-9a-f]|[57][0-9a]|2[de]|5f|7e)");
    private static final Pattern DOT_SEGMENT = Pattern.compile("/\\.\\.?([/;]|$)");
    private static final Pattern GRPC_TIMEOUT = Pattern.compile("(\\d{1,8})([HMSmun])");
    private static final String GRPC_HEALTH = "/grpc.health.v1.Health/";

    private final Gate gate;
    private final RouteTemplate routes;
    private final OperationRoutes operations;
    private final Classifier<HttpHeaders> reader;
    private final boolean anyGraphQl;

    Calls(Gate gate, ProxySettings settings) {
        this.gate = gate;
        routes = new RouteTemplate(settings.routePatterns());
        operations = new OperationRoutes(settings.graphQlPaths(), Set.of(), gate::namedRoutes, System::nanoTime);
        anyGraphQl = !settings.graphQlPaths().isEmpty();
        reader = settings.trusted().reader(gate, HttpHeaders::getAll, (headers, call) -> call);
    }

    /** Whether its body is short, and on its way. One of unknown length may be a conversation, and must not be held up. */
    boolean awaitsBody(HttpRequest head) {
        long length = HttpUtil.getContentLength(head, -1L);
        return !HttpUtil.is100ContinueExpected(head)
                && (length < 0 ? anyGraphQl && operations.isEndpoint(routeOf(head)) : length <= HeldBody.MAX_BYTES);
    }

    /** {@code body} is null unless it is whole. */
    Call of(RequestHead request, @Nullable HeldBody body) {
        HttpRequest head = request.head;
        if (request.isGrpc()) {
            // Any probe's name will do for its health service.
            Call call = Call.to(head.uri().startsWith(GRPC_HEALTH) ? "POST /health" : "POST " + head.uri());
            return reader.classify(
                    head.headers(), deadline(head).map(call::deadline).orElse(call));
        }
        String plain = routeOf(head);
        String route = anyGraphQl && operations.isEndpoint(plain) && !gate.passes(plain)
                ? operation(head, body)
                        .map(name -> operations.route(plain, name))
                        .orElse(plain)
                : plain;
        return reader.classify(head.headers(), Call.to(route));
    }

    private String routeOf(HttpRequest head) {
        routes.keep(gate.namedRoutes());
        return routes.route(head.method().name(), pathOf(head));
    }

    void learn(RequestHead request, int status) {
        if (!request.isGrpc()) {
            routes.learn(pathOf(request.head), status);
        }
    }

    /**
     * The spellings of a path are one route. Servers resolve dots in different ways, so a path with any is none that could be
     * exempt or a probe.
     */
    private static String pathOf(HttpRequest head) {
        String target = head.uri();
        int query = target.indexOf('?');
        String path = query < 0 ? target : target.substring(0, query);
        if (path.indexOf('%') < 0 && !path.contains("/.") && !path.contains("//")) {
            return path;
        }
        String plain = UNRESERVED_ESCAPE
                .matcher(path.replaceFirst("^\\w+://[^/]*", ""))
                .replaceAll(escape -> Character.toString(HexFormat.fromHexDigits(escape.group(1))))
                .replaceAll("//+", "/");
        return DOT_SEGMENT.matcher(plain).find() ? "/" + RouteTemplate.REST : plain;
    }

    private static Optional<String> operation(HttpRequest head, @Nullable HeldBody body) {
        if (!head.method().equals(HttpMethod.POST)) {
            int query = head.uri().indexOf('?');
            return OperationName.ofQuery(query < 0 ? null : head.uri().substring(query + 1));
        }
        String type = head.headers().get(HttpHeaderNames.CONTENT_TYPE);
        return body != null && type != null && OperationName.mayBeInBody(type, -1, null)
                ? OperationName.ofBody(type, body.copy())
                : Optional.empty();
    }

    private static Optional<Duration> deadline(HttpRequest head) {
        Matcher timeout = GRPC_TIMEOUT.matcher(head.headers().get("grpc-timeout", ""));
        if (!timeout.matches()) {
            return Optional.empty();
        }
        TimeUnit unit = switch (timeout.group(2)) {
            case "H" -> TimeUnit.HOURS;
            case "M" -> TimeUnit.MINUTES;
            case "S" -> TimeUnit.SECONDS;
            case "m" -> TimeUnit.MILLISECONDS;
            case "u" -> TimeUnit.MICROSECONDS;
            default -> TimeUnit.NANOSECONDS;
        };
        return Optional.of(Duration.ofNanos(unit.toNanos(Long.parseLong(timeout.group(1)))));
    }
}
