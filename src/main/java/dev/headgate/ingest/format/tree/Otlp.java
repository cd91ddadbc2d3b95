package dev.headgate.ingest.format.tree;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** A batch of OpenTelemetry's spans or log records, in JSON or protobuf. */
public final class Otlp {
    /** The Collector's batches of 8,192 spans come to several megabytes. */
    public static final int MAX_BYTES = 16 << 20;

    /** No real span or record is so small that the largest batch has more. */
    private static final int MAX_ITEMS = 100_000;

    private static final int MAX_ATTRIBUTES = 2000;
    private static final int MAX_NESTING = 5;
    private static final int MAX_KEY = 200;
    private static final Pattern OPENING = Pattern.compile("\\s*\\{\\s*\"resource_?[sSlL](?:pan|og)s\"");

    private static final Map<Integer, String> BATCH = Map.of(1, "resourceSpans");
    private static final Map<Integer, String> RESOURCE_ITEMS = Map.of(1, "resource", 2, "scopeSpans");
    private static final Map<Integer, String> RESOURCE = Map.of(1, "attributes");
    private static final Map<Integer, String> SCOPE_ITEMS = Map.of(2, "spans");
    private static final Map<Integer, String> SPAN = Map.of(
            1,
            "traceId",
            2,
            "spanId",
            3,
            "traceState",
            4,
            "parentSpanId",
            5,
            "name",
            6,
            "kind",
            7,
            "startTimeUnixNano",
            8,
            "endTimeUnixNano",
            9,
            "attributes",
            15,
            "status");
    private static final Map<Integer, String> STATUS = Map.of(3, "code");
    private static final Map<Integer, String> LOG_RECORD =
            Map.of(1, "timeUnixNano", 2, "severityNumber", 3, "severityText", 5, "body", 6, "attributes");
    private static final Map<Integer, String> KEY_VALUE = Map.of(1, "key", 2, "value");
    private static final Map<Integer, String> VALUE =
            Map.of(1, "stringValue", 3, "intValue", 4, "doubleValue", 6, "kvlistValue");
    private static final Map<Integer, String> LIST = Map.of(1, "values");

    /**
     * A span or a log record.
     *
     * @param own its fields by their names in JSON; {@code body} only if that is a string
     * @param attributes with those of a key-value body, under dotted names
     */
    public record Item(
            boolean span, Map<String, String> own, Map<String, String> attributes, Map<String, String> resource) {
        /** Whether it may be a request, as a server span or a log record may. */
        public boolean mayBeRequest() {
            return !span || kind() == Kind.SERVER;
        }

        Kind kind() {
            return switch (own.getOrDefault("kind", "0")) {
                case "0", "1", "0.0", "1.0", "SPAN_KIND_UNSPECIFIED", "SPAN_KIND_INTERNAL" -> Kind.INTERNAL;
                case "2", "2.0", "SPAN_KIND_SERVER" -> Kind.SERVER;
                case "3", "3.0", "SPAN_KIND_CLIENT" -> Kind.CLIENT;
                default -> Kind.OTHER;
            };
        }
    }

    /** Of a span. */
    enum Kind {
        INTERNAL,
        SERVER,
        CLIENT,
        OTHER
    }

    private final Message message;
    private final List<Item> items;
    private final Consumer<Item> otherSpans;

    private Otlp(Message message, List<Item> items, Consumer<Item> otherSpans) {
        this.otherSpans = otherSpans;
        this.items = items;
        this.message = message;
    }

    /** Whether it starts as a batch does. Text may start with a line feed too, but not go on with a length and a tag. */
    public static boolean isBatch(byte[] record) {
        if (record.length > 20 && record[0] == '{') {
            return (record[1] != '"' || record[2] == 'r')
                    && OPENING.matcher(new String(record, 0, Math.min(record.length, 60), ISO_8859_1))
                            .lookingAt();
        }
        int at = 1;
        while (at < Math.min(record.length, 5) && record[at] < 0) {
            at++;
        }
        return record.length > at + 2
                && record[0] == ProtoMessage.FIRST_FIELD
                && (record[at + 1] == ProtoMessage.FIRST_FIELD || record[at + 1] == 0x12 || record[at + 1] == 0x1a);
    }

