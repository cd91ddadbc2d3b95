package dev.headgate.wire;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;

/** The field {@code diagnosis} of a heartbeat. */
public final class DiagnosisJson {
    /** Three routes refused, three late, two held back and a cause take about half of this. */
    private static final int LONGEST_TEXT = 2500;

    private DiagnosisJson() {}

    public static void write(JsonGenerator out, Diagnosis diagnosis) throws IOException {
        out.writeStartObject();
        out.writeStringField("summary", diagnosis.summary());
        Json.figure(out, "late", diagnosis.late());
        Json.figure(out, "refused", diagnosis.refused());
        Json.figure(out, "failed", diagnosis.failed());
        if (diagnosis.cause().isPresent()) {
            write(out, diagnosis.cause().get());
        }
        if (diagnosis.incident().isPresent()) {
            out.writeObjectFieldStart("incident");
            Json.seconds(out, "age", diagnosis.incident().get().age());
            writeFields(out, diagnosis.incident().get());
            out.writeEndObject();
        }
        out.writeEndObject();
    }

    /** All but its age. */
    public static void writeFields(JsonGenerator out, Diagnosis.Incident incident) throws IOException {
        out.writeNumberField("seconds", Math.round(incident.seconds()));
        write(out, incident.cause());
        out.writeStringField("action", incident.action());
        out.writeNumberField("served", incident.served());
        out.writeNumberField("late", incident.late());
        out.writeNumberField("refused", incident.refused());
    }

    private static void write(JsonGenerator out, Diagnosis.Cause cause) throws IOException {
        out.writeObjectFieldStart("cause");
        out.writeStringField("route", cause.route());
        out.writeStringField("resource", cause.resource());
        out.writeStringField("text", cause.text());
        out.writeEndObject();
    }

    /** A producer's own field of this name, in any other shape, is passed over. */
    static Optional<Diagnosis> read(JsonParser in) throws IOException {
        if (in.currentToken() != JsonToken.START_OBJECT) {
            in.skipChildren();
            return Optional.empty();
        }
        Map<String, Object> fields = Json.tree(in);
        if (!(fields.get("summary") instanceof String && fields.get("late") instanceof Number)) {
            return Optional.empty();
        }
        return Optional.of(new Diagnosis(
                text(fields, "summary", LONGEST_TEXT),
                number(fields, "late", 1),
                number(fields, "refused", 1),
                number(fields, "failed", 1),
                cause(fields),
                object(fields, "incident").flatMap(DiagnosisJson::incident)));
    }

    private static Optional<Diagnosis.Incident> incident(Map<?, ?> fields) {
        return cause(fields)
                .map(cause -> new Diagnosis.Incident(
                        number(fields, "age", Integer.MAX_VALUE),
                        number(fields, "seconds", Integer.MAX_VALUE),
                        cause,
                        text(fields, "action", LONGEST_TEXT),
                        count(fields, "served"),
                        count(fields, "late"),
                        count(fields, "refused")));
    }

    private static Optional<Diagnosis.Cause> cause(Map<?, ?> parent) {
        return object(parent, "cause")
                .map(fields -> new Diagnosis.Cause(
                        text(fields, "route", Ranges.MAX_NAME),
                        text(fields, "resource", Ranges.MAX_NAME),
                        text(fields, "text", LONGEST_TEXT)));
    }

    private static Optional<Map<?, ?>> object(Map<?, ?> fields, String name) {
        return fields.get(name) instanceof Map<?, ?> object ? Optional.of(object) : Optional.empty();
    }

    /** It goes into the agent's log, where it must stay one line. */
    private static String text(Map<?, ?> fields, String name, int longest) {
        return fields.get(name) instanceof String text
                ? BadInputException.printable(text.substring(0, Math.min(text.length(), longest)))
                : "";
    }

    private static long count(Map<?, ?> fields, String name) {
        return (long) number(fields, name, 0x1p53);
    }

    private static double number(Map<?, ?> fields, String name, double most) {
        return fields.get(name) instanceof Number number ? Math.max(0, Math.min(number.doubleValue(), most)) : 0;
    }
}
