package dev.headgate.proxy;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A connection or a stream to the upstream, which passes what it hears to the exchange that has it. */
final class Lease extends ChannelInboundHandlerAdapter {
    /** Null for a stream, which serves one request. */
    private final @Nullable Http1Upstream pool;

    private @Nullable Channel channel;
    private @Nullable Exchange exchange;
    private String failure = "it closed the connection before the end of its answer";
    long resetCode = Http2Error.INTERNAL_ERROR.code();
    boolean reused;
    long idleSince;

    Lease(@Nullable Http1Upstream pool) {
        this.pool = pool;
    }

    Channel channel() {
        return requireNonNull(channel);
    }

    boolean isHttp2() {
        return pool == null;
    }

    boolean answersHead() {
        return exchange != null && exchange.isHead();
    }

    void lendTo(Exchange borrower) {
        exchange = borrower;
    }

    /** {@code clean} says that a whole exchange has passed, and the upstream would take another. */
    void end(boolean clean) {
        exchange = null;
        if (clean && pool != null && !hasSurplus()) {
            channel().config().setAutoRead(true);
            pool.takeBack(this);
        } else if (!clean || pool != null) {
            Channels.close(channel());
        }
    }

    /** Bytes beyond the end of an answer would be read as the start of the next request's. */
    private boolean hasSurplus() {
        Http1.ResponseDecoder decoder = channel().pipeline().get(Http1.ResponseDecoder.class);
        return decoder != null && decoder.hasUnreadBytes();
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
        channel = context.channel();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (exchange != null) {
            exchange.fromUpstream(message);
        } else {
            ReferenceCountUtil.release(message);
            Channels.close(channel());
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.upstreamPaused();
        } else if (hasSurplus()) {
            Channels.close(channel());
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.pace();
        }
    }

    /** A reset overtakes frames that are still to be read, so it counts only when the stream has closed. */
    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof Http2ResetFrame reset) {
            resetCode = reset.errorCode();
            failure = "it reset the stream";
        }
        ReferenceCountUtil.release(event);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.upstreamClosed(failure);
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        failure = cause instanceof IOException
                ? String.valueOf(cause.getMessage())
                : cause.getClass().getSimpleName();
        // Before the decoder can take the closing for the end of an answer that has no length.
        if (exchange != null && pool != null) {
            exchange.upstreamClosed(failure);
        }
        Channels.close(channel());
    }
}
