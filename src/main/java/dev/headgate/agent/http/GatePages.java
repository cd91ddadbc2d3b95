package dev.headgate.agent.http;

import dev.headgate.wire.BadInputException;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.eclipse.jetty.server.Request;

/**
 * {@code /gate}: the status and the switch of a gate in the agent's own process.
 *
 * @param change takes a request's body, and throws {@link BadInputException} if that is bad
 * @param atRoot whether the agent has nothing to show itself, so that this is its first page too
 */
public record GatePages(Supplier<byte[]> html, Supplier<byte[]> json, Consumer<byte[]> change, boolean atRoot) {
    /** More than any good body, which is refused by its reader. */
    private static final int MAX_BODY = 16 * 1024;

    boolean serves(String path) {
        return path.equals("/gate") || (atRoot && path.equals("/"));
    }

    Reply show(Request request) {
        return String.valueOf(request.getHeaders().get("Accept")).contains("text/html")
                ? new Reply(200, "text/html; charset=utf-8", html.get())
                : Reply.json(json.get());
    }

    Reply change(Request request) throws IOException {
        try {
            change.accept(Request.asInputStream(request).readNBytes(MAX_BODY));
            return Reply.json(json.get());
        } catch (BadInputException e) {
            return Reply.text(400, e.getMessage());
        }
    }
}
