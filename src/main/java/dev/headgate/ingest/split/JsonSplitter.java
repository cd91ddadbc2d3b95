package dev.headgate.ingest.split;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.headgate.wire.Json;
import java.util.Arrays;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Cuts JSON of any size and layout into small objects: the elements of an array, {@code entries} or {@code data}, each alone, and
 * OpenTelemetry's spans or log records, a few at a time under their resource. It only follows quotes and brackets. A
 * parser reads each object afterwards, so that a damaged one costs no other.
 */
final class JsonSplitter implements Splitter {
    private static final Pattern OPENING = Pattern.compile("\\[\\s*(?:\\[\\s*)?[{\\]]|\\{\\s*\"entries\""
            + "|\\{\\s*\"data\"\\s*:\\s*\\[\\s*\\{\\s*\"(?:traceID|spans|processes)\""
            + "|\\{\\s*\"log\"\\s*:\\s*\\{\\s*\"(?:version|creator|browser|pages|entries|comment)\"");
    private static final Pattern BATCH = Pattern.compile("\\{\\s*\"resource_?[sSlL](?:pan|og)s\"");
    private static final Pattern OPEN_ENDED = Pattern.compile("\\[\\s*|\\{(?:.*[{\\[,])?\\s*");
    private static final Set<String> BATCHES = Set.of(
            "resourceSpans",
            "scopeSpans",
            "spans",
            "resourceLogs",
            "scopeLogs",
            "logRecords",
            "resource_spans",
            "scope_spans",
            "resource_logs",
            "scope_logs",
            "log_records");

    /** A batch is cut at the first element past this. */
    private static final int BATCH_BYTES = 64 << 10;

    /** A longer string, such as a response's body in a HAR file, is read as empty. */
    private static final int MAX_STRING = 64 << 10;

    /** Two for the levels around {@code entries}, and one for the parser to refuse. */
    private static final int LEVELS = Json.MAX_NESTING + 3;

    private static final int NEVER = Integer.MAX_VALUE;
    private static final int LONGEST_KEY = 20;

    private final Consumer<Piece> sink;
    private final int maxBytes;
    private final byte[] brackets = new byte[LEVELS];
    private final int[] openedAt = new int[LEVELS];
    private final boolean[] batch = new boolean[LEVELS];
    private byte[] record = new byte[1024];
    private int size;
    private int depth;

    /** Records are the values at this depth. */
    private int recordDepth;

    /** Nothing at this depth or deeper is kept. */
    private int mutedFrom = NEVER;

    private int stringStart;
    private boolean inString;
    private boolean escaped;
    private boolean longString;
    private byte last;
    private String problem = "";
    private long line;
    private long recordLine;
    private int indent;
    private int recordIndent;
    private boolean lineBegun;

    /** The end of the last whole element of a batch, and what closes the record there. */
    private int wholeUpTo;

    private String closers = "";

    JsonSplitter(Consumer<Piece> sink, int maxBytes) {
        this.sink = sink;
        this.maxBytes = maxBytes;
    }

    static boolean opens(String start, boolean wholeLine) {
        return OPENING.matcher(start).lookingAt()
                || (wholeLine && OPEN_ENDED.matcher(start).matches());
    }

    static boolean opensBatch(String start) {
        return BATCH.matcher(start).lookingAt();
    }

    /** Text at the margin that is no JSON is a log's next line, and no batch starts within another. */
    @Override
    public boolean continuesWith(byte[] start) {
        if (size > 0 && start.length > 0 && start[0] == '{' && opensBatch(Records.start(start))) {
            return false;
        }
        int first = start.length > 1 && start[0] == '[' ? 1 : 0;
        return depth > 0 && (start.length == 0 || " \t{}[]\",".indexOf(start[first]) >= 0);
    }

    @Override
    public void feed(byte[] bytes, long number, boolean endsLine) {
        line = number;
        for (byte b : bytes) {
            if (inString) {
                string(b);
            } else if (b == ' ' || b == '\t') {
                indent += lineBegun ? 0 : 1;
                separate();
            } else {
                if (!lineBegun && b == '{' && startsAfresh()) {
                    abandon("the JSON object is not closed");
                }
                lineBegun = true;
                token(b);
                last = b;
            }
        }
        if (endsLine) {
            problem = inString && problem.isEmpty() ? "a quote is not closed" : problem;
            inString = false;
            lineBegun = false;
            indent = 0;
            separate();
        }
    }

    /** Whether a brace that leads its line is the next record's, as it stands where this one's did and cannot be in it. */
    private boolean startsAfresh() {
        boolean fits = last == ':'
                || last == '['
                || (last == ',' && depth > 0 && depth <= LEVELS && brackets[depth - 1] == '[');
        return size > 0 && indent <= recordIndent && (!fits || !problem.isEmpty());
    }

    private void string(byte b) {
        inString = escaped || b != '"';
        escaped = !escaped && b == '\\';
        if (size - stringStart > MAX_STRING) {
            size = stringStart + 1;
            longString = true;
        }
        if (!longString || !inString) {
            keep(b);
        }
    }

