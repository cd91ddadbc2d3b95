package dev.headgate.proxy;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.http2.Http2FrameCodec;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** The upstream's side of one client's HTTP/2 connection. It is HTTP/2 as well, unless the upstream speaks only HTTP/1. */
@SuppressWarnings("FutureReturnValueIgnored") // Listeners pass every outcome on.
final class Http2Upstream implements Upstream {
    private final Bootstrap bootstrap;
    private final EventExecutor loop;
    private final Http1Upstream older;

    /** More than one if the upstream allows fewer streams than the client has. */
    private final List<Handshake> connections = new ArrayList<>(1);

    Http2Upstream(Bootstrap bootstrap, Http1Upstream older) {
        this.bootstrap = bootstrap.option(ChannelOption.AUTO_CLOSE, true);
        this.older = older;
        loop = bootstrap.config().group().next();
    }

    @Override
    public Future<Lease> open(boolean fresh, boolean onlyHttp2) {
        Optional<Handshake> usable =
                connections.stream().filter(Handshake::hasRoom).findFirst();
        if (usable.isEmpty() && !onlyHttp2 && older.isTheOnlyWay()) {
            return older.open(fresh, false);
        }
        Handshake connection = usable.orElseGet(this::connect);
        Promise<Lease> opened = loop.newPromise();
        connection.done.addListener(done -> {
            if (done.isSuccess() && connection.isFull()) {
                PromiseNotifier.cascade(open(fresh, onlyHttp2), opened);
            } else if (done.isSuccess()) {
                openStream(connection.done.getNow(), opened);
            } else if (done.cause() instanceof ProtocolException && !onlyHttp2) {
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
        connections.add(handshake);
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
        for (Handshake connection : List.copyOf(connections)) {
            Promise<Channel> done = connection.done;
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

        boolean hasRoom() {
            return !spent && !isFull();
        }

        boolean isFull() {
            Http2FrameCodec codec = done.isSuccess() ? done.getNow().pipeline().get(Http2FrameCodec.class) : null;
            return codec != null
                    && codec.connection().numActiveStreams() > 0
                    && !codec.connection().local().canOpenStream();
        }

        @Override
        public void channelActive(ChannelHandlerContext context) {
            Http2Connection.widenWindow(context.channel());
            loop.schedule(
                    () -> {
                        if (!done.isDone()) {
                            fail(new ProtocolException("it did not answer in HTTP/2"));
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
            // Only an answer in another protocol is remembered. A server that closes or is silent may be restarting.
            if (!done.isDone() && !(cause instanceof IOException)) {
                older.http2Failed();
            }
            Channels.close(context.channel());
        }

        void fail(Throwable cause) {
            spent = true;
            connections.remove(this);
            done.tryFailure(cause);
        }
    }
}