    /**
     * Adds the batch's log records and server spans, and hands over its other spans. If it is damaged this throws, having
     * taken those before the damage.
     */
    public static void read(byte[] record, List<Item> items, Consumer<Item> otherSpans) {
        if (record.length > MAX_BYTES) {
            throw new BadInputException("an OTLP batch longer than the limit of " + MAX_BYTES + " bytes");
        }
        try {
            if (record[0] == ProtoMessage.FIRST_FIELD) {
                new Otlp(new ProtoMessage(record), items, otherSpans).batch();
            } else {
                Json.readObject(
                        record, 0, record.length, in -> new Otlp(new JsonMessage(in), items, otherSpans).batch());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private List<Item> batch() throws IOException {
        message.fields(BATCH, each -> {
            // Its items share it, so it may come after them.
            Map<String, String> resource = new HashMap<>();
            message.fields(RESOURCE_ITEMS, field -> {
                if (field.equals("resource")) {
                    message.fields(RESOURCE, name -> attribute("", resource, 0));
                } else {
                    message.fields(SCOPE_ITEMS, name -> item(name, resource));
                }
            });
        });
        return items;
    }

    private void item(String list, Map<String, String> resource) throws IOException {
        if (!list.equals("spans") && !list.equals("logRecords")) {
            return;
        }
        Item item = new Item(message.isSpan(list), new HashMap<>(), new LinkedHashMap<>(), resource);
        Map<Integer, String> schema = item.span() ? SPAN : LOG_RECORD;
        message.fields(schema, field -> {
            switch (field) {
                case "attributes" -> attribute("", item.attributes(), 0);
                case "traceId", "spanId", "parentSpanId" -> item.own().put(field, message.id());
                case "status" ->
                    message.fields(STATUS, name -> item.own().put(name.equals("code") ? "status" : "", message.text()));
                case "body" -> {
                    Map<String, String> body = new LinkedHashMap<>();
                    value("", body, 0);
                    item.own().put("body", body.getOrDefault("", ""));
                    body.remove("");
                    item.attributes().putAll(body);
                }
                default -> {
                    if (schema.containsValue(field)) {
                        item.own().put(field, message.text());
                    }
                }
            }
        });
        if (item.mayBeRequest()) {
            items.add(item);
        } else {
            otherSpans.accept(item);
        }
        if (items.size() > MAX_ITEMS) {
            throw new BadInputException(
                    "an OTLP batch with more than the limit of " + MAX_ITEMS + " requests or records");
        }
    }

    private void attribute(String parent, Map<String, String> into, int depth) throws IOException {
        String[] key = {""};
        Map<String, String> values = new LinkedHashMap<>(2);
        message.fields(KEY_VALUE, field -> {
            if (field.equals("key")) {
                key[0] = message.text();
            } else if (field.equals("value")) {
                value(".", values, depth + 1);
            }
        });
        values.forEach((rest, value) -> {
            if (into.size() < MAX_ATTRIBUTES && !key[0].isEmpty() && key[0].length() + rest.length() <= MAX_KEY) {
                into.putIfAbsent(parent + key[0] + rest, value);
            }
        });
    }

    /** A plain value goes under the empty name, and a list's under their keys, after {@code separator}. */
    private void value(String separator, Map<String, String> into, int depth) throws IOException {
        message.fields(VALUE, kind -> {
            if (kind.equals("stringValue") || kind.equals("intValue")) {
                into.put("", message.text());
            } else if (kind.equals("doubleValue")) {
                into.put("", message.real());
            } else if (kind.equals("kvlistValue") && depth < MAX_NESTING) {
                message.fields(LIST, name -> attribute(separator, into, depth));
            }
        });
    }
}
