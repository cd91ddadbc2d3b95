package dev.headgate.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.gate.adapter.Link;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.decision.DecisionReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URLEncoder;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Posts events to a sidecar, whose answer is the node's current decision. */
final class HttpLink implements Link {
    private static final int TIMEOUT_MILLIS = 2000;

    /** Half of what the agent takes in one body. */
    private static final int BATCH_BYTES = 512 * 1024;

    private final URI target;
    private final @Nullable String token;

    HttpLink(URI agent, String node, @Nullable String token) {
        this.target =
                URI.create(agent.toString().replaceFirst("/$", "") + "/events?node=" + URLEncoder.encode(node, UTF_8));
        this.token = token;
    }

    @Override
    public void exchange(List<Event> events, Consumer<byte[]> decisions) throws IOException {
        Iterator<Event> rest = events.iterator();
        do {
            post(EventJson.lines(rest, BATCH_BYTES), decisions);
        } while (rest.hasNext());
    }

    private void post(byte[] body, Consumer<byte[]> decisions) throws IOException {
        HttpURLConnection connection = (HttpURLConnection) target.toURL().openConnection(java.net.Proxy.NO_PROXY);
        connection.setConnectTimeout(TIMEOUT_MILLIS);
        connection.setReadTimeout(TIMEOUT_MILLIS);
        connection.setInstanceFollowRedirects(false);
        connection.setRequestProperty("Content-Type", "application/x-ndjson");
        if (token != null) {
            connection.setRequestProperty("Authorization", "Bearer " + token);
        }
        connection.setDoOutput(true);
        try (OutputStream out = connection.getOutputStream()) {
            out.write(body);
        }
        if (connection.getResponseCode() / 100 != 2) {
            String answer = "the agent answered " + connection.getResponseCode();
            connection.disconnect();
            throw new IOException(answer);
        }
        try (InputStream in = connection.getInputStream()) {
            byte[] decision = in.readNBytes(DecisionReader.MAX_BYTES + 1);
            if (connection.getResponseCode() == HttpURLConnection.HTTP_OK) {
                decisions.accept(decision);
            }
        }
    }
}
