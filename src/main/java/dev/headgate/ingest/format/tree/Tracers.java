package dev.headgate.ingest.format.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.ingest.format.row.Numbers;
import dev.headgate.wire.Json;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Zipkin's and Jaeger's JSON, put in OpenTelemetry's terms. Both count in microseconds. */
public final class Tracers {
    private static final Pattern LIST = Pattern.compile("\\[\\s*\\{");

    private Tracers() {}

    /** Whether it is a span of either, or one of Jaeger's traces. */
    public static boolean wrote(JsonRecord record) {
        Map<String, String> fields = record.scalars();
        return fields.containsKey("spans.spanID")
                || (fields.containsKey("spanID") && fields.containsKey("operationName"))
                || (fields.containsKey("traceId")
                        && fields.containsKey("id")
                        && (fields.containsKey("localEndpoint.serviceName")
                                || fields.getOrDefault("kind", "").matches("SERVER|CLIENT|PRODUCER|CONSUMER")));
    }

    /** Whether it is a list of Zipkin's spans, which is how its API gives a trace. */
    public static boolean isList(String line) {
        return line.startsWith("[") && LIST.matcher(line).lookingAt() && line.contains("\"traceId\"");
    }

    public static List<Otlp.Item> spans(String json) {
        byte[] bytes = (json.startsWith("[") ? "{\"spans\":" + json + "}" : json).getBytes(UTF_8);
        Map<?, ?> trace = Json.readObject(bytes, 0, bytes.length, Json::tree);
        return (trace.containsKey("spans") ? objects(trace.get("spans")) : List.of(trace))
                .stream()
                        .map(span -> span.containsKey("spanID") ? jaeger(span, trace) : zipkin(span))
                        .toList();
    }

    private static Otlp.Item zipkin(Map<?, ?> span) {
        Map<String, String> tags = new HashMap<>();
        object(span.get("tags")).forEach((key, value) -> tags.put(text(key), text(value)));
        Map<?, ?> remote = object(span.get("remoteEndpoint"));
        tags.putIfAbsent("peer.service", text(remote.get("serviceName")));
        tags.putIfAbsent("network.peer.address", text(remote.get("ipv4")));

        Map<String, String> own = own("Zipkin", text(span.get("kind")), span.get("timestamp"), span.get("duration"));
        own.put("traceId", text(span.get("traceId")));
        own.put("spanId", text(span.get("id")));
        own.put("parentSpanId", text(span.get("parentId")));
        own.put("name", text(span.get("name")));
        // Brave gives a client's mistake this tag too, with the status for its value.
        own.put("status", tags.getOrDefault("error", "false").matches("false|4\\d\\d") ? "" : "STATUS_CODE_ERROR");

        Map<?, ?> local = object(span.get("localEndpoint"));
        return new Otlp.Item(
                true,
                own,
                tags,
                Map.of("service.name", text(local.get("serviceName")), "host.name", text(local.get("ipv4"))));
    }

    private static Otlp.Item jaeger(Map<?, ?> span, Map<?, ?> trace) {
        Map<String, String> tags = pairs(span.get("tags"));
        Map<String, String> own =
                own("Jaeger", tags.getOrDefault("span.kind", ""), span.get("startTime"), span.get("duration"));
        own.put("traceId", text(span.get("traceID")));
        own.put("spanId", text(span.get("spanID")));
        objects(span.get("references")).stream()
                .filter(reference -> text(reference.get("refType")).equals("CHILD_OF"))
                .findFirst()
                .ifPresent(parent -> own.put("parentSpanId", text(parent.get("spanID"))));
        own.put("name", text(span.get("operationName")));
        own.put("status", "true".equals(tags.get("error")) ? "STATUS_CODE_ERROR" : "");

        Map<?, ?> process = object(
                span.get("process") != null
                        ? span.get("process")
                        : object(trace.get("processes")).get(text(span.get("processID"))));
        Map<String, String> resource = pairs(process.get("tags"));
        resource.put("service.name", text(process.get("serviceName")));
        resource.putIfAbsent("host.name", resource.getOrDefault("hostname", ""));
        return new Otlp.Item(true, own, tags, resource);
    }

    private static Map<String, String> own(
            String tracer, String kind, @Nullable Object start, @Nullable Object duration) {
        Map<String, String> own = new HashMap<>();
        own.put(Spans.TRACER, tracer);
        own.put("kind", kind.isEmpty() ? "SPAN_KIND_INTERNAL" : "SPAN_KIND_" + kind.toUpperCase(Locale.ROOT));
        if (Numbers.isPlain(text(start)) && Numbers.isPlain(text(duration))) {
            long from = (long) Double.parseDouble(text(start));
            own.put("startTimeUnixNano", from + "000");
            own.put("endTimeUnixNano", (from + (long) Double.parseDouble(text(duration))) + "000");
        }
        return own;
    }

    private static Map<String, String> pairs(@Nullable Object list) {
        Map<String, String> pairs = new HashMap<>();
        objects(list).forEach(pair -> pairs.putIfAbsent(text(pair.get("key")), text(pair.get("value"))));
        return pairs;
    }

    private static List<Map<?, ?>> objects(@Nullable Object value) {
        return value instanceof List<?> list
                ? list.stream().<Map<?, ?>>map(Tracers::object).toList()
                : List.of();
    }

    private static Map<?, ?> object(@Nullable Object value) {
        return value instanceof Map<?, ?> map ? map : Map.of();
    }

    private static String text(@Nullable Object value) {
        if (value instanceof Double number && Double.isFinite(number)) {
            return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
        }
        return value instanceof String || value instanceof Number || value instanceof Boolean
                ? value.toString().strip()
                : "";
    }
}
