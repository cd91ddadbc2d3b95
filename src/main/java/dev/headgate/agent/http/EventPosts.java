package dev.headgate.agent.http;

import dev.headgate.agent.fleet.WallClock;
import dev.headgate.ingest.format.Decoder;
import dev.headgate.wire.decision.DecisionWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.eclipse.jetty.server.Request;

/** {@code POST /events}: takes events, one a line, and answers with the decision of the node that the query names. */
public final class EventPosts {
    static final int MAX_BODY = 1 << 20;

    private static final long PATIENCE_NANOS = 5_000_000_000L;

    private final WallClock clock;

    public EventPosts(WallClock clock) {
        this.clock = clock;
    }

    Reply handle(Request request, String node) throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        long deadline = System.nanoTime() + PATIENCE_NANOS;
        InputStream in = Request.asInputStream(request);
        byte[] chunk = new byte[8192];
        for (int count = 0; count >= 0; count = in.read(chunk)) {
            body.write(chunk, 0, count);
            if (Math.max(body.size(), request.getLength()) > MAX_BODY) {
                clock.fleet().skipped().add("POST /events", "a body of more than " + MAX_BODY + " bytes");
                return Reply.text(413, "a body may have at most " + MAX_BODY + " bytes");
            }
            if (System.nanoTime() - deadline > 0) {
                return Reply.text(408, "the body came too slowly");
            }
        }
        return take(body.toByteArray(), node);
    }

    private Reply take(byte[] body, String node) {
        Decoder decoder = clock.fleet().decoder();
        int good = 0;
        int bad = 0;
        for (int start = 0, end = 0; start < body.length; start = ++end) {
            while (end < body.length && body[end] != '\n') {
                end++;
            }
            int line = good + bad + 1;
            boolean taken = clock.offer(
                    decoder, Arrays.copyOfRange(body, start, end), () -> "POST /events line " + line, clock::accept);
            good += taken ? 1 : 0;
            bad += taken ? 0 : 1;
        }
        if (bad > 0 && good == 0) {
            return Reply.text(400, "no line is an event; the agent's log names the cause");
        }
        return clock.fleet()
                .decision(node)
                .map(decision -> Reply.json(DecisionWriter.write(decision)))
                .orElse(new Reply(204, "text/plain", new byte[0]));
    }
}
