package dev.headgate.proxy;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import java.util.List;
import java.util.Optional;

/** Refuses a request that the upstream could read differently, as RFC 9112 asks. */
final class Framing {
    /** @param cause holds nothing of the request */
    record Fault(HttpResponseStatus status, String cause) {}

    private Framing() {}

    static Optional<Fault> check(HttpRequest head, boolean http2) {
        Throwable failure = head.decoderResult().cause();
        if (failure instanceof TooLongHttpLineException) {
            return fault(
                    HttpResponseStatus.REQUEST_URI_TOO_LONG,
                    "its first line is over " + ProxySettings.MAX_REQUEST_LINE + " bytes");
        }
        if (failure instanceof TooLongHttpHeaderException) {
            return fault(
                    HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE,
                    "its headers are over " + ProxySettings.MAX_HEADERS + " bytes");
        }
        if (failure != null) {
            return fault(BAD_REQUEST, "its first line or a header is malformed, or its length is ambiguous");
        }
        if (head.protocolVersion().majorVersion() != 1) {
            return fault(HttpResponseStatus.HTTP_VERSION_NOT_SUPPORTED, "its version is not HTTP/1");
        }
        if (head.method().equals(HttpMethod.CONNECT)) {
            return fault(HttpResponseStatus.NOT_IMPLEMENTED, "this proxy makes no tunnels");
        }
        if (!isTarget(head.uri())) {
            return fault(BAD_REQUEST, "its target is empty, or has a space or a control character");
        }
        boolean old = head.protocolVersion().minorVersion() == 0;
        int hosts = head.headers().getAll(HttpHeaderNames.HOST).size();
        if (hosts > 1 || (hosts == 0 && !old && !http2)) {
            return fault(BAD_REQUEST, "it must have one Host");
        }
        List<String> codings = head.headers().getAll(HttpHeaderNames.TRANSFER_ENCODING);
        boolean chunked = codings.size() == 1 && codings.get(0).equalsIgnoreCase("chunked");
        return codings.isEmpty() || (chunked && !old && !HttpUtil.isContentLengthSet(head))
                ? Optional.empty()
                : fault(
                        BAD_REQUEST,
                        "its Transfer-Encoding must be chunked alone, in HTTP/1.1, with no Content-Length");
    }

    private static boolean isTarget(String target) {
        for (int i = 0; i < target.length(); i++) {
            if (target.charAt(i) <= ' ' || target.charAt(i) == 0x7f) {
                return false;
            }
        }
        return !target.isEmpty();
    }

    private static Optional<Fault> fault(HttpResponseStatus status, String cause) {
        return Optional.of(new Fault(status, cause));
    }

    /** Whether its end can be told without closing the connection. */
    static boolean isDelimited(HttpResponse head) {
        return HttpUtil.isContentLengthSet(head)
                || HttpUtil.isTransferEncodingChunked(head)
                || head.status().equals(HttpResponseStatus.NO_CONTENT)
                || head.status().equals(HttpResponseStatus.NOT_MODIFIED);
    }
}
