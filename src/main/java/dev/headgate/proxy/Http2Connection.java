package dev.headgate.proxy;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.http2.DefaultHttp2WindowUpdateFrame;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** A client's HTTP/2 connection. Each of its streams is served as a connection of HTTP/1 is. */
final class Http2Connection extends ChannelInboundHandlerAdapter {
    private final Proxy proxy;
    private final Channel channel;
    private final Http2FrameCodec codec;
    private final Http2Upstream upstream;
    private final Future<?> clock;
    private int idleSeconds;

    private Http2Connection(Proxy proxy, Channel channel) {
        this.proxy = proxy;
        this.channel = channel;
        codec = Http2FrameCodecBuilder.forServer()
                .initialSettings(settings().maxConcurrentStreams(ProxySettings.MAX_STREAMS))
                .gracefulShutdownTimeoutMillis(TimeUnit.SECONDS.toMillis(ProxySettings.DRAIN_SECONDS))
                // Under overload, gRPC's clients cancel calls in floods, and must not lose their connection for it.
                .decoderEnforceMaxRstFramesPerWindow(10 * ProxySettings.MAX_STREAMS, 1)
                .build();
        upstream = new Http2Upstream(proxy.bootstrap(channel.eventLoop()), proxy.upstream(channel.eventLoop()));
        clock = channel.eventLoop().scheduleAtFixedRate(this::tick, 1, 1, TimeUnit.SECONDS);
    }

    static Http2Settings settings() {
        return Http2Settings.defaultSettings().maxHeaderListSize(ProxySettings.MAX_HEADERS);
    }

    /** Gives every stream room of its own, or one that is paused would hold up the others. */
    static void widenWindow(Channel connection) {
        Channels.write(
                connection,
                new DefaultHttp2WindowUpdateFrame(ProxySettings.MAX_STREAMS * Http2CodecUtil.DEFAULT_WINDOW_SIZE));
        connection.flush();
    }

    static void serve(Proxy proxy, Channel channel) {
        Http2Connection connection = new Http2Connection(proxy, channel);
        channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, false);
        ChannelInitializer<Channel> streams = new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel stream) {
                connection.idleSeconds = 0;
                stream.pipeline().addLast(new Http2Stream(), new Client(proxy, connection.upstream, true));
            }
        };
        channel.pipeline().addLast(connection.codec, new Http2MultiplexHandler(streams), connection);
        widenWindow(channel);
    }

    /** Closing says that no more streams are taken, and waits for those that are open. */
    private void tick() {
        idleSeconds = codec.connection().numActiveStreams() > 0 ? 0 : idleSeconds + 1;
        if (idleSeconds > ProxySettings.IDLE_SECONDS || proxy.draining) {
            clock.cancel(false);
            Channels.close(channel);
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object ofTheConnection) {
        ReferenceCountUtil.release(ofTheConnection);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        clock.cancel(false);
        upstream.close();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (!(cause instanceof IOException)) {
            proxy.faults.count(Faults.Kind.BAD_REQUEST, "it breaks the rules of HTTP/2");
        }
        Channels.close(channel);
    }
}
