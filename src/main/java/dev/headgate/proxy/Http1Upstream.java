package dev.headgate.proxy;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;

/** One event loop's connections to the upstream in HTTP/1.1. */
@SuppressWarnings("FutureReturnValueIgnored") // Listeners pass every outcome on, and the sweep ends with its loop.
final class Http1Upstream implements Upstream {
    /**
     * A connection is kept for less time than any usual server keeps it, gunicorn's 2 s being the least. So a request that cannot
     * be sent twice hardly ever meets one that the server is closing.
     */
    private static final long KEPT_NANOS = TimeUnit.SECONDS.toNanos(1);

    private static final long HTTP2_RETRY_NANOS = TimeUnit.MINUTES.toNanos(1);

    private final Bootstrap bootstrap;
    private final EventExecutor loop;

    /** The newest first. */
    private final Deque<Lease> idle = new ArrayDeque<>();

    private long http2FailedAt = System.nanoTime() - HTTP2_RETRY_NANOS;

    Http1Upstream(Bootstrap bootstrap) {
        this.bootstrap = bootstrap;
        loop = bootstrap.config().group().next();
        loop.scheduleAtFixedRate(this::sweep, KEPT_NANOS, KEPT_NANOS / 4, TimeUnit.NANOSECONDS);
    }

    @Override
    public Future<Lease> open(boolean fresh, boolean onlyHttp2) {
        for (Lease known; !fresh && (known = idle.pollFirst()) != null; ) {
            if (known.channel().isActive()) {
                return loop.newSucceededFuture(known);
            }
        }
        Lease lease = new Lease(this);
        Promise<Lease> opened = loop.newPromise();
        bootstrap
                .clone()
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        channel.pipeline()
                                .addLast(
                                        new Http1.ResponseDecoder(lease::answersHead),
                                        new Http1.RequestEncoder(),
                                        lease);
                    }
                })
                .connect()
                .addListener(connected -> {
                    if (connected.isSuccess()) {
                        opened.setSuccess(lease);
                    } else {
                        opened.setFailure(connected.cause());
                    }
                });
        return opened;
    }

    void takeBack(Lease lease) {
        lease.reused = true;
        lease.idleSince = System.nanoTime();
        idle.addFirst(lease);
    }

    private void sweep() {
        while (!idle.isEmpty() && System.nanoTime() - idle.getLast().idleSince > KEPT_NANOS) {
            Channels.close(idle.removeLast().channel());
        }
    }

    /** Whether the upstream has lately been found to speak no HTTP/2. */
    boolean isTheOnlyWay() {
        return System.nanoTime() - http2FailedAt < HTTP2_RETRY_NANOS;
    }

    void http2Failed() {
        http2FailedAt = System.nanoTime();
    }
}
