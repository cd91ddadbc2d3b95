package dev.headgate.ingest.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;

/** A JSON object's scalars under dotted names, which is all that is needed to tell a log from an envelope. */
final class JsonRecord {
    private static final List<String> PAYLOADS =
            List.of("message", "log", "body", "MESSAGE", "Body", "body.stringValue");
    private static final List<String> HOSTS =
            List.of("kubernetes.pod_name", "kubernetes.pod.name", "host.name", "host", "hostname", "_HOSTNAME");
    private static final List<String> LEVELS = List.of("level", "msg", "severity", "log.level");
    private static final int MAX_FIELDS = 2000;

    /** A line that was wrapped, and the host that it came from, or an empty string. */
    record Wrapped(String line, String host) {}

    private final Map<String, String> scalars = new LinkedHashMap<>();
    private final List<Wrapped> logRecords = new ArrayList<>();
    private String attribute = "";
    private String resourceHost = "";

    static JsonRecord of(String line) {
        byte[] bytes = line.getBytes(UTF_8);
        return Json.readObject(bytes, 0, bytes.length, in -> {
            JsonRecord record = new JsonRecord();
            record.read(in, "");
            return record;
        });
    }

    private void read(JsonParser in, String path) throws IOException {
        if (in.currentToken() == JsonToken.START_OBJECT) {
            resourceHost = path.equals("resourceLogs") ? "" : resourceHost;
            for (String field = Json.nextField(in); field != null; field = Json.nextField(in)) {
                if (path.length() + field.length() > 200) {
                    in.skipChildren();
                } else {
                    read(in, path.isEmpty() ? field : path + "." + field);
                }
            }
        } else if (in.currentToken() == JsonToken.START_ARRAY) {
            while (in.nextToken() != JsonToken.END_ARRAY) {
                read(in, path);
            }
        } else if (path.startsWith("resourceLogs.")) {
            readOpenTelemetry(path, in.getText());
        } else if (scalars.size() < MAX_FIELDS) {
            scalars.putIfAbsent(path, in.getText());
        }
    }

    private void readOpenTelemetry(String path, String text) {
        if (path.endsWith("logRecords.body.stringValue")) {
            logRecords.add(new Wrapped(text, resourceHost));
        } else if (path.endsWith("resource.attributes.key")) {
            attribute = text;
        } else if (path.endsWith("resource.attributes.value.stringValue")
                && (attribute.equals("host.name") || attribute.equals("k8s.pod.name"))) {
            resourceHost = text;
        }
    }

    boolean isEvent() {
        return scalars.containsKey("arrival") || scalars.containsKey("heartbeat");
    }

    /** Whether a logger wrote it, as a message of some level. */
    boolean isMessage() {
        return LEVELS.stream().anyMatch(scalars::containsKey);
    }

    /** Caddy repeats a request in its error and debug messages. */
    boolean repeatsRequest() {
        String logger = scalars.getOrDefault("logger", "");
        return logger.startsWith("http.log.error") || logger.startsWith("http.handlers");
    }

    boolean hasAny(Predicate<String> name) {
        return scalars.keySet().stream().anyMatch(name);
    }

    /** What a shipper has wrapped. Its own stamp is when the line was read, so it is of no use. */
    List<Wrapped> wrapped() {
        String host = HOSTS.stream()
                .map(scalars::get)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse("");
        return !logRecords.isEmpty()
                ? logRecords
                : PAYLOADS.stream()
                        .map(scalars::get)
                        .filter(Objects::nonNull)
                        .limit(1)
                        .map(line -> new Wrapped(line, host))
                        .toList();
    }

    Row row(Vocabulary vocabulary) {
        Row row = new Row();
        scalars.forEach((name, value) -> row.put(vocabulary.field(name), value));
        return row;
    }

    Dialect dialect() {
        if (scalars.containsKey("StartUTC") || scalars.containsKey("DownstreamStatus")) {
            return new Dialect("Traefik JSON", false, 1e-9);
        }
        if (scalars.containsKey("ts") && scalars.containsKey("request.uri")) {
            return new Dialect("Caddy", true, 1);
        }
        if (scalars.containsKey("response_code") && scalars.containsKey("start_time")) {
            return new Dialect("Envoy JSON", false, 1e-3);
        }
        // A logger stamps a line as it writes it, which is when the request has ended.
        return new Dialect("JSON", true, Double.NaN);
    }
}
