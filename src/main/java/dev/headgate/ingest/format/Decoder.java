package dev.headgate.ingest.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import java.nio.charset.Charset;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns lines into events, whatever their format. It learns a header or a date order from the lines that it has seen,
 * so each source needs its own. Not thread-safe.
 */
public final class Decoder {
    /** The longest line or record, in bytes. Shippers batch many lines into one. */
    public static final int MAX_BYTES = 1 << 20;

    /** For text that is not UTF-8. */
    public static final Charset LEGACY = Charset.forName("windows-1252");

    private static final int MAX_ENVELOPES = 4;
    private static final Dialect EVENTS = new Dialect("JSON Lines", false, 1);

    private final Set<String> formats = new LinkedHashSet<>();
    private final Set<String> assumptions = new LinkedHashSet<>();
    private final Vocabulary vocabulary;
    private final List<Layout> layouts;
    private final Stamps stamps;
    private final Interpreter interpreter;
    private final Deque<BadInputException> badInBatches = new ArrayDeque<>();
    private final boolean tables;
    private @Nullable Table table;
    private @Nullable Layout lastLayout;
    private String header = "";
    private boolean events;
    private boolean logs;

    /** {@code tables} is false where lines come in no fixed order, so that no header may speak for those after it. */
    public Decoder(Hints hints, boolean tables) {
        this.tables = tables;
        vocabulary = new Vocabulary(hints.columns());
        layouts = Layouts.of(hints);
        stamps = new Stamps(hints, assumptions);
        interpreter = new Interpreter(hints, assumptions, stamps);
    }

    /**
     * The events in a line of UTF-8, or else of Windows-1252. None for a header, an empty row or another message.
     *
     * @throws BadInputException if the line is bad; later lines can still be read
     * @throws AmbiguousException if no line like it can be read without a hint
     */
    public List<Event> decode(byte[] line) {
        if (line.length > MAX_BYTES) {
            throw new BadInputException("longer than the limit of " + MAX_BYTES + " bytes");
        }
        if (events && !logs && line.length > 0 && line[0] == '{') {
            try {
                return List.of(EventJson.read(line));
            } catch (BadInputException e) {
                // It may yet be a log line, or have its stamp in another spelling.
                if (!e.getMessage().startsWith("arrival") && !e.getMessage().startsWith("malformed")) {
                    throw e;
                }
            }
        }
        return decode(text(line), "", 0);
    }

    private String text(byte[] line) {
        String text = new String(line, UTF_8);
        if (text.indexOf('\uFFFD') < 0 || isUtf8(line)) {
            return text;
        }
        assumptions.add("text that is not UTF-8 taken as Windows-1252");
        return new String(line, LEGACY);
    }

    public static boolean isUtf8(byte[] bytes) {
        return Arrays.equals(new String(bytes, UTF_8).getBytes(UTF_8), bytes);
    }

    private List<Event> decode(String raw, String host, int depth) {
        String line = raw.startsWith("\uFEFF") ? raw.substring(1) : raw;
        String stripped = line.strip();
        if (stripped.isEmpty() || stripped.equals("\u001A")) {
            return List.of();
        }
        if (depth > MAX_ENVELOPES) {
            throw new BadInputException("wrapped more than " + MAX_ENVELOPES + " times");
        }
        if (table != null && !stripped.startsWith("#")) {
            Row row = line.equals(header) ? null : table.row(table.delimiter() == ' ' ? stripped : line);
            return row == null ? List.of() : interpret(row, table.dialect(), host);
        }
        if (stripped.startsWith("{")) {
            return json(stripped, host, depth);
        }
        Table found = tables && (formats.isEmpty() || stripped.startsWith("#Fields:"))
                ? Table.ofHeader(line, vocabulary)
                : null;
        if (found != null) {
            table = found;
            header = line;
            return List.of();
        }
        JsonRecord.Wrapped inner = Envelopes.unwrap(stripped);
        Row asItStands = inner != null && layouts.size() == 1 ? layouts.get(0).match(inner.line()) : null;
        // An operator's own layout may itself begin with what looks like a prefix.
        if (inner != null
                && (layouts.size() > 1 || asItStands != null || layouts.get(0).match(stripped) == null)) {
            return decode(inner.line(), inner.host().isEmpty() ? host : inner.host(), depth + 1);
        }
        return log(stripped, host);
    }

