package dev.headgate.wire;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/** Events as JSON, one object a record or line. */
public final class EventJson {
    public static final String TOPIC = "headgate.events";

    /** The longest record or line, in bytes. */
    public static final int MAX_BYTES = 64 * 1024;

    private static final long MAX_RESPONSE_BYTES = 1L << 50;

    private EventJson() {}

    public static Event read(byte[] bytes) {
        if (bytes.length > MAX_BYTES) {
            throw new BadInputException("longer than the limit of " + MAX_BYTES + " bytes");
        }
        return Json.readObject(bytes, 0, bytes.length, EventJson::event);
    }

    private static Event event(JsonParser in) throws IOException {
        String node = Event.DEFAULT_NODE;
        String route = RequestEvent.DEFAULT_ROUTE;
        String service = "";
        String tenant = "";
        Worth worth = Worth.NORMAL;
        Outcome outcome = Outcome.OK;
        double arrival = Double.NaN;
        double heartbeat = Double.NaN;
        double waited = 0;
        double run = Double.NaN;
        double demand = Double.NaN;
        long bytes = -1;
        long dropped = 0;
        double cpu = Double.NaN;
        int running = -1;
        int waiting = -1;
        List<Stage> stages = List.of();
        List<Use> uses = List.of();
        Optional<List<LaneReport>> lanes = Optional.empty();
        Optional<Diagnosis> diagnosis = Optional.empty();
        for (String field = Json.nextField(in); field != null; field = Json.nextField(in)) {
            switch (field) {
                case "node" -> node = Json.text(in, field);
                case "arrival" -> arrival = time(in, field);
                case "route" -> route = Json.text(in, field);
                case "outcome" -> outcome = Outcome.parse(Json.text(in, field));
                case "wait" -> waited = Json.number(in, field);
                case "run" -> run = Json.number(in, field);
                case "demand" -> demand = Json.number(in, field);
                case "bytes" -> bytes = Json.count(in, field, MAX_RESPONSE_BYTES);
                case "stages" -> stages = Json.objects(in, field, EventJson::stage);
                case "uses" -> uses = UseJson.read(in);
                case "service" -> service = label(in);
                case "tenant" -> tenant = label(in);
                case "criticality" -> worth = Worth.of(label(in));
                case "heartbeat" -> heartbeat = time(in, field);
                case "lanes" -> lanes = LaneReportJson.read(in);
                case "diagnosis" -> diagnosis = DiagnosisJson.read(in);
                case "cpuUsed" -> cpu = share(in);
                case "running" -> running = Json.count(in, field);
                case "waiting" -> waiting = Json.count(in, field);
                case "dropped" -> dropped = Json.count(in, field);
                default -> in.skipChildren();
            }
        }
        if (!Double.isNaN(arrival)) {
            return new RequestEvent(
                    node, arrival, route, outcome, waited, run, demand, bytes, stages, service, worth, tenant, uses);
        }
        if (!Double.isNaN(heartbeat)) {
            return new Heartbeat(node, heartbeat, running, waiting, dropped, service, lanes, cpu, diagnosis);
        }
        throw new BadInputException("arrival is missing");
    }

    /** Producers use these fields' names for values of their own, such as objects. Those are passed over. */
    private static String label(JsonParser in) throws IOException {
        boolean name = in.currentToken() == JsonToken.VALUE_STRING || in.currentToken() == JsonToken.VALUE_NUMBER_INT;
        in.skipChildren();
        return name && in.getTextLength() <= Ranges.MAX_NAME ? in.getText() : "";
    }

    private static double share(JsonParser in) throws IOException {
        double share = in.currentToken().isNumeric() ? in.getDoubleValue() : Double.NaN;
        in.skipChildren();
        return share >= 0 && share <= 1 ? share : Double.NaN;
    }

