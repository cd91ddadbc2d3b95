package dev.headgate.agent.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.agent.Agent;
import dev.headgate.agent.HttpSettings;
import dev.headgate.agent.fleet.Node;
import dev.headgate.agent.metrics.Metrics;
import dev.headgate.agent.service.Services;
import dev.headgate.page.Assets;
import dev.headgate.wire.Json;
import dev.headgate.wire.decision.DecisionWriter;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** The agent's HTTP routes. */
public final class Endpoints extends Handler.Abstract {
    static final String METRICS_ONLY = "metrics";

    private static final Pattern LOOPBACK_NAME =
            Pattern.compile("(?i)localhost|127(\\.\\d{1,3}){3}|\\[?(::1|0:0:0:0:0:0:0:1)]?");
    private static final String POLICY =
            "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'";

    private final HttpSettings settings;
    private final Agent agent;
    private final Optional<EventPosts> posts;

    public Endpoints(HttpSettings settings, Agent agent, Optional<EventPosts> posts) {
        this.settings = settings;
        this.agent = agent;
        this.posts = posts;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
        Reply reply;
        try {
            reply = route(request);
        } catch (IOException e) {
            reply = Reply.text(408, "the body did not come");
        }
        response.setStatus(reply.status());
        response.getHeaders()
                .put("Content-Type", reply.type())
                .put("X-Content-Type-Options", "nosniff")
                .put("Content-Security-Policy", POLICY)
                .put("Cache-Control", "no-store");
        response.write(true, ByteBuffer.wrap(reply.body()), callback);
        return true;
    }

    private Reply route(Request request) throws IOException {
        String path = path(request);
        boolean read = request.getMethod().equals("GET") || request.getMethod().equals("HEAD");
        Reply probe = read ? probe(path) : null;
        if (probe != null) {
            return probe;
        }
        boolean services = read && (path.equals("/services") || path.startsWith("/services/"));
        if (METRICS_ONLY.equals(request.getConnectionMetaData().getConnector().getName())) {
            return services
                    ? services(request, path)
                    : Reply.text(404, "this port serves only /metrics, /services, /healthz and /readyz");
        }
        // A page from elsewhere can point its own name at loopback, but cannot hide the name.
        if (settings.loopback()
                && !LOOPBACK_NAME.matcher(Request.getServerName(request)).matches()) {
            return Reply.text(403, "use localhost or 127.0.0.1 as the host");
        }
        String node = Objects.requireNonNullElse(
                Request.extractQueryParameters(request).getValue("node"), "");
        boolean post = request.getMethod().equals("POST");
        if (path.equals("/events") && posts.isPresent()) {
            Reply refusal = post ? forbidden(request, "post events") : Reply.text(405, "events are posted");
            return refusal != null ? refusal : posts.get().handle(request, node);
        }
        GatePages gate = agent.gatePages().filter(pages -> pages.serves(path)).orElse(null);
        if (gate != null && post) {
            Reply refusal = forbidden(request, "change the gate");
            return refusal != null ? refusal : gate.change(request);
        }
        if (gate != null && read) {
            return gate.show(request);
        }
        if (!read) {
            return Reply.text(405, "only GET is allowed here");
        }
        if (services) {
            return services(request, path);
        }
        return switch (path) {
            case "/" -> Reply.asset("text/html", Assets.read("/dev/headgate/status.html"));
            case "/page.css" -> Reply.asset("text/css", Assets.styles());
            case "/page.js" ->
                Reply.asset(
                        "text/javascript",
                        Assets.charts()
                                + Assets.read("/dev/headgate/services.js")
                                + Assets.read("/dev/headgate/status.js"));
            case "/status.json" ->
                Reply.json(Status.of(
                        agent.fleet(), agent.problem(), node, agent.gatePages().isPresent()));
            case "/decisions" -> node.isEmpty() ? Reply.json(decisions()) : decision(node);
            default ->
                path.startsWith("/decisions/")
                        ? decision(path.substring("/decisions/".length()))
                        : Reply.text(404, "no such page");
        };
    }

    /** Null if the request may do that. */
    private @Nullable Reply forbidden(Request request, String deed) {
        // Browsers mark every POST with its origin, and a page cannot remove the mark.
        if (request.getHeaders().contains("Origin") || request.getHeaders().contains("Sec-Fetch-Site")) {
            return Reply.text(403, "a web page may not " + deed);
        }
        if (settings.token().isEmpty()) {
            return settings.loopback()
                    ? null
                    : Reply.text(
                            403, "to " + deed + " beyond loopback, the agent needs HEADGATE_TOKEN or --token-file");
        }
        byte[] offered = Objects.requireNonNullElse(request.getHeaders().get("Authorization"), "")
                .getBytes(UTF_8);
        return MessageDigest.isEqual(offered, ("Bearer " + settings.token()).getBytes(UTF_8))
                ? null
                : Reply.text(401, "to " + deed + ", send the header Authorization: Bearer TOKEN");
    }

    /** Jetty's decoding resolves dots and drops what follows a semicolon, either of which may be part of a name. */
    private static String path(Request request) {
        String raw = request.getHttpURI().getPath();
        return raw.startsWith("/decisions/") || raw.startsWith("/services/")
                ? URLDecoder.decode(raw.replace("+", "%2B"), UTF_8)
                : request.getHttpURI().getDecodedPath();
    }

    private @Nullable Reply probe(String path) {
        return switch (path) {
            case "/metrics" ->
                new Reply(200, Metrics.CONTENT_TYPE, agent.metrics().scrape());
            case "/healthz" ->
                agent.alive() ? Reply.text(200, "ok") : Reply.text(503, "a thread of the agent has stopped");
            case "/readyz" -> agent.problem().isEmpty() ? Reply.text(200, "ready") : Reply.text(503, agent.problem());
            default -> null;
        };
    }

    /** The name is in the query or the path. */
    private Reply services(Request request, String path) {
        String name = Objects.requireNonNullElse(
                Request.extractQueryParameters(request).getValue("name"), path.replaceFirst("^/services/?", ""));
        Services services = agent.fleet().services();
        return name.isEmpty()
                ? Reply.json(Json.write(out -> ServiceJson.write(out, services.all())))
                : services.find(name)
                        .map(sizing -> Reply.json(Json.write(out -> ServiceJson.write(out, name, sizing))))
                        .orElse(Reply.text(404, "no such service"));
    }

    private Reply decision(String node) {
        return agent.fleet()
                .decision(node)
                .map(decision -> Reply.json(DecisionWriter.write(decision)))
                .orElse(Reply.text(404, "no decision for that node"));
    }

    private byte[] decisions() {
        return Json.write(out -> {
            out.writeStartArray();
            for (Node node : agent.fleet().nodes()) {
                if (node.view().isPresent()) {
                    DecisionWriter.write(out, node.view().orElseThrow().decision());
                }
            }
            out.writeEndArray();
        });
    }
}
