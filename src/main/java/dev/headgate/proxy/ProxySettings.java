package dev.headgate.proxy;

import dev.headgate.gate.CallHeaders;
import java.net.InetSocketAddress;
import java.util.List;

/**
 * How the proxy runs.
 *
 * @param upstream may be unresolved, and is then looked up for each new connection
 * @param workers the requests that the upstream can work on at once, or 0 if that is not known
 * @param refusalStatus 503 or 429
 * @param timeoutSeconds for which neither side of a request may be silent
 */
public record ProxySettings(
        InetSocketAddress listen,
        InetSocketAddress upstream,
        int workers,
        CallHeaders trusted,
        List<String> routePatterns,
        List<String> graphQlPaths,
        int refusalStatus,
        int timeoutSeconds) {

    static final int MAX_REQUEST_LINE = 16 * 1024;
    static final int MAX_HEADERS = 64 * 1024;
    static final int MAX_CONNECTIONS = 10_000;
    static final int MAX_STREAMS = 1000;

    /** For a client's next request. It outlasts the 60 s of nginx and most load balancers, so that they close first. */
    static final int IDLE_SECONDS = 75;

    /** For an event stream or a WebSocket to be silent. */
    static final int STREAM_IDLE_SECONDS = 3600;

    /** Within the 30 s that Kubernetes allows, with 5 s before it for the pod to leave its Service. */
    static final int DRAIN_SECONDS = 20;

    static final int CONNECT_MILLIS = 3000;

    /** For a request that names no host. */
    String upstreamAuthority() {
        String host = upstream.getHostString();
        return (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + upstream.getPort();
    }
}
