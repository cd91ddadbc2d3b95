package dev.headgate.ingest.format.tree;

import static java.util.Objects.requireNonNull;

import dev.headgate.ingest.format.row.Dialect;
import dev.headgate.ingest.format.row.Field;
import dev.headgate.ingest.format.row.Numbers;
import dev.headgate.ingest.format.row.Parsed;
import dev.headgate.ingest.format.row.Role;
import dev.headgate.ingest.format.row.Row;
import dev.headgate.ingest.format.row.Wrapped;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Ranges;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** OpenTelemetry's semantic conventions, present and past: which attributes make a request, and which name its node. */
public final class Spans {
    /** Among a span's own fields, the name of the format, if that is not OpenTelemetry's. */
    static final String TRACER = "tracer";

    private static final Map<String, Dialect> DIALECTS = Stream.of("OpenTelemetry", "Zipkin", "Jaeger")
            .collect(Collectors.toMap(
                    name -> name, name -> new Dialect(name + " spans", false, 1e-9).by(Dialect.Writer.TRACER)));

    /** The threshold below which a trace is dropped, in hexadecimal; or, in an earlier draft, a power of one half. */
    private static final Pattern SAMPLED =
            Pattern.compile("(?:^|,) ?ot=(?:[^,]{0,256};)?(?:th:(\\p{XDigit}{1,14})|p:(\\d\\d?))\\b");

    private static final int MAX_HOSTS = 10_000;
    private static final int MAX_TRACE_STATE = 2048;

    /** The first service seen on each host. */
    private final Map<String, String> services = new HashMap<>();

    /** A log record's line, and where either kind of item is from. */
    public Wrapped origin(Otlp.Item item) {
        String time = first(item.own(), "timeUnixNano");
        return new Wrapped(
                first(item.own(), "body"),
                item.span() ? node(item.resource()) : first(item.resource(), "k8s.pod.name", "host.name"),
                first(item.resource(), "service.name"),
                time.equals("0") ? "" : time);
    }

    /** Services that share a host are different servers. */
    private String node(Map<String, String> resource) {
        String service = first(resource, "service.name");
        String host = first(resource, "k8s.pod.name", "host.name", "service.instance.id", "service.name");
        if (services.size() < MAX_HOSTS && host.length() + service.length() < Ranges.MAX_NAME) {
            services.putIfAbsent(host, service);
        }
        return services.getOrDefault(host, service).equals(service) ? host : host + "/" + service;
    }

    public static Parsed row(Otlp.Item span) {
        Map<String, String> attributes = span.attributes();
        long start = requireNanos(span, "startTimeUnixNano");
        Row row = new Row();
        put(row, Role.START, BigDecimal.valueOf(start, 9).toPlainString());
        put(row, Role.RUN, Long.toString(requireNanos(span, "endTimeUnixNano") - start));
        String method = first(attributes, "http.request.method", "http.method", "method");
        // Spring's uri is the route, or a word such as NOT_FOUND.
        String route = first(attributes, "http.route", first(attributes, "uri").startsWith("/") ? "uri" : "http.route");
        String path = first(attributes, "url.path", "http.target", "http.path", "url.full", "http.url");
        put(row, Role.METHOD, method);
        put(row, Role.PATH, path);
        put(row, Role.ROUTE, route.isEmpty() ? "" : method + " " + route);
        put(row, Role.LABEL, route.isEmpty() && path.isEmpty() ? first(span.own(), "name") : "");
        put(row, Role.STATUS, grpcStatus(attributes));
        put(row, Role.STATUS, first(attributes, "http.response.status_code", "http.status_code"));
        put(row, Role.STATUS, first(attributes, "status").matches("\\d{3}") ? first(attributes, "status") : "");
        put(row, Role.SUCCESS, first(span.own(), "status").matches("2|STATUS_CODE_ERROR") ? "false" : "");
        put(row, Role.BYTES, first(attributes, "http.response.body.size", "http.response_content_length"));
        double sampled = sampled(span);
        put(row, Role.SAMPLED, sampled > 0 && sampled <= 1 ? Double.toString(sampled) : "");
        return new Parsed(row, requireNonNull(DIALECTS.get(span.own().getOrDefault(TRACER, "OpenTelemetry"))));
    }

    /** HTTP's status for a call that gRPC says has failed, or empty. The status on the wire is 200 all the same. */
    private static String grpcStatus(Map<String, String> attributes) {
        String status = first(
                attributes, "rpc.response.status_code", "rpc.status_code", "rpc.grpc.status_code", "grpc.status_code");
        return switch (status.toUpperCase(Locale.ROOT)) {
            case "8", "RESOURCE_EXHAUSTED", "14", "UNAVAILABLE" -> "503";
            case "4", "DEADLINE_EXCEEDED" -> "504";
            case "1", "CANCELLED" -> "499";
            case "2", "UNKNOWN", "12", "UNIMPLEMENTED", "13", "INTERNAL", "15", "DATA_LOSS" -> "500";
            default -> "";
        };
    }

    /** The share of such spans that were kept, or NaN. Besides the standard, Honeycomb's and Jaeger's attributes say so. */
    private static double sampled(Otlp.Item span) {
        String state = first(span.own(), "traceState");
        Matcher standard = SAMPLED.matcher(state.length() > MAX_TRACE_STATE ? "" : state);
        if (standard.find()) {
            return standard.group(1) == null
                    ? Math.pow(0.5, Integer.parseInt(standard.group(2)))
                    : 1
                            - (double) Long.parseLong(standard.group(1), 16)
                                    / Math.pow(16, standard.group(1).length());
        }
        String oneIn = first(span.attributes(), "SampleRate", "sampleRate");
        String share = first(span.attributes(), "sampler.type").equals("probabilistic")
                ? first(span.attributes(), "sampler.param")
                : "";
        return Numbers.isPlain(oneIn)
                ? 1 / Double.parseDouble(oneIn)
                : Numbers.isPlain(share) ? Double.parseDouble(share) : Double.NaN;
    }

    private static long requireNanos(Otlp.Item span, String field) {
        long nanos = nanos(span, field);
        if (nanos == 0) {
            throw new BadInputException("a span's " + field + " is missing, or is no time");
        }
        return nanos;
    }

    /** 0 if it is missing, or is no time. */
    static long nanos(Otlp.Item span, String field) {
        String text = first(span.own(), field);
        double value = Numbers.isPlain(text) ? Double.parseDouble(text) : 0;
        if (!(value > 0 && value < 9e18)) {
            return 0;
        }
        return Numbers.isDigits(text) ? Long.parseLong(text) : (long) value;
    }

    static String first(Map<String, String> values, String... names) {
        for (String name : names) {
            String value = values.getOrDefault(name, "");
            if (!value.isEmpty()) {
                return value;
            }
        }
        return "";
    }

    private static void put(Row row, Role role, String value) {
        row.put(new Field("the span's time", role, role.duration() ? 1e-9 : Double.NaN), value);
    }
}
