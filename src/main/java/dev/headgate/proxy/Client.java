package dev.headgate.proxy;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A client's connection of HTTP/1, or one stream of HTTP/2. It has one exchange at a time, and keeps the time for it. */
final class Client extends ChannelInboundHandlerAdapter {
    /** Closing while a client still sends would reset the connection, and could destroy the answer. So long it is read on. */
    private static final int LINGER_SECONDS = 2;

    final Proxy proxy;
    final Upstream upstream;
    final boolean http2;

    /** What has come behind the present request. Nothing more is read while it has anything. */
    private final Queue<Object> pipelined = new ArrayDeque<>(0);

    private @Nullable Channel channel;
    private @Nullable Future<?> clock;
    private @Nullable Exchange exchange;
    private int idleSeconds;
    private boolean closing;
    private boolean inputEnded;
    private boolean catchingUp;

    Client(Proxy proxy, Upstream upstream, boolean http2) {
        this.proxy = proxy;
        this.upstream = upstream;
        this.http2 = http2;
    }

    Channel channel() {
        return requireNonNull(channel);
    }

    boolean answersHead() {
        return exchange != null && exchange.isHead();
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
        channel = context.channel();
        clock = context.executor().scheduleAtFixedRate(this::tick, 1, 1, TimeUnit.SECONDS);
    }

    /** A head that trickles in makes no message, so it counts as silence. */
    private void tick() {
        idleSeconds++;
        if (exchange != null) {
            exchange.tick(idleSeconds);
        } else if (!channel().isOpen()) {
            requireNonNull(clock).cancel(false);
        } else if (isStillWriting()) {
            if (idleSeconds > proxy.settings.timeoutSeconds()) {
                Channels.close(channel());
            }
        } else if (proxy.draining || idleSeconds > (closing ? LINGER_SECONDS : ProxySettings.IDLE_SECONDS)) {
            Channels.close(channel());
        }
    }

    /** Whether the last answer is still on its way. A channel whose output has ended says that it has no room. */
    private boolean isStillWriting() {
        return !(channel() instanceof DuplexChannel socket && socket.isOutputShutdown())
                && channel().bytesBeforeUnwritable() < channel().config().getWriteBufferHighWaterMark();
    }

    boolean stoppedSending() {
        return inputEnded;
    }

    void notIdle() {
        idleSeconds = 0;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (pipelined.isEmpty() && isReady()) {
            take(message);
        } else {
            pipelined.add(message);
            pace();
        }
    }

    /** A client that reads no answers gets no more of them. */
    private boolean isReady() {
        return exchange == null ? closing || http2 || channel().isWritable() : exchange.takesInput();
    }

    private void take(Object message) {
        if (exchange != null) {
            notIdle();
            exchange.fromClient(message);
        } else if (!closing && message instanceof HttpRequest request) {
            notIdle();
            exchange = new Exchange(this, request);
            exchange.begin();
        } else {
            ReferenceCountUtil.release(message);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (exchange != null) {
            exchange.clientPaused();
        }
    }

    /** Reads only while there is somewhere to put it. */
    void pace() {
        channel().config().setAutoRead(pipelined.isEmpty() && (exchange == null || exchange.hasRoom()));
    }

    /** The exchange has written its whole answer. {@code again} says whether the connection may carry another. */
    void ended(boolean again) {
        exchange = null;
        notIdle();
        if (http2) {
            closing = true;
            channel().flush();
        } else if (!again || (inputEnded && pipelined.isEmpty())) {
            closing = true;
            if (inputEnded) {
                Channels.closeWhenWritten(channel());
            } else {
                Channels.endOutputWhenWritten(channel());
            }
        } else {
            channel().flush();
        }
        catchUp();
    }

    /** The answer cannot be completed, and the client must not take what it has for the whole. */
    void abort(long resetCode) {
        exchange = null;
        closing = true;
        if (http2 && channel().isActive()) {
            Channels.write(channel(), new DefaultHttp2ResetFrame(resetCode));
        }
        channel().flush();
        Channels.close(channel());
        catchUp();
    }

    /** What it takes may be refused at once, which ends an exchange and leads here again. */
    private void catchUp() {
        if (catchingUp) {
            return;
        }
        catchingUp = true;
        try {
            while (!pipelined.isEmpty() && isReady()) {
                take(pipelined.remove());
            }
        } finally {
            catchingUp = false;
        }
        pace();
        if (exchange != null) {
            exchange.clientPaused();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        notIdle();
        if (exchange != null) {
            exchange.pace();
        } else {
            catchUp();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            inputEnded = true;
            if (exchange != null) {
                exchange.clientStoppedSending();
            } else if (closing) {
                Channels.close(channel());
            } else {
                Channels.closeWhenWritten(channel());
            }
        }
        ReferenceCountUtil.release(event);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        closing = true;
        pipelined.forEach(ReferenceCountUtil::release);
        pipelined.clear();
        if (exchange != null) {
            exchange.clientGone();
        }
        if (exchange == null) {
            requireNonNull(clock).cancel(false);
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (!(cause instanceof IOException)) {
            proxy.faults.count(Faults.Kind.BAD_REQUEST, cause.getClass().getSimpleName());
        }
        Channels.close(channel());
    }
}
