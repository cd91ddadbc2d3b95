package dev.headgate.study;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.study.history.Episode;
import dev.headgate.study.history.Timeline;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;

/** A log's incidents and gaps, for people and as JSON. */
final class EpisodeReport {
    /** Rows for people. JSON has them all. */
    private static final int SHOWN = 20;

    private EpisodeReport() {}

    static Section section(Timeline timeline) {
        List<Episode> episodes = timeline.episodes();
        TextTable table = new TextTable("what", "from", "for", "requests", "arrivals", "slowed first");
        episodes.stream()
                .limit(SHOWN)
                .forEach(each -> table.add(
                        each.isGap() ? "gap" : "incident",
                        time(each.from()),
                        Durations.format(each.to() - each.from()),
                        Integer.toString(each.requests()),
                        each.isGap()
                                ? "-"
                                : each.arrivalsRose()
                                        ? "rose " + TextTable.number(each.arrivals()) + " times"
                                        : "did not rise",
                        each.routes().stream().map(BadInputException::quote).collect(Collectors.joining(", "))));
        return new Section(
                "Incidents and gaps",
                episodes.isEmpty() ? List.of() : List.of(table),
                episodes.size() > SHOWN ? List.of("And " + (episodes.size() - SHOWN) + " more.") : List.of());
    }

    /** What the advice rests on, if that is not the whole log. */
    static List<String> notes(Timeline timeline) {
        long gaps = timeline.episodes().stream().filter(Episode::isGap).count();
        long incidents = timeline.episodes().size() - gaps;
        if (timeline.mostlyBad()) {
            return List.of(
                    "Warning: incidents fill most of this log, so its figures are those of a bad day; advice needs a calmer one.");
        }
        return timeline.episodes().isEmpty()
                ? List.of()
                : List.of("The estimates and the advice rest on the calm part of the log, without " + incidents
                        + (incidents == 1 ? " incident and " : " incidents and ") + gaps
                        + (gaps == 1 ? " gap." : " gaps."));
    }

    static String time(double epochSeconds) {
        return Instant.ofEpochSecond((long) epochSeconds).toString();
    }

    static void write(JsonGenerator out, Timeline timeline) throws IOException {
        for (boolean gaps : List.of(false, true)) {
            out.writeArrayFieldStart(gaps ? "gaps" : "incidents");
            for (Episode each : timeline.episodes()) {
                if (each.isGap() == gaps) {
                    write(out, each);
                }
            }
            out.writeEndArray();
        }
    }

    private static void write(JsonGenerator out, Episode episode) throws IOException {
        out.writeStartObject();
        Json.seconds(out, "from", episode.from());
        Json.seconds(out, "to", episode.to());
        if (!episode.isGap()) {
            out.writeNumberField("requests", episode.requests());
            Json.figure(out, "arrivals", episode.arrivals());
            out.writeBooleanField("arrivalsRose", episode.arrivalsRose());
            out.writeFieldName("slowedFirst");
            out.writeArray(
                    episode.routes().toArray(String[]::new), 0, episode.routes().size());
        }
        out.writeEndObject();
    }
}
