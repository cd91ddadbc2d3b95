package dev.headgate.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.util.AsciiString;
import io.netty.util.ReferenceCountUtil;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Turns one stream's frames into the objects of HTTP/1, and back. Netty's own converter adds headers, rewrites the path, and
 * splits the single frame in which gRPC reports an error.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the stream.
final class Http2Stream extends ChannelDuplexHandler {
    /** It keeps the scheme, for which HTTP/1 has no place. */
    private static final class Request extends DefaultHttpRequest {
        final CharSequence scheme;

        Request(Http2Headers head) {
            super(
                    HttpVersion.HTTP_1_1,
                    HttpMethod.valueOf(String.valueOf(head.method())),
                    Objects.toString(head.path(), ""));
            scheme = Objects.requireNonNullElse(head.scheme(), "http");
        }
    }

    private boolean headRead;
    private boolean interimWritten;

    /** A head waits until the next flush, in case the stream ends with it. */
    private @Nullable Http2Headers unwritten;

    @Override
    public void channelRead(ChannelHandlerContext context, Object frame) {
        if (frame instanceof Http2DataFrame data) {
            context.fireChannelRead(
                    data.isEndStream()
                            ? new DefaultLastHttpContent(data.content())
                            : new DefaultHttpContent(data.content()));
        } else if (frame instanceof Http2HeadersFrame headers && headRead) {
            LastHttpContent trailers = new DefaultLastHttpContent();
            copy(headers.headers(), trailers.trailingHeaders());
            context.fireChannelRead(trailers);
        } else if (frame instanceof Http2HeadersFrame headers) {
            HttpMessage head = head(headers);
            headRead = !isInterim(head);
            context.fireChannelRead(head);
            if (headers.isEndStream() || !headRead) {
                context.fireChannelRead(LastHttpContent.EMPTY_LAST_CONTENT);
            }
        } else {
            ReferenceCountUtil.release(frame);
        }
    }

    private static boolean isInterim(HttpMessage head) {
        return head instanceof HttpResponse response && response.status().codeClass() == HttpStatusClass.INFORMATIONAL;
    }

    private static HttpMessage head(Http2HeadersFrame frame) {
        Http2Headers fields = frame.headers();
        HttpMessage head = fields.status() == null
                ? new Request(fields)
                : new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.parseLine(fields.status()));
        copy(fields, head.headers());
        if (fields.authority() != null) {
            head.headers().set(HttpHeaderNames.HOST, fields.authority());
        }
        if (head instanceof Request && !frame.isEndStream() && !HttpUtil.isContentLengthSet(head)) {
            HttpUtil.setTransferEncodingChunked(head, true);
        }
        return head;
    }

    private static void copy(Http2Headers from, HttpHeaders to) {
        for (Map.Entry<CharSequence, CharSequence> field : from) {
            if (!Http2Headers.PseudoHeaderName.hasPseudoHeaderFormat(field.getKey())) {
                to.add(field.getKey(), field.getValue());
            }
        }
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        if (message instanceof HttpMessage head) {
            unwritten = fields(head);
            interimWritten = isInterim(head);
            promise.setSuccess();
        } else if (message instanceof HttpContent piece) {
            write(context, piece, promise);
        } else {
            writeHead(context);
            context.write(message, promise);
        }
    }

    private void write(ChannelHandlerContext context, HttpContent piece, ChannelPromise promise) {
        ByteBuf content = piece.content();
        boolean last = piece instanceof LastHttpContent && !interimWritten;
        HttpHeaders trailers =
                piece instanceof LastHttpContent end && !end.trailingHeaders().isEmpty() ? end.trailingHeaders() : null;
        if (unwritten != null && trailers == null && !content.isReadable()) {
            content.release();
            context.write(new DefaultHttp2HeadersFrame(unwritten, last), promise);
            unwritten = null;
            return;
        }
        writeHead(context);
        if (trailers == null) {
            context.write(new DefaultHttp2DataFrame(content, last), promise);
            return;
        }
        if (content.isReadable()) {
            context.write(new DefaultHttp2DataFrame(content, false));
        } else {
            content.release();
        }
        context.write(new DefaultHttp2HeadersFrame(copy(trailers, new DefaultHttp2Headers()), true), promise);
    }

    private void writeHead(ChannelHandlerContext context) {
        if (unwritten != null) {
            context.write(new DefaultHttp2HeadersFrame(unwritten, false));
            unwritten = null;
        }
    }

    @Override
    public void flush(ChannelHandlerContext context) {
        writeHead(context);
        context.flush();
    }

    private static Http2Headers fields(HttpMessage head) {
        Http2Headers fields = new DefaultHttp2Headers();
        if (head instanceof HttpRequest request) {
            fields.method(request.method().asciiName())
                    .scheme(request instanceof Request own ? own.scheme : "http")
                    .path(request.uri())
                    .authority(request.headers().get(HttpHeaderNames.HOST));
        } else {
            fields.status(((HttpResponse) head).status().codeAsText());
        }
        return copy(head.headers(), fields);
    }

    private static Http2Headers copy(HttpHeaders from, Http2Headers to) {
        from.iteratorCharSequence().forEachRemaining(field -> {
            AsciiString name = AsciiString.of(field.getKey()).toLowerCase();
            if (!name.equals(HttpHeaderNames.HOST)
                    && !name.equals(HttpHeaderNames.CONNECTION)
                    && !name.equals(HttpHeaderNames.TRANSFER_ENCODING)) {
                to.add(name, field.getValue());
            }
        });
        return to;
    }
}
