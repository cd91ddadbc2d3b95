package dev.headgate.cli.run;

import dev.headgate.cli.Converters;
import dev.headgate.gate.CallHeaders;
import dev.headgate.proxy.ProxySettings;
import dev.headgate.wire.BadInputException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where the proxy stands, and how it reads a request. */
final class ProxyOptions {
    private static final int HTTP_PORT = 80;
    private static final int LAST_PORT = 65_535;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description = "Where requests come (default: 127.0.0.1:8080).")
    String listen = "127.0.0.1:8080";

    @Option(names = "--upstream", paramLabel = "URL", description = "The server, such as http://127.0.0.1:3000.")
    String upstream = "";

    @Option(
            names = "--workers",
            paramLabel = "N",
            converter = Converters.Cores.class,
            description = "Requests that the server can work on at once, such as gunicorn's workers times its threads.")
    int workers;

    @Option(
            names = "--route-pattern",
            paramLabel = "PATH",
            description = "A template for paths, such as /users/{name}. Repeatable.")
    List<String> routePatterns = new ArrayList<>();

    @Option(
            names = "--graphql",
            paramLabel = "PATH",
            description = "An endpoint whose operations are routes. Repeatable.")
    List<String> graphQlPaths = new ArrayList<>();

    @Option(
            names = "--criticality-header",
            paramLabel = "NAME",
            description = "Trust it to say critical, normal or sheddable.")
    @Nullable
    String criticalityHeader;

    @Option(names = "--tenant-header", paramLabel = "NAME", description = "Trust it to name the tenant.")
    @Nullable
    String tenantHeader;

    @Option(
            names = "--deadline-header",
            paramLabel = "NAME",
            description = "Trust it to give the milliseconds that the caller waits.")
    @Nullable
    String deadlineHeader;

    @Option(names = "--attempt-header", paramLabel = "NAME", description = "Trust it to number the tries, from 1.")
    @Nullable
    String attemptHeader;

    @Option(names = "--refusal-status", paramLabel = "503|429", description = "Default: 503.")
    int refusalStatus = 503;

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            description = "End a request through which nothing passes for this long (default: 5m).")
    Duration timeout = Duration.ofMinutes(5);

    ProxySettings settings() {
        if (refusalStatus != 503 && refusalStatus != 429) {
            throw new BadInputException("--refusal-status is " + refusalStatus + ", not 503 or 429");
        }
        if (timeout.toSeconds() < 1 || timeout.toDays() > 1) {
            throw new BadInputException("--timeout must be from a second to a day");
        }
        for (String path : graphQlPaths) {
            if (!path.startsWith("/")) {
                throw new BadInputException(
                        "--graphql is " + BadInputException.quote(path) + ", not a path such as /graphql");
            }
        }
        InetSocketAddress here = listen();
        InetSocketAddress there = upstream();
        InetSocketAddress resolved = new InetSocketAddress(there.getHostString(), there.getPort());
        if (!resolved.isUnresolved()
                && resolved.getPort() == here.getPort()
                && (resolved.equals(here)
                        || (here.getAddress().isAnyLocalAddress()
                                && resolved.getAddress().isLoopbackAddress()))) {
            throw new BadInputException("--upstream is the proxy's own address; move the server to another port");
        }
        return new ProxySettings(
                here, there, workers, trusted(), routePatterns, graphQlPaths, refusalStatus, (int) timeout.toSeconds());
    }

    private InetSocketAddress listen() {
        String text = listen.matches(":?\\d+") ? "127.0.0.1:" + listen.replace(":", "") : listen;
        URI address = parse("http://" + text);
        if (address == null || address.getPort() < 0 || !address.getRawPath().isEmpty()) {
            throw new BadInputException(
                    "--listen is " + BadInputException.quote(listen) + ", not HOST:PORT such as 0.0.0.0:8080");
        }
        InetSocketAddress resolved = new InetSocketAddress(address.getHost(), address.getPort());
        if (resolved.isUnresolved()) {
            throw new BadInputException("--listen is " + BadInputException.quote(listen) + ", which is no address");
        }
        return resolved;
    }

    /** It is not quoted, since a URL may hold a password. A container's name may have an underscore, which a URI may not. */
    private InetSocketAddress upstream() {
        String text = upstream.contains("://") ? upstream : "http://" + upstream;
        URI url = parse(text.replace('_', '-'));
        if (url == null
                || !"http".equalsIgnoreCase(url.getScheme())
                || url.getPort() == 0
                || url.getRawUserInfo() != null
                || url.getRawQuery() != null
                || !url.getRawPath().matches("/?")) {
            throw new BadInputException("--upstream must be like http://127.0.0.1:3000, with no TLS, user or path");
        }
        String host = text.substring(
                "http://".length(), "http://".length() + url.getHost().length());
        return InetSocketAddress.createUnresolved(host, url.getPort() < 0 ? HTTP_PORT : url.getPort());
    }

    private static @Nullable URI parse(String text) {
        try {
            URI uri = new URI(text);
            return uri.getHost() == null || uri.getPort() > LAST_PORT ? null : uri;
        } catch (URISyntaxException e) {
            return null;
        }
    }

    private CallHeaders trusted() {
        CallHeaders headers = CallHeaders.none();
        headers = with(headers, "criticality", criticalityHeader, headers::criticality);
        headers = with(headers, "tenant", tenantHeader, headers::tenant);
        headers = with(headers, "deadline", deadlineHeader, headers::deadline);
        return with(headers, "attempt", attemptHeader, headers::attempt);
    }

    private static CallHeaders with(
            CallHeaders before, String flag, @Nullable String name, Function<String, CallHeaders> add) {
        try {
            return name == null ? before : add.apply(name);
        } catch (IllegalArgumentException e) {
            throw new BadInputException("--" + flag + "-header: " + e.getMessage());
        }
    }
}
