package dev.headgate.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.http2.Http2CodecUtil;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Tells HTTP/2 from HTTP/1 by a connection's first bytes, and then gives way to that protocol's handlers. */
final class Preface extends ByteToMessageDecoder {
    private static final ByteBuf HTTP2 = Http2CodecUtil.connectionPrefaceBuf();

    private final Proxy proxy;
    private @Nullable Future<?> clock;
    private int idleSeconds;

    Preface(Proxy proxy) {
        this.proxy = proxy;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
        Runnable tick = () -> {
            if (++idleSeconds > ProxySettings.IDLE_SECONDS || proxy.draining) {
                Channels.close(context.channel());
            }
        };
        clock = context.executor().scheduleAtFixedRate(tick, 1, 1, TimeUnit.SECONDS);
    }

    @Override
    protected void handlerRemoved0(ChannelHandlerContext context) {
        if (clock != null) {
            clock.cancel(false);
        }
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
        int length = Math.min(in.readableBytes(), HTTP2.readableBytes());
        if (!ByteBufUtil.equals(HTTP2, 0, in, in.readerIndex(), length)) {
            Client client = new Client(proxy, proxy.upstream(context.channel().eventLoop()), false);
            context.pipeline()
                    .addLast(new Http1.RequestDecoder(), new Http1.ResponseEncoder(client::answersHead), client);
            context.pipeline().remove(this);
        } else if (length == HTTP2.readableBytes()) {
            Http2Connection.serve(proxy, context.channel());
            context.pipeline().remove(this);
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            Channels.close(context.channel());
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        Channels.close(context.channel());
    }
}
