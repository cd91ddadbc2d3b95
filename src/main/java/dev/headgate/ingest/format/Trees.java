package dev.headgate.ingest.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.ingest.format.row.Dialects;
import dev.headgate.ingest.format.row.Parsed;
import dev.headgate.ingest.format.row.Role;
import dev.headgate.ingest.format.row.Row;
import dev.headgate.ingest.format.row.Vocabulary;
import dev.headgate.ingest.format.row.Wrapped;
import dev.headgate.ingest.format.tree.JsonRecord;
import dev.headgate.ingest.format.tree.Otlp;
import dev.headgate.ingest.format.tree.Spans;
import dev.headgate.ingest.format.tree.Tracers;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides what a JSON object or a batch is: an event, a request, a wrapper around a line, or another message. */
final class Trees {
    /** Decodes a line that was wrapped. */
    interface Inner {
        List<Event> decode(Wrapped line, int depth);
    }

    private final Vocabulary vocabulary;
    private final Rows rows;
    private final Calls calls;
    private final Inner inner;
    private final Spans spans = new Spans();
    private final Deque<BadInputException> bad = new ArrayDeque<>();

    Trees(Vocabulary vocabulary, Rows rows, Calls calls, Inner inner) {
        this.calls = calls;
        this.vocabulary = vocabulary;
        this.rows = rows;
        this.inner = inner;
    }

    List<Event> json(String line, Wrapped outer, int depth) {
        JsonRecord record = JsonRecord.of(line);
        boolean mapped = record.scalars().keySet().stream().anyMatch(vocabulary::isMapped);
        if (record.isEvent() && !mapped) {
            return event(line, record, outer);
        }
        if (line.contains("\"resource") && Otlp.isBatch(line.getBytes(UTF_8))) {
            return batch(line.getBytes(UTF_8), outer, depth);
        }
        if (!mapped && Tracers.wrote(record)) {
            return trace(line, outer, depth);
        }
        return record.repeatsRequest() ? List.of() : log(record, mapped, outer, depth);
    }

    private List<Event> log(JsonRecord record, boolean mapped, Wrapped outer, int depth) {
        Parsed parsed = vocabulary.parse(record.scalars(), Dialects.JSON);
        Row row = parsed.row();
        boolean timed = row.stampRole() != Role.IGNORED || (!outer.stamp().isEmpty() && row.hasTarget());
        boolean request = timed && row.has(Role.STATUS) && row.hasTarget();
        // A server's other messages may time something too.
        boolean other = record.isMessage() && !mapped && !row.hasTarget() && !row.has(Role.STATUS);
        Wrapped wrapped = record.wrapped();
        if (!parsed.dialect().fields().isEmpty()
                || (timed && !other && (row.measured() || row.has(Role.ARRIVAL) || (request && wrapped == null)))) {
            return rows.take(parsed, outer, false);
        }
        boolean passable = record.isMessage() && !rows.onlyEvents();
        if (wrapped == null) {
            if (timed && passable) {
                return List.of();
            }
            throw new BadInputException(
                    rows.onlyEvents()
                            ? "arrival is missing"
                            : timed
                                    ? "no duration, nor a path and a status; name them with --column"
                                    : "arrival is missing; name the field that has the time with --column arrival=NAME");
        }
        try {
            return inner.decode(wrapped.within(outer), depth + 1);
        } catch (BadInputException e) {
            // Its message may be its own words and no wrapped line.
            if (request) {
                return rows.take(parsed, outer, false);
            }
            if (passable && !wrapped.line().contains("] \"")) {
                return List.of();
            }
            throw e;
        }
    }

    private List<Event> event(String line, JsonRecord record, Wrapped outer) {
        try {
            Event event = EventJson.read(line.getBytes(UTF_8));
            rows.sawEvent();
            return List.of(event);
        } catch (BadInputException e) {
            if (!e.getMessage().startsWith("arrival is ")) {
                throw e;
            }
            return rows.take(new Parsed(vocabulary.row(record.scalars(), Rows.EVENTS), Rows.EVENTS), outer, false);
        }
    }

    /** One bad record of a batch must not take the good ones with it; it is thrown if it is alone. */
    List<Event> batch(byte[] bytes, Wrapped outer, int depth) {
        List<Otlp.Item> items = new ArrayList<>();
        try {
            Otlp.read(bytes, items, calls::add);
        } catch (BadInputException e) {
            if (items.size() <= 1) {
                calls.endBatch();
                throw e;
            }
            bad.add(e);
        }
        return batch(items, outer, depth);
    }

    /** Zipkin's or Jaeger's spans. */
    List<Event> trace(String json, Wrapped outer, int depth) {
        List<Otlp.Item> all = Tracers.spans(json);
        all.stream().filter(span -> !span.mayBeRequest()).forEach(calls::add);
        return batch(all.stream().filter(Otlp.Item::mayBeRequest).toList(), outer, depth);
    }

    private List<Event> batch(List<Otlp.Item> items, Wrapped outer, int depth) {
        try {
            return events(items, outer, depth);
        } finally {
            calls.endBatch();
        }
    }

    private List<Event> events(List<Otlp.Item> items, Wrapped outer, int depth) {
        List<Event> events = new ArrayList<>();
        for (Otlp.Item item : items) {
            long recognised = rows.recognised();
            try {
                Wrapped origin = spans.origin(item).within(outer);
                events.addAll(
                        item.span()
                                ? calls.of(item, rows.take(Spans.row(item), origin, false))
                                : logRecord(item, origin, depth));
            } catch (BadInputException e) {
                if (items.size() == 1) {
                    throw e;
                }
                if (item.span() || !rows.chatty() || rows.recognised() > recognised) {
                    bad.add(e);
                }
            }
        }
        // A batch is grouped by resource and scope, and a running agent expects requests as they end.
        events.sort(Comparator.comparingDouble(Event::end));
        return events;
    }

    /** Its request is in its key-value body or its attributes, or else its body is a line. */
    private List<Event> logRecord(Otlp.Item item, Wrapped origin, int depth) {
        Parsed parsed = vocabulary.parse(item.attributes(), Dialects.OTLP_LOGS);
        Row row = parsed.row();
        boolean request = origin.line().isEmpty()
                ? row.has(Role.STATUS) ? row.hasTarget() || row.measured() : row.hasTarget() && row.measured()
                : row.hasTarget() && row.measured();
        if (request) {
            return rows.take(parsed, origin, false);
        }
        Wrapped line = origin.line().isEmpty() ? new JsonRecord(item.attributes()).wrapped() : null;
        try {
            return inner.decode(line == null ? origin : line.within(origin), depth + 1);
        } catch (BadInputException e) {
            // Records with a level, or with fields of their own, are an application's other messages.
            if (line != null
                    || item.own().containsKey("severityNumber")
                    || item.own().containsKey("severityText")) {
                return List.of();
            }
            throw e;
        }
    }

    @Nullable
    BadInputException nextBad() {
        return bad.poll();
    }
}
