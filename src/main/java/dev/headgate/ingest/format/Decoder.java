package dev.headgate.ingest.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.ingest.format.row.Parsed;
import dev.headgate.ingest.format.row.Vocabulary;
import dev.headgate.ingest.format.row.Wrapped;
import dev.headgate.ingest.format.text.DamagedException;
import dev.headgate.ingest.format.text.Envelopes;
import dev.headgate.ingest.format.text.Layouts;
import dev.headgate.ingest.format.text.Table;
import dev.headgate.ingest.format.text.TextFormats;
import dev.headgate.ingest.format.tree.JsonRecord;
import dev.headgate.ingest.format.tree.Otlp;
import dev.headgate.ingest.format.tree.Tracers;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventScanner;
import dev.headgate.wire.route.RouteTemplate;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns lines and records into events, whatever their format. It learns a header or a date order from those that it has
 * seen, so each source needs its own. Not thread-safe.
 */
public final class Decoder {
    /** The longest line or record, in bytes, but for a batch of OpenTelemetry's. */
    public static final int MAX_BYTES = 1 << 20;

    /** For text that is not UTF-8. */
    public static final Charset LEGACY = Charset.forName("windows-1252");

    private static final int MAX_ENVELOPES = 4;

    private final EventScanner scanner = new EventScanner();
    private final Vocabulary vocabulary;
    private final Layouts layouts;
    private final TextFormats texts;
    private final Rows rows;
    private final Calls calls;
    private final Trees trees;
    private final boolean tables;
    private @Nullable Table table;
    private int tableDepth;
    private long headers;
    private boolean inJson;

    /** For a source that shares its routes with no other. With {@code tables} it is a stream, and else records. */
    public Decoder(Hints hints, boolean tables) {
        this(hints, tables ? Source.STREAM : Source.RECORDS, new RouteTemplate(hints.routePatterns()));
    }

    /** Decoders that share {@code routes} learn together which segments of a path are parameters. */
    public Decoder(Hints hints, Source source, RouteTemplate routes) {
        tables = source != Source.RECORDS;
        vocabulary = new Vocabulary(hints.columns());
        layouts = new Layouts(hints);
        texts = new TextFormats(vocabulary);
        rows = new Rows(hints, source, routes);
        calls = new Calls(source);
        trees = new Trees(vocabulary, rows, calls, this::decode);
    }

    /**
     * The events in a line of UTF-8, or else of Windows-1252, or in a batch. None for a header, an empty row or another
     * message.
     *
     * @throws BadInputException if the line is bad; later lines can still be read
     * @throws AmbiguousException if no line like it can be read without a hint
     */
    public List<Event> decode(byte[] line) {
        rows.nextRecord();
        if (Otlp.isBatch(line)) {
            return trees.batch(line, Wrapped.bare(""), 0);
        }
        if (line.length > MAX_BYTES) {
            throw new BadInputException("longer than the limit of " + MAX_BYTES + " bytes");
        }
        if (rows.onlyEvents() && line.length > 0 && line[0] == '{') {
            try {
                return List.of(scanner.read(line));
            } catch (BadInputException e) {
                // It may yet be a log line, or have its stamp in another spelling.
                if (!e.getMessage().startsWith("arrival") && !e.getMessage().startsWith("malformed")) {
                    throw e;
                }
            }
        }
        long recognised = rows.recognised();
        boolean json = line.length > 0 && line[0] == '{';
        try {
            List<Event> events = decode(Wrapped.bare(text(line)), 0);
            inJson = events.isEmpty() ? inJson : json;
            return events;
        } catch (BadInputException e) {
            // An application may write anything, but a runtime's wrapper around it is never malformed.
            boolean wrapper = inJson && json && e.getMessage().startsWith("malformed") && !isWrapper(line);
            if (rows.chatty() && rows.recognised() == recognised && !wrapper) {
                return List.of();
            }
            throw e;
        }
    }

    private boolean isWrapper(byte[] line) {
        try {
            return JsonRecord.of(text(line)).wrapped() != null;
        } catch (BadInputException malformed) {
            return false;
        }
    }

    private String text(byte[] line) {
        String text = new String(line, UTF_8);
        if (text.indexOf('\uFFFD') < 0 || isUtf8(line)) {
            return text;
        }
        rows.assume("text that is not UTF-8 taken as Windows-1252");
        return new String(line, LEGACY);
    }

    public static boolean isUtf8(byte[] bytes) {
        return Arrays.equals(new String(bytes, UTF_8).getBytes(UTF_8), bytes);
    }

