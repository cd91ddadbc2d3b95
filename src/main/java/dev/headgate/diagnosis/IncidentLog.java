package dev.headgate.diagnosis;

import static dev.headgate.diagnosis.Words.count;
import static dev.headgate.diagnosis.Words.duration;

import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.DiagnosisJson;
import dev.headgate.wire.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Remembers the last incidents, and says when one is worth a line in the log. Any thread may read; one adds. */
public final class IncidentLog {
    private static final int KEPT = 20;

    /** An incident is spoken of again at this age, and then whenever its age has doubled, or grown by the second figure. */
    private static final double FIRST_REMINDER_SECONDS = 30;

    private static final double LONGEST_SILENCE_SECONDS = 900;

    /** @param began epoch seconds */
    public record Entry(double began, Diagnosis.Incident incident, boolean over) {}

    /** {@code warning} is false for the end of an incident. */
    public record Line(boolean warning, String text) {}

    private volatile List<Entry> entries = List.of();
    private double remindAt;

    /** {@code now} is in epoch seconds. */
    public List<Line> add(Diagnosis diagnosis, double now) {
        Optional<Entry> open = entries.stream().findFirst().filter(entry -> !entry.over());
        Optional<Diagnosis.Incident> present = diagnosis.incident();
        if (open.isEmpty() && present.isEmpty()) {
            return List.of();
        }
        List<Entry> next = new ArrayList<>(entries);
        List<Line> lines = new ArrayList<>();
        boolean goesOn = open.isPresent()
                && present.isPresent()
                && present.get().age() >= open.get().incident().age();
        if (goesOn) {
            Diagnosis.Incident incident = present.get();
            next.set(0, new Entry(open.get().began(), incident, false));
            if (incident.seconds() >= remindAt && diagnosis.cause().isPresent()) {
                remindAt = incident.seconds() + Math.min(incident.seconds(), LONGEST_SILENCE_SECONDS);
                lines.add(new Line(
                        true, "Incident goes on after " + duration(incident.seconds()) + ". " + diagnosis.summary()));
            }
        } else {
            open.ifPresent(entry -> {
                next.set(0, new Entry(entry.began(), entry.incident(), true));
                lines.add(new Line(false, ending(entry.incident())));
            });
            present.ifPresent(incident -> {
                next.add(0, new Entry(now - incident.age(), incident, false));
                remindAt = incident.seconds() + FIRST_REMINDER_SECONDS;
                lines.add(new Line(true, "Incident begins. " + diagnosis.summary()));
            });
        }
        entries = List.copyOf(next.subList(0, Math.min(next.size(), KEPT)));
        return lines;
    }

    private static String ending(Diagnosis.Incident incident) {
        return "Incident is over. It lasted " + duration(incident.seconds()) + ", with "
                + count(incident.refused(), "request") + " refused, " + count(incident.served(), "request")
                + " served and " + count(incident.late(), "request") + " late. At its worst: "
                + incident.cause().text() + " " + incident.action();
    }

    /** The newest first. */
    public List<Entry> entries() {
        return entries;
    }

    /** The same, as an array. */
    public Json.Encoder json() {
        List<Entry> all = entries;
        return out -> {
            out.writeStartArray();
            for (Entry entry : all) {
                out.writeStartObject();
                out.writeNumberField("began", (long) entry.began());
                out.writeBooleanField("over", entry.over());
                DiagnosisJson.writeFields(out, entry.incident());
                out.writeEndObject();
            }
            out.writeEndArray();
        };
    }
}
