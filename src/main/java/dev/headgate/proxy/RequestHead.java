package dev.headgate.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.COOKIE;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static io.netty.handler.codec.http.HttpHeaderNames.MAX_FORWARDS;
import static io.netty.handler.codec.http.HttpHeaderNames.TE;
import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;
import static io.netty.handler.codec.http.HttpHeaderNames.UPGRADE;

import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.AsciiString;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Set;

/** A request's head, and what a hop does to it and to its response's (RFC 9110, section 7.6). All else passes unchanged. */
final class RequestHead {
    private static final List<AsciiString> HOP_BY_HOP =
            List.of(CONNECTION, AsciiString.cached("keep-alive"), AsciiString.cached("proxy-connection"), TE, UPGRADE);
    private static final Set<HttpMethod> IDEMPOTENT = Set.of(
            HttpMethod.GET, HttpMethod.HEAD, HttpMethod.OPTIONS, HttpMethod.TRACE, HttpMethod.PUT, HttpMethod.DELETE);
    private static final AsciiString VIA = AsciiString.cached("Via");
    private static final AsciiString FORWARDED = AsciiString.cached("Forwarded");
    private static final AsciiString FORWARDED_FOR = AsciiString.cached("X-Forwarded-For");
    private static final AsciiString FORWARDED_PROTO = AsciiString.cached("X-Forwarded-Proto");
    private static final AsciiString FORWARDED_HOST = AsciiString.cached("X-Forwarded-Host");

    final HttpRequest head;

    /** An upgrade to HTTP/2 is not passed on: its requests would go round the gate. */
    final boolean upgrades;

    private final boolean http2;
    private final boolean old;
    private final boolean keepAlive;
    private boolean forwarded;

    RequestHead(HttpRequest head, boolean http2) {
        this.head = head;
        this.http2 = http2;
        old = head.protocolVersion().minorVersion() == 0;
        keepAlive = HttpUtil.isKeepAlive(head);
        upgrades = !http2
                && !old
                && head.headers().contains(UPGRADE)
                && head.headers().containsValue(CONNECTION, UPGRADE, true)
                && !head.headers().containsValue(UPGRADE, "h2c", true);
    }

    boolean isGrpc() {
        String type = http2 ? head.headers().get(HttpHeaderNames.CONTENT_TYPE) : null;
        return type != null && type.startsWith("application/grpc") && !type.startsWith("application/grpc-web");
    }

    boolean isIdempotent() {
        return IDEMPOTENT.contains(head.method());
    }

    boolean takesInterim() {
        return !old;
    }

    boolean endsHere() {
        return hopsLeft() == 0;
    }

    /** Negative where there is no limit. */
    private int hopsLeft() {
        boolean counted =
                head.method().equals(HttpMethod.OPTIONS) || head.method().equals(HttpMethod.TRACE);
        return counted ? head.headers().getInt(MAX_FORWARDS, -1) : -1;
    }

    HttpRequest forUpstream(Channel client, boolean inHttp2, ProxySettings settings) {
        if (forwarded) {
            return head;
        }
        forwarded = true;
        HttpHeaders headers = head.headers();
        boolean trailers = headers.containsValue(TE, "trailers", true);
        List<String> protocols = upgrades ? headers.getAll(UPGRADE) : List.of();
        removeHopByHop(headers);
        if (trailers) {
            headers.add("TE", "trailers").add("Connection", "TE");
        }
        if (upgrades) {
            headers.add("Upgrade", protocols).set("Connection", trailers ? "Upgrade, TE" : "Upgrade");
        }
        if (!headers.contains(HOST)) {
            headers.add("Host", settings.upstreamAuthority());
        }
        if (http2 && !inHttp2 && headers.contains(COOKIE)) {
            headers.set(COOKIE, String.join("; ", headers.getAll(COOKIE)));
        }
        if (hopsLeft() > 0) {
            headers.setInt("Max-Forwards", hopsLeft() - 1);
        }
        append(headers, VIA, http2 ? "2 headgate" : old ? "1.0 headgate" : "1.1 headgate");
        nameClient(headers, NetUtil.toAddressString(((InetSocketAddress) client.remoteAddress()).getAddress()));
        return head;
    }

    /**
     * Frameworks believe {@code Forwarded} before the older headers. So it is begun only where a proxy in front has set none of
     * those, or it would hide what that one said.
     */
    private static void nameClient(HttpHeaders headers, String address) {
        boolean older = headers.contains(FORWARDED_FOR)
                || headers.contains(FORWARDED_PROTO)
                || headers.contains(FORWARDED_HOST);
        boolean standard = headers.contains(FORWARDED);
        if (standard || !older) {
            append(headers, FORWARDED, address.contains(":") ? "for=\"[" + address + "]\"" : "for=" + address);
        }
        append(headers, FORWARDED_FOR, address);
        if (!standard && !headers.contains(FORWARDED_PROTO)) {
            headers.add(FORWARDED_PROTO, "http");
        }
    }

    private static void append(HttpHeaders headers, AsciiString name, String value) {
        if (headers.contains(name)) {
            headers.set(name, String.join(", ", headers.getAll(name)) + ", " + value);
        } else {
            headers.add(name, value);
        }
    }

    /** {@code Connection} may name any header but those that frame the message or address it. */
    private static void removeHopByHop(HttpHeaders headers) {
        for (String list : headers.getAll(CONNECTION)) {
            for (String token : list.split(",", -1)) {
                String name = token.strip();
                if (!CONTENT_LENGTH.contentEqualsIgnoreCase(name)
                        && !TRANSFER_ENCODING.contentEqualsIgnoreCase(name)
                        && !HOST.contentEqualsIgnoreCase(name)) {
                    headers.remove(name);
                }
            }
        }
        HOP_BY_HOP.forEach(headers::remove);
    }

    /** Fits a final response to this request's client. True if the connection stays open, which it only does if it {@code may}. */
    boolean forClient(HttpResponse response, boolean may) {
        HttpHeaders headers = response.headers();
        removeHopByHop(headers);
        response.setProtocolVersion(HttpVersion.HTTP_1_1);
        if (http2) {
            return false;
        }
        if (old) {
            headers.remove(TRANSFER_ENCODING);
        }
        boolean delimited = head.method().equals(HttpMethod.HEAD) || Framing.isDelimited(response);
        if (!delimited && !old) {
            headers.add("Transfer-Encoding", "chunked");
        }
        boolean stays = may && keepAlive && (delimited || !old);
        if (!stays || old) {
            headers.add("Connection", stays ? "keep-alive" : "close");
        }
        return stays;
    }

    /** That of an upgrade keeps the headers that announce it. */
    static HttpResponse asInterim(HttpResponse response) {
        if (!response.status().equals(HttpResponseStatus.SWITCHING_PROTOCOLS)) {
            removeHopByHop(response.headers());
        }
        return response.setProtocolVersion(HttpVersion.HTTP_1_1);
    }
}
