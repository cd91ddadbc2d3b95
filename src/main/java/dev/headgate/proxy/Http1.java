package dev.headgate.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.HttpRequestEncoder;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;
import io.netty.handler.codec.http.HttpResponseEncoder;
import java.util.function.BooleanSupplier;

/** Netty's codecs for HTTP/1, within the proxy's limits. Only the exchange knows whether a response is to a HEAD. */
final class Http1 {
    private static final int LONGEST_PIECE = 64 * 1024;

    private Http1() {}

    private static HttpDecoderConfig limits() {
        return new HttpDecoderConfig()
                .setMaxInitialLineLength(ProxySettings.MAX_REQUEST_LINE)
                .setMaxHeaderSize(ProxySettings.MAX_HEADERS)
                .setMaxChunkSize(LONGEST_PIECE);
    }

    static final class RequestDecoder extends HttpRequestDecoder {
        RequestDecoder() {
            super(limits());
        }

        /** Two servers could read two different requests out of it. */
        @Override
        protected void handleTransferEncodingChunkedWithContentLength(HttpMessage message) {
            throw new IllegalArgumentException("both Transfer-Encoding and Content-Length");
        }
    }

    static final class RequestEncoder extends HttpRequestEncoder {
        /** Netty's own would encode the target's bytes beyond ASCII a second time. */
        @Override
        protected void encodeInitialLine(ByteBuf out, HttpRequest request) {
            out.writeCharSequence(request.method().name() + " " + request.uri() + " HTTP/1.1\r\n", ISO_8859_1);
        }
    }

    static final class ResponseDecoder extends HttpResponseDecoder {
        private final BooleanSupplier toHead;

        ResponseDecoder(BooleanSupplier toHead) {
            super(limits().setStrictLineParsing(false));
            this.toHead = toHead;
        }

        boolean hasUnreadBytes() {
            return actualReadableBytes() > 0;
        }

        @Override
        protected boolean isContentAlwaysEmpty(HttpMessage message) {
            return toHead.getAsBoolean() || super.isContentAlwaysEmpty(message);
        }
    }

    static final class ResponseEncoder extends HttpResponseEncoder {
        private final BooleanSupplier toHead;

        ResponseEncoder(BooleanSupplier toHead) {
            this.toHead = toHead;
        }

        @Override
        protected boolean isContentAlwaysEmpty(HttpResponse response) {
            return toHead.getAsBoolean() || super.isContentAlwaysEmpty(response);
        }
    }
}
