package dev.headgate.proxy;

import dev.headgate.gate.Gate;
import dev.headgate.gate.Resource;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Listens, and holds what all connections share. Closing it drains them. The caller closes the gate. */
public final class Proxy implements AutoCloseable {
    /** One loop relays tens of thousands of requests a second, and the other processors are the upstream's. */
    private static final int PROCESSORS_FOR_A_LOOP = 2;

    private static final int MAX_LOOPS = 4;

    /** A megabyte at a time, where Netty would take four. */
    private static final ByteBufAllocator BUFFERS =
            new PooledByteBufAllocator(true, 1, MAX_LOOPS, 8192, 7, 64, 16, true);

    final ProxySettings settings;
    final Gate gate;
    final Calls calls;
    final Faults faults = new Faults();

    /** The upstream's, where their number is known. */
    final @Nullable Resource workers;

    volatile boolean draining;

    private final EventLoopGroup loops;
    private final ChannelGroup connections = new DefaultChannelGroup(GlobalEventExecutor.INSTANCE);
    private final Map<EventLoop, Http1Upstream> upstreams = new ConcurrentHashMap<>();
    private final Channel listener;

    public Proxy(ProxySettings settings, Gate gate) throws IOException {
        this.settings = settings;
        this.gate = gate;
        calls = new Calls(gate, settings);
        workers = settings.workers() > 0 ? gate.upstreamWorkers(settings.workers()) : null;
        int count =
                Math.max(1, Math.min(Runtime.getRuntime().availableProcessors() / PROCESSORS_FOR_A_LOOP, MAX_LOOPS));
        loops = new MultiThreadIoEventLoopGroup(
                count, new DefaultThreadFactory("headgate-proxy", true), NioIoHandler.newFactory());
        ChannelFuture bound = new ServerBootstrap()
                .group(loops)
                .channel(NioServerSocketChannel.class)
                .option(ChannelOption.SO_REUSEADDR, true)
                .childOption(ChannelOption.ALLOCATOR, BUFFERS)
                .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
                .childOption(ChannelOption.SO_KEEPALIVE, true)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel client) {
                        accept(client);
                    }
                })
                .bind(settings.listen())
                .awaitUninterruptibly();
        listener = bound.channel();
        if (!bound.isSuccess()) {
            stopLoops();
            throw new IOException("cannot listen on port " + settings.listen().getPort() + " of "
                    + settings.listen().getHostString() + ": " + bound.cause().getMessage()
                    + "; choose another with --listen");
        }
    }

    private void accept(Channel client) {
        if (connections.size() >= ProxySettings.MAX_CONNECTIONS) {
            faults.count(Faults.Kind.TOO_MANY_CONNECTIONS, "there are " + ProxySettings.MAX_CONNECTIONS + " already");
            Channels.close(client);
        } else {
            connections.add(client);
            client.pipeline().addLast(new Preface(this));
        }
    }

    Http1Upstream upstream(EventLoop loop) {
        return upstreams.computeIfAbsent(loop, own -> new Http1Upstream(bootstrap(own)));
    }

    /** The only address that the proxy ever connects to is the one that is set here. */
    Bootstrap bootstrap(EventLoop loop) {
        return new Bootstrap()
                .group(loop)
                .channel(NioSocketChannel.class)
                .option(ChannelOption.ALLOCATOR, BUFFERS)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, ProxySettings.CONNECT_MILLIS)
                .option(ChannelOption.SO_KEEPALIVE, true)
                // An upstream may answer, and close, before it has read the whole request.
                .option(ChannelOption.AUTO_CLOSE, false)
                .remoteAddress(settings.upstream());
    }

    public int port() {
        return ((InetSocketAddress) listener.localAddress()).getPort();
    }

    /** Of clients. */
    public int connections() {
        return connections.size();
    }

    public Faults faults() {
        return faults;
    }

    /** Takes no more connections, and waits a while for the requests that it has, queued ones included. */
    @Override
    public synchronized void close() {
        if (!draining) {
            draining = true;
            listener.close().awaitUninterruptibly();
            connections.newCloseFuture().awaitUninterruptibly(ProxySettings.DRAIN_SECONDS, TimeUnit.SECONDS);
            stopLoops();
        }
    }

    private void stopLoops() {
        loops.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}