    private List<Event> log(String line, String host) {
        // The layout of the last line is tried first, unless it is only the start of others.
        Layout last = lastLayout;
        Row row = last == null ? null : last.match(line);
        for (int i = 0; row == null && i < layouts.size(); i++) {
            last = layouts.get(i);
            row = last.match(line);
            lastLayout = row != null && (i < layouts.size() - 1 || i == 0) ? last : lastLayout;
        }
        if (row != null && last != null) {
            return interpret(row, last.dialect(), host);
        }
        if (Envelopes.isOtherMessage(line) && (!events || logs || line.startsWith("#"))) {
            return List.of();
        }
        throw new BadInputException(
                events && !logs
                        ? "not a JSON object"
                        : formats.isEmpty()
                                ? "not an event, a header with a time column, or a known access log line; see --log-format and --column"
                                : "not a line of the " + formats.iterator().next() + " format");
    }

    private List<Event> json(String line, String host, int depth) {
        JsonRecord record = JsonRecord.of(line);
        if (record.isEvent()) {
            return event(line, record, host);
        }
        Row row = record.row(vocabulary);
        boolean timed = row.stampRole() != Role.IGNORED;
        boolean request = row.has(Role.STATUS) && (row.has(Role.PATH) || row.has(Role.REQUEST) || row.has(Role.ROUTE));
        boolean measured = row.has(Role.DURATION) || row.has(Role.RUN) || row.has(Role.DEMAND);
        List<JsonRecord.Wrapped> wrapped = record.wrapped();
        if (timed && (measured || (request && wrapped.isEmpty()) || row.has(Role.ARRIVAL))) {
            return interpret(row, record.dialect(), host);
        }
        if (!wrapped.isEmpty()) {
            return unwrap(wrapped, host, depth);
        }
        if (timed && !events && (line.contains("\"msg\"") || line.contains("\"level\""))) {
            return List.of();
        }
        throw new BadInputException("arrival is missing");
    }

    /** One bad line of a batch must not take the good ones with it; it is reported if it is alone. */
    private List<Event> unwrap(List<JsonRecord.Wrapped> wrapped, String host, int depth) {
        List<Event> decoded = new ArrayList<>();
        for (JsonRecord.Wrapped each : wrapped) {
            try {
                decoded.addAll(decode(each.line(), each.host().isEmpty() ? host : each.host(), depth + 1));
            } catch (BadInputException e) {
                if (wrapped.size() == 1) {
                    throw e;
                }
                badInBatches.add(e);
            }
        }
        return decoded;
    }

    /** A bad line within the batch last decoded, or null when there are no more. */
    public @Nullable BadInputException nextBadInBatch() {
        return badInBatches.poll();
    }

    private List<Event> event(String line, JsonRecord record, String host) {
        try {
            Event event = EventJson.read(line.getBytes(UTF_8));
            stamps.sawSeconds();
            events = true;
            formats.add(EVENTS.name());
            return List.of(event);
        } catch (BadInputException e) {
            if (!e.getMessage().startsWith("arrival is ")) {
                throw e;
            }
            return interpret(record.row(vocabulary), EVENTS, host);
        }
    }

    private List<Event> interpret(Row row, Dialect dialect, String host) {
        Event event = interpreter.event(row, dialect, host.isEmpty() ? Event.DEFAULT_NODE : host);
        formats.add(dialect.name());
        logs |= !row.has(Role.ARRIVAL) && !row.has(Role.HEARTBEAT);
        return event == null ? List.of() : List.of(event);
    }

    /** Whether a header has been read. */
    public boolean inTable() {
        return table != null;
    }

    /** Whether the lines are access logs, whose stamps this decoder has already spread, and not events. */
    public boolean readsLogs() {
        return logs;
    }

    public boolean spreadSeconds() {
        return interpreter.spreadSeconds();
    }

    /** What was detected and assumed, in one line. */
    public String description() {
        return Stream.concat(Stream.of(String.join(" and ", formats) + " format"), assumptions.stream())
                .collect(Collectors.joining("; "));
    }
}
