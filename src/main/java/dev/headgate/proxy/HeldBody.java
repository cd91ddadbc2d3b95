package dev.headgate.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.ArrayList;
import java.util.List;

/** What has come of a request's body while there is no upstream to pass it to. */
final class HeldBody {
    /** No more is read once it has so many bytes, or pieces, each of which may keep a whole buffer alive. */
    static final int MAX_BYTES = 64 * 1024;

    private static final int MAX_PIECES = 64;

    private final List<HttpContent> pieces = new ArrayList<>(1);
    private int bytes;

    void add(HttpContent piece) {
        pieces.add(piece);
        bytes += piece.content().readableBytes();
    }

    boolean isFull() {
        return bytes > MAX_BYTES || pieces.size() > MAX_PIECES;
    }

    byte[] copy() {
        byte[] all = new byte[bytes];
        int at = 0;
        for (HttpContent piece : pieces) {
            ByteBuf content = piece.content();
            content.getBytes(content.readerIndex(), all, at, content.readableBytes());
            at += content.readableBytes();
        }
        return all;
    }

    /** A request that has {@code ended} and holds nothing is one without a body, on its second try. */
    void writeTo(Channel upstream, boolean ended) {
        if (ended && pieces.isEmpty()) {
            Channels.write(upstream, LastHttpContent.EMPTY_LAST_CONTENT);
        }
        pieces.forEach(piece -> Channels.write(upstream, piece));
        pieces.clear();
        bytes = 0;
    }

    void release() {
        pieces.forEach(HttpContent::release);
        pieces.clear();
    }
}
