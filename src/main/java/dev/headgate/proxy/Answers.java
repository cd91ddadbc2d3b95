package dev.headgate.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.RefusedException;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.Set;

/** The proxy's own responses, and what the upstream's say of a request. */
final class Answers {
    private static final String GRPC_STATUS = "grpc-status";
    private static final String UNAVAILABLE = "14";
    private static final String RESOURCE_EXHAUSTED = "8";

    /** UNKNOWN, DEADLINE_EXCEEDED, UNIMPLEMENTED, INTERNAL, UNAVAILABLE and DATA_LOSS: the server's doing, and not the caller's. */
    private static final Set<String> GRPC_FAILURES = Set.of("2", "4", "12", "13", UNAVAILABLE, "15");

    private static final String EVENT_STREAM = "text/event-stream";

    record Own(HttpResponse head, LastHttpContent body) {}

    private Answers() {}

    static Own refusal(RequestHead request, RefusedException refusal, int status) {
        Own own = text(request, HttpResponseStatus.valueOf(status), "busy: " + refusal.getMessage());
        own.head().headers().add("Retry-After", CallHeaders.retryAfter(refusal));
        return own;
    }

    /** To gRPC it is a status. {@code cause} must be printable ASCII. */
    static Own text(RequestHead request, HttpResponseStatus status, String cause) {
        if (request.isGrpc()) {
            HttpResponse head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
            head.headers()
                    .add(HttpHeaderNames.CONTENT_TYPE, "application/grpc")
                    .add(
                            GRPC_STATUS,
                            status.equals(HttpResponseStatus.TOO_MANY_REQUESTS) ? RESOURCE_EXHAUSTED : UNAVAILABLE)
                    .add("grpc-message", cause);
            return new Own(head, LastHttpContent.EMPTY_LAST_CONTENT);
        }
        byte[] body = (cause + "\n").getBytes(UTF_8);
        HttpResponse head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, status);
        head.headers()
                .add("Content-Type", "text/plain")
                .add("Cache-Control", "no-store")
                .addInt("Content-Length", body.length);
        return new Own(
                head,
                request.head.method().equals(HttpMethod.HEAD)
                        ? LastHttpContent.EMPTY_LAST_CONTENT
                        : new DefaultLastHttpContent(Unpooled.wrappedBuffer(body)));
    }

    static boolean isFailure(HttpResponse head) {
        return head.status().codeClass() == HttpStatusClass.SERVER_ERROR || isFailure(head.headers());
    }

    static boolean isFailure(HttpHeaders headersOrTrailers) {
        String status = headersOrTrailers.get(GRPC_STATUS);
        return status != null && GRPC_FAILURES.contains(status);
    }

    static boolean isEventStream(HttpResponse head) {
        String type = head.headers().get(HttpHeaderNames.CONTENT_TYPE);
        return type != null && type.regionMatches(true, 0, EVENT_STREAM, 0, EVENT_STREAM.length());
    }
}
