package dev.headgate.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.ingest.format.Hints;
import dev.headgate.wire.RequestEvent;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** All that a reader made of one input, which is named {@code in}. */
record Reading(List<RequestEvent> requests, List<String> problems, long passedOver, String description) {

    static Reading of(String text) {
        return of(text, Hints.NONE);
    }

    static Reading of(String text, Hints hints) {
        return of(new ByteArrayInputStream(text.getBytes(UTF_8)), hints);
    }

    static Reading of(byte[] bytes) {
        return of(new ByteArrayInputStream(bytes), Hints.NONE);
    }

    static Reading of(InputStream in, Hints hints) {
        List<String> problems = new ArrayList<>();
        List<RequestEvent> requests = new ArrayList<>();
        EventReader reader = new EventReader("in", in, hints, new Skipped(problems::add), 2000);
        for (EventReader.Located next = reader.next(); next != null; next = reader.next()) {
            if (next.event() instanceof RequestEvent request) {
                requests.add(request);
            }
        }
        return new Reading(requests, problems, reader.passedOver(), reader.description());
    }

    static Hints server(String format, String layout) {
        return new Hints(format, layout, Map.of(), Double.NaN, "", "", ZoneOffset.UTC, List.of());
    }

    static Hints columns(Map<String, String> columns) {
        return new Hints("", "", columns, Double.NaN, "", "", ZoneOffset.UTC, List.of());
    }

    static Hints unit(double seconds) {
        return new Hints("", "", Map.of(), seconds, "", "", ZoneOffset.UTC, List.of());
    }

    /** The one request of an input with no bad line. */
    RequestEvent only() {
        assertThat(problems).isEmpty();
        assertThat(requests).hasSize(1);
        return requests.get(0);
    }
}
