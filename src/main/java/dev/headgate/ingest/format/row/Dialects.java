package dev.headgate.ingest.format.row;

import dev.headgate.ingest.format.row.Dialect.Writer;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The formats that name their fields, in JSON, key-value pairs, XML attributes or a table's header. */
public final class Dialects {
    private static final boolean START = false;
    private static final boolean END = true;
    private static final double MS = 1e-3;
    private static final double UNSAID = Double.NaN;
    private static final Set<String> K6_REQUESTS = Set.of("http_req_duration", "grpc_req_duration");
    private static final Pattern TRANSACTION = Pattern.compile("Number\\hof\\hsamples\\hin\\htransaction");

    // A logger stamps a line as it writes it, which is when the request has ended.
    public static final Dialect JSON = new Dialect("JSON", END, UNSAID);
    public static final Dialect LOGFMT = new Dialect("logfmt", END, UNSAID).by(Writer.APPLICATION);
    public static final Dialect OTLP_LOGS = new Dialect("OpenTelemetry logs", END, UNSAID);
    public static final Dialect W3C = new Dialect("W3C", END, UNSAID);
    public static final Dialect LTSV = new Dialect("LTSV", END, UNSAID);

    public static final Dialect JMETER = jmeter("JMeter CSV")
            .markedBy("timeStamp", "elapsed", "label")
            .with(Role.STAMP, "timeStamp")
            .with(Role.DURATION, "elapsed")
            .with(Role.LABEL, "label")
            .with(Role.STATUS, "responseCode")
            .with(Role.KIND, "responseMessage")
            .with(Role.USER, "threadName")
            .with(Role.SUCCESS, "success")
            .with(Role.BYTES, "bytes");

    public static final Dialect JMETER_XML = jmeter("JMeter XML")
            .with(Role.STAMP, "ts")
            .with(Role.DURATION, "t")
            .with(Role.LABEL, "lb")
            .with(Role.STATUS, "rc")
            .with(Role.KIND, "rm")
            .with(Role.USER, "tn")
            .with(Role.SUCCESS, "s")
            .with(Role.BYTES, "by");

    public static final Dialect VEGETA = new Dialect("Vegeta", START, 1e-9)
            .markedBy("attack", "latency")
            .with(Role.START, "timestamp")
            .with(Role.DURATION, "latency")
            .with(Role.METHOD, "method")
            .with(Role.PATH, "url")
            .with(Role.STATUS, "code")
            .with(Role.KIND, "error")
            .with(Role.BYTES, "bytes_in");

