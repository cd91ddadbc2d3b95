package dev.headgate.ingest.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.EventScanner;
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
    private final EventScanner scanner = new EventScanner();
    private final Vocabulary vocabulary;
    private final Layouts layouts;
    private final Stamps stamps;
    private final Interpreter interpreter;
    private final Deque<BadInputException> badInBatches = new ArrayDeque<>();
    private final boolean tables;
    private @Nullable Table table;
    private int tableDepth;
    private long headers;
    private boolean events;
    private boolean logs;

    /** {@code tables} is false where lines come in no fixed order, so that no header may speak for those after it. */
    public Decoder(Hints hints, boolean tables) {
        this.tables = tables;
        vocabulary = new Vocabulary(hints.columns());
        layouts = new Layouts(hints);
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
                return List.of(scanner.read(line));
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
        // A file truncated under its writer starts again with zero bytes.
        int start = 0;
        while (start < raw.length() && (raw.charAt(start) == '\uFEFF' || raw.charAt(start) == 0)) {
            start++;
        }
        String line = raw.substring(start);
        String stripped = line.strip();
        if (stripped.isEmpty() || stripped.equals("\u001A")) {
            return List.of();
        }
        if (depth > MAX_ENVELOPES) {
            throw new BadInputException("wrapped more than " + MAX_ENVELOPES + " times");
        }
        if (table != null && depth == tableDepth && !Table.isComment(stripped)) {
            return tableRow(table, line, host);
        }
        JsonRecord.Wrapped inner = stripped.startsWith("{") ? null : Envelopes.unwrap(stripped);
        // An operator's own layout may itself be JSON, or begin with what looks like a prefix.
        Layouts.Match own = layouts.custom() && (inner == null || layouts.match(inner.line()) == null)
                ? layouts.match(stripped)
                : null;
        if (own != null && (!stripped.startsWith("{") || layouts.isJson())) {
            return interpret(own.row(), own.dialect(), host);
        }
        if (stripped.startsWith("{")) {
            return json(stripped, host, depth);
        }
        if (inner != null) {
            return decode(inner.line(), inner.host().isEmpty() ? host : inner.host(), depth + 1);
        }
        if ((formats.isEmpty() || stripped.startsWith("#Fields:")) && startsTable(line, depth)) {
            return List.of();
        }
        return log(stripped, host);
    }

    private boolean startsTable(String line, int depth) {
        Table found = tables ? Table.ofHeader(line, vocabulary) : null;
        if (found != null) {
            table = found;
            tableDepth = depth;
            headers++;
        }
        return found != null;
    }

    private List<Event> tableRow(Table current, String line, String host) {
        try {
            Row row = current.row(line);
            return row == null ? List.of() : interpret(row, current.dialect(), host);
        } catch (BadInputException e) {
            // Files joined end to end each bring a header, and a title may have passed for one.
            if (!Table.hasNumberCell(line) && startsTable(line, tableDepth)) {
                return List.of();
            }
            throw e;
        }
    }

    private List<Event> log(String line, String host) {
        Layouts.Match match = layouts.match(line);
        if (match != null) {
            return interpret(match.row(), match.dialect(), host);
        }
        if (formats.isEmpty() && (line.equals("[") || line.startsWith("[{"))) {
            throw new BadInputException("a JSON array; write one object a line, as jq -c '.[]' does");
        }
        if (Envelopes.isOtherMessage(line) && (!events || logs || line.startsWith("#"))) {
            return List.of();
        }
        throw new BadInputException(
                events && !logs
                        ? "not a JSON object"
                        : layouts.custom()
                                ? "does not fit --log-format"
                                : formats.isEmpty()
                                        ? "not an event, a header with a time column, or a known access log line; see --log-format and --column"
                                        : "not a line of the "
                                                + formats.iterator().next() + " format");
    }

    private List<Event> json(String line, String host, int depth) {
        JsonRecord record = JsonRecord.of(line);
        boolean mapped = record.hasAny(vocabulary::isMapped);
        if (record.isEvent() && !mapped) {
            return event(line, record, host);
        }
        Row row = record.row(vocabulary);
        boolean timed = row.stampRole() != Role.IGNORED;
        boolean request = timed && row.has(Role.STATUS) && row.hasTarget();
        boolean measured = row.has(Role.DURATION) || row.has(Role.RUN) || row.has(Role.DEMAND);
        // A server's other messages may time something too.
        boolean other = record.isMessage() && !mapped && !row.hasTarget() && !row.has(Role.STATUS);
        List<JsonRecord.Wrapped> wrapped = record.wrapped();
        if (record.repeatsRequest()) {
            return List.of();
        }
        if (timed && !other && (measured || row.has(Role.ARRIVAL) || (request && wrapped.isEmpty()))) {
            return interpret(row, record.dialect(), host);
        }
        boolean passable = record.isMessage() && (!events || logs);
        if (wrapped.isEmpty()) {
            if (timed && passable) {
                return List.of();
            }
            throw new BadInputException(
                    events && !logs
                            ? "arrival is missing"
                            : timed
                                    ? "no duration, nor a path and a status; name them with --column"
                                    : "arrival is missing; name the field that has the time with --column arrival=NAME");
        }
        try {
            return unwrap(wrapped, host, depth);
        } catch (BadInputException e) {
            // Its message may be its own words and no wrapped line.
            if (request) {
                return interpret(row, record.dialect(), host);
            }
            if (passable && !wrapped.get(0).line().contains("] \"")) {
                return List.of();
            }
            throw e;
        }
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

    /** How many headers have been read. */
    public long headers() {
        return headers;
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
