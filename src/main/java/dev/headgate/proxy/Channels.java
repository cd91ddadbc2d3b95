package dev.headgate.proxy;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.socket.DuplexChannel;

/** Steps whose outcome nobody waits for: a failure closes the channel, and its handler hears of that. */
@SuppressWarnings("FutureReturnValueIgnored")
final class Channels {
    private Channels() {}

    static void write(Channel channel, Object message) {
        channel.write(message);
    }

    static void close(Channel channel) {
        channel.close();
    }

    static void closeWhenWritten(Channel channel) {
        channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
    }

    /** Tells the other end that no more will come, and goes on reading. */
    static void endOutputWhenWritten(Channel channel) {
        channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(written -> {
            if (channel instanceof DuplexChannel socket && socket.isActive()) {
                socket.shutdownOutput();
            }
        });
    }
}