    private void token(byte b) {
        if (b == '{' || b == '[') {
            open(b);
        } else if (b == '}' || b == ']') {
            close(b);
        } else if (b == ',' && depth == recordDepth) {
            emit();
        } else if (b == '"') {
            stringStart = size;
            inString = true;
            escaped = false;
            longString = false;
            keep(b);
        } else if (depth > 0 && !(b == ',' && size > 0 && record[size - 1] == '[')) {
            keep(b);
        }
    }

    private void open(byte bracket) {
        String key = last == ':' && depth < mutedFrom && size > stringStart + 2
                ? new String(record, stringStart + 1, Math.min(LONGEST_KEY, size - stringStart - 3), ISO_8859_1)
                        .replace("\"", "")
                : "";
        if (depth == recordDepth) {
            emit();
        }
        if (depth < LEVELS) {
            brackets[depth] = bracket;
            openedAt[depth] = size;
            // Jaeger's spans are no batch: they need what follows them.
            batch[depth] = bracket == '['
                    && BATCHES.contains(key)
                    && (key.startsWith("resource") || IntStream.range(0, depth).anyMatch(level -> batch[level]));
        } else if (depth < mutedFrom) {
            problem = "JSON nested deeper than " + Json.MAX_NESTING + " levels";
        }
        boolean listed = key.equals("entries") ? depth <= 2 : key.equals("data") && stringStart == 1;
        if (bracket == '[' && recordDepth == 0 && (depth == 0 || listed)) {
            size = 0;
            recordDepth = depth + 1;
        } else if (recordDepth > 1 && key.startsWith("_")) {
            // A browser's own additions to HAR, whose stack traces nest without bound.
            keep((byte) '0');
            mutedFrom = depth + 1;
        }
        depth++;
        if (depth > recordDepth) {
            keep(bracket);
        }
    }

    private void close(byte bracket) {
        if (depth == recordDepth) {
            emit();
            if (bracket == '}' || depth == 0) {
                return;
            }
            // What follows the list in its document is of no use.
            recordDepth = NEVER;
            mutedFrom = 0;
        }
        keep(bracket);
        depth--;
        mutedFrom = depth < mutedFrom || depth == 0 ? NEVER : mutedFrom;
        recordDepth = depth == 0 ? 0 : recordDepth;
        if (depth == recordDepth) {
            emit();
        } else if (depth < Math.min(LEVELS, mutedFrom) && batch[depth - 1] && problem.isEmpty()) {
            endElementOfBatch();
        }
    }

    private void endElementOfBatch() {
        StringBuilder closing = new StringBuilder();
        for (int level = depth - 1; level >= recordDepth; level--) {
            closing.append(brackets[level] == '[' ? ']' : '}');
        }
        closers = closing.toString();
        wholeUpTo = size;
        if (size > BATCH_BYTES) {
            emitWholeElements();
            // What is around them stays, to stand around the next ones too.
            for (int level = depth - 1; level >= recordDepth; level--) {
                int end = level == depth - 1 ? size : openedAt[level + 1];
                int gone = batch[level] ? end - openedAt[level] - 1 : 0;
                System.arraycopy(record, end, record, end - gone, size - end);
                size -= gone;
                for (int inner = level + 1; inner < depth; inner++) {
                    openedAt[inner] -= gone;
                }
            }
            recordLine = line;
        }
    }

    private void emitWholeElements() {
        if (wholeUpTo > 0) {
            byte[] bytes = Arrays.copyOf(record, wholeUpTo + closers.length());
            System.arraycopy(closers.getBytes(ISO_8859_1), 0, bytes, wholeUpTo, closers.length());
            sink.accept(Piece.element(bytes, recordLine));
            wholeUpTo = 0;
        }
    }

    /** Space goes, except where two numbers would become one. */
    private void separate() {
        if (size > 0 && record[size - 1] >= '0' && record[size - 1] <= '9') {
            keep((byte) ' ');
        }
    }

    private void keep(byte b) {
        if (depth >= mutedFrom) {
            return;
        }
        if (size == 0) {
            recordLine = line;
            recordIndent = indent;
        }
        if (size == maxBytes) {
            problem = "a JSON object longer than the limit of " + maxBytes + " bytes";
            return;
        }
        record = size == record.length ? Arrays.copyOf(record, 2 * size) : record;
        record[size++] = b;
    }

    private void emit() {
        if (!problem.isEmpty()) {
            emitWholeElements();
            sink.accept(Piece.broken(recordLine, problem));
        } else if (size > 0) {
            sink.accept(Piece.element(Arrays.copyOf(record, size), recordLine));
        }
        size = 0;
        stringStart = 0;
        wholeUpTo = 0;
        problem = "";
    }

    private void abandon(String cause) {
        recordLine = size == 0 ? line : recordLine;
        problem = problem.isEmpty() ? cause : problem;
        emit();
        depth = recordDepth;
        mutedFrom = NEVER;
    }

    @Override
    public void end(long number) {
        if (depth > 0) {
            abandon("the JSON is cut short");
        }
    }
}
