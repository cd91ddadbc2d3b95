package dev.headgate.proxy;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2GoAwayFrame;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2SettingsFrame;
import io.netty.handler.codec.http2.Http2StreamChannelBootstrap;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import io.netty.util.concurrent.PromiseNotifier;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The upstream's side of one client's HTTP/2 connection. It is HTTP/2 as well, unless the upstream speaks only HTTP/1. */
@SuppressWarnings("FutureReturnValueIgnored") // Listeners pass every outcome on.
final class Http2Upstream implements Upstream {
    private final Bootstrap bootstrap;
    private final EventExecutor loop;
    private final Http1Upstream older;
    private @Nullable Handshake current;

    Http2Upstream(Bootstrap bootstrap, Http1Upstream older) {
        this.bootstrap = bootstrap.option(ChannelOption.AUTO_CLOSE, true);
        this.older = older;
        loop = bootstrap.config().group().next();
    }

    @Override
    public Future<Lease> open(boolean fresh, boolean onlyHttp2) {
        boolean usable = current != null && !current.spent;
        if (!usable && !onlyHttp2 && older.isTheOnlyWay()) {
            return older.open(fresh, false);
        }
        Handshake connection = current != null && usable ? current : connect();
        current = connection;
        Promise<Lease> opened = loop.newPromise();
        connection.done.addListener(done -> {
            if (done.isSuccess()) {
                openStream(connection.done.getNow(), opened);
            } else if (done.cause() instanceof ProtocolException && !onlyHttp2) {
                older.http2Failed();
                PromiseNotifier.cascade(older.open(fresh, false), opened);
            } else {
                opened.setFailure(done.cause());
            }
        });
        return opened;
    }

    private static void openStream(Channel connection, Promise<Lease> opened) {
        Lease lease = new Lease(null);
        new Http2StreamChannelBootstrap(connection)
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel stream) {
                        stream.pipeline().addLast(new Http2Stream(), lease);
                    }
                })
                .open()
                .addListener(stream -> {
                    if (stream.isSuccess()) {
                        opened.setSuccess(lease);
                    } else {
                        opened.setFailure(stream.cause());
                    }
                });
    }

    private Handshake connect() {
        Handshake handshake = new Handshake();
        bootstrap
                .clone()
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        channel.pipeline()
                                .addLast(
                                        Http2FrameCodecBuilder.forClient()
                                                .initialSettings(Http2Connection.settings()
                                                        .pushEnabled(false))
                                                .encoderEnforceMaxConcurrentStreams(true)
                                                .gracefulShutdownTimeoutMillis(0)
                                                .build(),
                                        new Http2MultiplexHandler(new ChannelInboundHandlerAdapter()),
                                        handshake);
                    }
                })
                .connect()
                .addListener(connected -> {
                    if (!connected.isSuccess()) {
                        handshake.fail(connected.cause());
                    }
                });
        return handshake;
    }

    /** The client has gone. */
    void close() {
        if (current != null) {
            Promise<Channel> done = current.done;
            done.addListener(any -> {
                if (done.isSuccess()) {
                    Channels.close(done.getNow());
                }
            });
        }
    }

    /** A connection is ready when the upstream has sent its settings, which shows that it speaks HTTP/2. */
    private final class Handshake extends ChannelInboundHandlerAdapter {
        final Promise<Channel> done = loop.newPromise();

        /** Whether it takes no more streams. */
        boolean spent;

        @Override
        public void channelActive(ChannelHandlerContext context) {
            Http2Connection.widenWindow(context.channel());
            loop.schedule(
                    () -> {
                        if (!done.isDone()) {
                            fail(new IOException("it did not answer in HTTP/2 or any other protocol"));
                            Channels.close(context.channel());
                        }
                    },
                    ProxySettings.CONNECT_MILLIS,
                    TimeUnit.MILLISECONDS);
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object frame) {
            if (frame instanceof Http2SettingsFrame) {
                done.trySuccess(context.channel());
            }
            spent |= frame instanceof Http2GoAwayFrame;
            ReferenceCountUtil.release(frame);
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            fail(new ProtocolException("it does not speak HTTP/2"));
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            Channels.close(context.channel());
        }

        void fail(Throwable cause) {
            spent = true;
            done.tryFailure(cause);
        }
    }
}