    private static double time(JsonParser in, String field) throws IOException {
        if (in.currentToken() != JsonToken.VALUE_STRING) {
            return Json.number(in, field);
        }
        try {
            Instant instant = OffsetDateTime.parse(in.getText()).toInstant();
            return instant.getEpochSecond() + instant.getNano() / 1e9;
        } catch (DateTimeParseException e) {
            throw new BadInputException(field + " is " + BadInputException.quote(in.getText())
                    + ", not epoch seconds or ISO 8601 with a zone");
        }
    }

    /** Reads one element of {@code stages}. */
    public static Stage stage(JsonParser in) throws IOException {
        String pool = "";
        double waited = 0;
        double run = Double.NaN;
        double demand = Double.NaN;
        for (String field = Json.nextField(in); field != null; field = Json.nextField(in)) {
            switch (field) {
                case "pool" -> pool = Json.text(in, "stages.pool");
                case "wait" -> waited = Json.number(in, "stages.wait");
                case "run" -> run = Json.number(in, "stages.run");
                case "demand" -> demand = Json.number(in, "stages.demand");
                default -> in.skipChildren();
            }
        }
        return new Stage(pool, waited, run, demand);
    }

    public static byte[] write(Event event) {
        return Json.write(encoder(event));
    }

    /** Takes events, and writes each on a line, until there are no more or the text has reached about so many bytes. */
    public static byte[] lines(Iterator<Event> events, int enough) {
        return Json.lines(events, enough, EventJson::encoder);
    }

    private static Json.Encoder encoder(Event event) {
        return out -> {
            out.writeStartObject();
            out.writeStringField("node", event.node());
            if (!event.service().isEmpty()) {
                out.writeStringField("service", event.service());
            }
            if (event instanceof RequestEvent request) {
                writeRequest(out, request);
            } else if (event instanceof Heartbeat heartbeat) {
                writeHeartbeat(out, heartbeat);
            }
            out.writeEndObject();
        };
    }

    private static void writeRequest(JsonGenerator out, RequestEvent request) throws IOException {
        Json.seconds(out, "arrival", request.arrival());
        out.writeStringField("route", request.route());
        out.writeStringField("outcome", Labels.of(request.outcome()));
        writeTimes(out, request.waited(), request.run(), request.demand());
        writeIfKnown(out, "bytes", request.bytes());
        if (request.worth() != Worth.NORMAL) {
            out.writeStringField("criticality", Labels.of(request.worth()));
        }
        if (!request.tenant().isEmpty()) {
            out.writeStringField("tenant", request.tenant());
        }
        if (!request.stages().isEmpty()) {
            out.writeArrayFieldStart("stages");
            for (Stage stage : request.stages()) {
                out.writeStartObject();
                out.writeStringField("pool", stage.pool());
                writeTimes(out, stage.waited(), stage.run(), stage.demand());
                out.writeEndObject();
            }
            out.writeEndArray();
        }
        UseJson.write(out, request.uses());
    }

    private static void writeTimes(JsonGenerator out, double waited, double run, double demand) throws IOException {
        Json.seconds(out, "wait", waited);
        Json.seconds(out, "run", run);
        Json.seconds(out, "demand", demand);
    }

    private static void writeHeartbeat(JsonGenerator out, Heartbeat heartbeat) throws IOException {
        Json.seconds(out, "heartbeat", heartbeat.time());
        writeIfKnown(out, "running", heartbeat.running());
        writeIfKnown(out, "waiting", heartbeat.waiting());
        if (heartbeat.dropped() > 0) {
            out.writeNumberField("dropped", heartbeat.dropped());
        }
        if (!Double.isNaN(heartbeat.cpu())) {
            Json.figure(out, "cpuUsed", heartbeat.cpu());
        }
        if (heartbeat.lanes().isPresent()) {
            LaneReportJson.write(out, heartbeat.lanes().get());
        }
        if (heartbeat.diagnosis().isPresent()) {
            out.writeFieldName("diagnosis");
            DiagnosisJson.write(out, heartbeat.diagnosis().get());
        }
    }

    private static void writeIfKnown(JsonGenerator out, String field, long count) throws IOException {
        if (count >= 0) {
            out.writeNumberField(field, count);
        }
    }
}