    private List<Event> decode(Wrapped outer, int depth) {
        // A file truncated under its writer starts again with zero bytes.
        String raw = outer.line();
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
        try {
            return table != null && depth == tableDepth && !Table.isComment(stripped)
                    ? tableRow(table, line, outer)
                    : unwrap(line, stripped, outer, depth);
        } catch (DamagedException e) {
            rows.sawDamage();
            throw new BadInputException(String.valueOf(e.getMessage()));
        }
    }

    private List<Event> unwrap(String line, String stripped, Wrapped outer, int depth) {
        if (Tracers.isList(stripped)) {
            return trees.trace(stripped, outer, depth);
        }
        Wrapped inner = stripped.startsWith("{") ? null : Envelopes.unwrap(stripped);
        // An operator's own layout may itself be JSON, or begin with what looks like a prefix.
        Parsed own = layouts.custom() && (inner == null || layouts.match(inner.line()) == null)
                ? layouts.match(stripped)
                : null;
        if (own != null && (!stripped.startsWith("{") || layouts.isJson())) {
            return rows.take(own, outer, true);
        }
        if (stripped.startsWith("{")) {
            return trees.json(stripped, outer, depth);
        }
        return inner != null ? decode(inner.within(outer), depth + 1) : log(line, outer, depth);
    }

    private List<Event> log(String whole, Wrapped outer, int depth) {
        String line = whole.strip();
        Parsed parsed = texts.result(line);
        if (parsed == null && (undecided() || line.startsWith("#Fields:")) && startsTable(whole, depth)) {
            return List.of();
        }
        Table headless = parsed == null && undecided() && tables ? Table.ofRow(line, vocabulary) : null;
        if (headless != null) {
            table = headless;
            tableDepth = depth;
            return tableRow(headless, line, outer);
        }
        parsed = parsed != null ? parsed : layouts.match(line);
        parsed = parsed != null || layouts.custom() ? parsed : texts.match(line, outer);
        if (parsed != null) {
            return rows.take(parsed, outer, true);
        }
        if (Envelopes.isOtherMessage(line) && (!rows.onlyEvents() || line.startsWith("#"))) {
            return List.of();
        }
        throw new BadInputException(
                rows.onlyEvents()
                        ? "not a JSON object"
                        : layouts.custom()
                                ? "does not fit --log-format"
                                : rows.format().isEmpty()
                                        ? "not an event, a header with a time column, or a line of a known log"
                                        : "not a line of the " + rows.format() + " format");
    }

    private boolean undecided() {
        return rows.format().isEmpty() && !rows.chatty();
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

    private List<Event> tableRow(Table current, String line, Wrapped outer) {
        try {
            Parsed row = current.row(line);
            return row == null ? List.of() : rows.take(row, outer, false);
        } catch (BadInputException e) {
            // Files joined end to end each bring a header, and a title may have passed for one.
            if (!Table.hasNumberCell(line) && startsTable(line, tableDepth)) {
                return List.of();
            }
            // So may a word such as "Start" among an application's first lines.
            Parsed parsed = undecided() && current.isOneColumn() ? texts.match(line.strip(), outer) : null;
            if (parsed == null) {
                throw e;
            }
            table = null;
            return rows.take(parsed, outer, true);
        }
    }

    /** The delimiters with which this line might be a row or a header, and so go on in a quoted cell on the next. */
    public String delimiters() {
        return table != null ? tableDepth == 0 ? table.delimiters() : "" : undecided() ? Table.DELIMITERS : "";
    }

    /** Whether lines that were joined at their quoted cells make one row, or a header. */
    public boolean isRowOrHeader(byte[] lines) {
        String text = text(lines).replace("\uFEFF", "");
        return (table != null && table.fits(text)) || (undecided() && Table.namesTime(text, vocabulary));
    }

    /** Whether the last line was ambiguous in a way that {@link #probe} may settle. */
    public boolean wantsProbe() {
        return rows.dayNumbers().inDoubt();
    }

    /** Looks at the stamps of that line and some after it, which must then be decoded again. Throws if doubt remains. */
    public void probe(List<byte[]> lines) {
        Table current = table;
        rows.dayNumbers().probe(() -> lines.forEach(this::glance));
        table = current;
    }

    private void glance(byte[] line) {
        try {
            decode(line);
        } catch (BadInputException | AmbiguousException reportedWhenDecodedAgain) {
            return;
        }
    }

    /** A bad record within the batch last decoded, or null when there are no more. */
    public @Nullable BadInputException nextBadInBatch() {
        return trees.nextBad();
    }

    /** How many headers have been read. */
    public long headers() {
        return headers;
    }

    /** Whether a header has been read. */
    public boolean inTable() {
        return table != null;
    }

    /** The uses of the requests that were read from spans. */
    public Calls calls() {
        return calls;
    }

    /** What has been learned of the source. */
    public Rows rows() {
        return rows;
    }
}