    private static final List<Dialect> MARKED = List.of(
            new Dialect("Traefik JSON", START, 1e-9).markedBy("StartUTC"),
            new Dialect("Traefik JSON", START, 1e-9).markedBy("DownstreamStatus"),
            new Dialect("Caddy", END, 1).markedBy("ts", "request.uri"),
            new Dialect("Envoy JSON", START, MS).markedBy("response_code", "start_time"),
            new Dialect("CloudFront", END, 1).markedBy("x-edge-location"),
            new Dialect("CloudFront", END, 1).markedBy("time-taken", "time-to-first-byte"),
            new Dialect("Apache httpd LTSV", START, 1e-6).markedBy("reqtime_microsec"),
            new Dialect("lograge", END, MS).by(Writer.APPLICATION).markedBy("controller", "action", "format"),
            new Dialect("lograge", END, MS).by(Writer.APPLICATION).markedBy("controller", "action", "view"),
            new Dialect("Heroku router", END, MS)
                    .by(Writer.PLATFORM)
                    .markedBy("dyno", "service", "status")
                    .with(Role.STAMP, "time", "timestamp")
                    .with(Role.METHOD, "method")
                    .with(Role.PATH, "path")
                    .with(Role.UPSTREAM, "dyno")
                    .with(Role.WAIT, "connect")
                    .with(Role.RUN, "service")
                    .with(Role.STATUS, "status")
                    .with(Role.FLAGS, "code")
                    .with(Role.BYTES, "bytes"),
            google("httpRequest.requestUrl"),
            google("httpRequest.latency"),
            google("httpRequest.status"),
            new Dialect("Cloudflare", START, MS)
                    .markedBy("EdgeStartTimestamp")
                    .with(Role.START, "EdgeStartTimestamp")
                    .with(Role.END, "EdgeEndTimestamp")
                    .with(Role.METHOD, "ClientRequestMethod")
                    .with(Role.PATH, "ClientRequestPath", "ClientRequestURI")
                    .with(Role.STATUS, "EdgeResponseStatus")
                    .with(Role.BYTES, "EdgeResponseBytes")
                    .with(Role.DURATION, "OriginResponseDurationMs")
                    .with(Role.DURATION, 1e-9, "OriginResponseTime")
                    .with(Role.UPSTREAM_TIME, "EdgeTimeToFirstByteMs"),
            new Dialect("HAR", START, MS)
                    .by(Writer.BROWSER)
                    .markedBy("startedDateTime", "request.url")
                    .with(Role.START, "startedDateTime")
                    .with(Role.DURATION, "time")
                    .with(Role.METHOD, "request.method")
                    .with(Role.PATH, "request.url")
                    .with(Role.STATUS, "response.status")
                    .with(Role.BYTES, "response.bodySize")
                    .with(Role.KIND, "_fromCache")
                    .where(row -> !row.text(Role.KIND).matches("memory|disk|true")
                            && (row.text(Role.PATH).startsWith("http")
                                    || row.text(Role.PATH).startsWith("/"))),
            k6("k6 JSON")
                    .markedBy("metric", "type", "data.time")
                    .with(Role.KIND, "metric")
                    .with(Role.END, "data.time")
                    .with(Role.DURATION, "data.value")
                    .with(Role.METHOD, "data.tags.method")
                    .with(Role.LABEL, "data.tags.name", "data.tags.url")
                    .with(Role.STATUS, "data.tags.status"),
            k6("k6 JSON").markedBy("metric", "type", "data.contains").with(Role.LABEL, "metric"),
            k6("k6 CSV")
                    .markedBy("metric_name", "timestamp", "metric_value")
                    .with(Role.KIND, "metric_name")
                    .with(Role.END, "timestamp")
                    .with(Role.DURATION, "metric_value")
                    .with(Role.METHOD, "method")
                    .with(Role.LABEL, "name", "url")
                    .with(Role.STATUS, "status"),
            VEGETA,
            JMETER);

    private Dialects() {}

    /** The format whose marks are all {@code present}. */
    public static Dialect recognise(Predicate<String> present, Dialect otherwise) {
        for (Dialect dialect : MARKED) {
            if (present.test(dialect.marks().get(0)) && dialect.marks().stream().allMatch(present)) {
                return dialect;
            }
        }
        return otherwise;
    }

    private static Dialect jmeter(String name) {
        return new Dialect(name, START, MS)
                .by(Writer.JMETER)
                .where(row -> !TRANSACTION.matcher(row.text(Role.KIND)).lookingAt());
    }

    private static Dialect k6(String name) {
        return new Dialect(name, END, MS).by(Writer.K6).where(row -> K6_REQUESTS.contains(row.text(Role.KIND)));
    }

    private static Dialect google(String mark) {
        return new Dialect("Google Cloud", START, 1)
                .by(Writer.PLATFORM)
                .markedBy(mark)
                .with(Role.STAMP, "timestamp", "time")
                .with(Role.DURATION, "httpRequest.latency", "protoPayload.latency")
                .with(Role.METHOD, "httpRequest.requestMethod", "protoPayload.method")
                .with(Role.PATH, "httpRequest.requestUrl", "protoPayload.resource")
                .with(Role.STATUS, "httpRequest.status")
                .with(Role.BYTES, "httpRequest.responseSize")
                .with(Role.NODE, "resource.labels.pod_name", "labels.instanceId")
                .with(Role.SERVICE, "resource.labels.service_name", "resource.labels.backend_service_name");
    }
}
