package dev.headgate.ingest.format.text;

import dev.headgate.ingest.format.AmbiguousException;
import dev.headgate.ingest.format.row.Dialect;
import dev.headgate.ingest.format.row.Dialects;
import dev.headgate.ingest.format.row.Field;
import dev.headgate.ingest.format.row.Numbers;
import dev.headgate.ingest.format.row.Parsed;
import dev.headgate.ingest.format.row.Role;
import dev.headgate.ingest.format.row.Row;
import dev.headgate.ingest.format.row.Vocabulary;
import dev.headgate.wire.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rows under a header: CSV and its kin, or a W3C log after its {@code #Fields} line. */
public final class Table {
    public static final String DELIMITERS = ",;\t|";

    private static final String FIELDS = "#Fields:";
    private static final Pattern GROUPED_OR_DECIMAL = Pattern.compile("[1-9]\\d{0,2}[.,]\\d{3}");
    private static final Pattern SPREADSHEET_ERROR = Pattern.compile("#(?:N/A|[A-Z/0]{3,5}[!?]|#{3,}[,;\\t])");
    private static final Pattern NUMBER_CELL = Pattern.compile("(?:^|[,;\\t|])[ \"]{0,9}-?\\d");

    /** JMeter can be told to write no header, and these are then its first columns. */
    private static final List<String> JMETER_COLUMNS = List.of(
            "timeStamp", "elapsed", "label", "responseCode", "responseMessage", "threadName", "dataType", "success");

    private static final Pattern JMETER_START = Pattern.compile("\"?\\d{13}\"?([,;\\t|])[ \"]{0,2}\\d");

    /** Vegeta never writes a header. Older releases end at {@code seq}. */
    private static final List<String> VEGETA_COLUMNS = List.of(
            "timestamp",
            "code",
            "latency",
            "bytes_out",
            "bytes_in",
            "error",
            "body",
            "attack",
            "seq",
            "method",
            "url",
            "headers");

    private static final Pattern VEGETA_START = Pattern.compile("\"?\\d{19}\"?([,;\\t|])(?:[ \"]{0,2}\\d+\"?\\1){4}");

    private final Dialect dialect;
    private final char delimiter;
    private final List<Field> fields;

    /** The columns up to the last that has a meaning. */
    private final int needed;

    /** The columns that have a meaning, the one that the format prefers first. */
    private final int[] order;

    private boolean decimalCommas;

    private Table(Dialect dialect, char delimiter, List<Field> fields) {
        this.dialect = dialect;
        this.delimiter = delimiter;
        this.fields = fields;
        int count = fields.size();
        while (count > 1 && fields.get(count - 1).role() == Role.IGNORED) {
            count--;
        }
        needed = count;
        order = IntStream.range(0, count)
                .filter(column -> fields.get(column).role() != Role.IGNORED)
                .boxed()
                .sorted(Comparator.comparingInt(column -> dialect.fields().indexOf(fields.get(column))))
                .mapToInt(Integer::intValue)
                .toArray();
    }

    public boolean isOneColumn() {
        return fields.size() == 1;
    }

    /** W3C logs quote no line breaks. */
    public String delimiters() {
        return delimiter == ' ' ? "" : String.valueOf(delimiter);
    }

    public static boolean isComment(String line) {
        return line.startsWith("#") && !SPREADSHEET_ERROR.matcher(line).lookingAt();
    }

    /** A row has one, and a header has none. */
    public static boolean hasNumberCell(String line) {
        return NUMBER_CELL.matcher(line).find();
    }

    private static Table of(List<String> names, char delimiter, Dialect otherwise, Vocabulary vocabulary) {
        Set<String> plain = names.stream().map(Vocabulary::plain).collect(Collectors.toSet());
        Dialect marked = Dialects.recognise(mark -> plain.contains(Vocabulary.plain(mark)), otherwise);
        // Any table may have a time, an elapsed time and a label, and mean them otherwise than JMeter does.
        boolean chance = marked.equals(Dialects.JMETER)
                && Stream.of("responsecode", "threadname", "success").noneMatch(plain::contains);
        Dialect dialect = chance ? otherwise : marked;
        return new Table(
                dialect,
                delimiter,
                names.stream()
                        .map(name -> vocabulary.field(name.strip(), dialect))
                        .toList());
    }

    /** Null unless the line is a row of a format that is known without its header. */
    public static @Nullable Table ofRow(String line, Vocabulary vocabulary) {
        Matcher vegeta = VEGETA_START.matcher(line);
        if (vegeta.lookingAt()) {
            return of(VEGETA_COLUMNS, vegeta.group(1).charAt(0), Dialects.VEGETA, vocabulary)
                    .endingAsEarlyAs(line);
        }
        Matcher start = JMETER_START.matcher(line);
        List<String> cells = start.lookingAt() ? split(line, start.group(1).charAt(0)) : null;
        int known = JMETER_COLUMNS.size();
        if (cells == null || cells.size() < known || !cells.get(known - 1).matches("(?i) *(true|false)")) {
            return null;
        }
        List<String> names = Stream.concat(JMETER_COLUMNS.stream(), Stream.generate(() -> ""))
                .limit(cells.size())
                .toList();
        return of(names, start.group(1).charAt(0), Dialects.JMETER, vocabulary);
    }

    /** Without the columns that this row lacks. */
    private Table endingAsEarlyAs(String row) {
        List<String> cells = split(row, delimiter);
        return cells == null || cells.size() != VEGETA_COLUMNS.indexOf("method")
                ? this
                : new Table(dialect, delimiter, fields.subList(0, cells.size()));
    }

    public static boolean namesTime(String line, Vocabulary vocabulary) {
        return !hasNumberCell(line) && widest(line, vocabulary) != null;
    }

    private static @Nullable Table widest(String line, Vocabulary vocabulary) {
        Table best = null;
        for (int i = 0; i < DELIMITERS.length(); i++) {
            char delimiter = DELIMITERS.charAt(i);
            List<String> names = line.length() > 20_000 ? null : split(line, delimiter);
            Dialect plain = new Dialect(delimiter == '\t' ? "TSV" : "CSV", false, Double.NaN);
            Table table = names == null ? null : of(names, delimiter, plain, vocabulary);
            if (table != null
                    && table.fields.stream().anyMatch(field -> field.role().stamp() || field.role() == Role.DATE)
                    && (best == null || table.fields.size() > best.fields.size())) {
                best = table;
            }
        }
        return best;
    }

    /** Null unless the line is a header that names a time. */
    public static @Nullable Table ofHeader(String line, Vocabulary vocabulary) {
        if (line.startsWith(FIELDS)) {
            return of(
                    List.of(line.substring(FIELDS.length()).strip().split("\\s+", -1)), ' ', Dialects.W3C, vocabulary);
        }
        Summaries.refuse(line, vocabulary);
        Table best = widest(line, vocabulary);
        if (best != null) {
            best.requireDistinctColumns();
            // Read without it, the file would seem to have no durations, or no routes.
            Optional<String> missing = hasNumberCell(line) ? Optional.empty() : vocabulary.missingFrom(best.fields);
            if (missing.isPresent()) {
                throw new AmbiguousException(
                        "the header has no column " + BadInputException.quote(missing.get()) + "; check --column");
            }
        }
        return best;
    }

    private void requireDistinctColumns() {
        Set<String> names = new HashSet<>();
        for (Field field : fields) {
            if (field.role() != Role.IGNORED && !names.add(field.name().toLowerCase(Locale.ROOT))) {
                throw new AmbiguousException(
                        "two columns are named " + BadInputException.quote(field.name()) + "; rename or remove one");
            }
        }
    }

    /** Whether the text has the cells of one row. */
    public boolean fits(String text) {
        List<String> cells = split(text, delimiter);
        return cells != null && cells.size() >= needed && blankFrom(fields.size(), cells);
    }

    /** Null for a row of empty cells. */
    public @Nullable Parsed row(String line) {
        List<String> cells = delimiter == ' ' ? words(line.strip()) : split(line, delimiter);
        if (cells == null) {
            throw new BadInputException("a quote is not closed");
        }
        if (blankFrom(0, cells)) {
            return null;
        }
        if (cells.size() < needed || !blankFrom(fields.size(), cells)) {
            throw new BadInputException(cells.size() + " fields where the header has " + fields.size());
        }
        Row row = new Row();
        for (int i : order) {
            Field field = fields.get(i);
            if (field.role().duration() || field.role().stamp()) {
                requireClearNumber(field, cells.get(i).strip());
            }
            row.put(field, cells.get(i));
        }
        return new Parsed(row, dialect);
    }

    private static boolean blankFrom(int first, List<String> cells) {
        for (int i = first; i < cells.size(); i++) {
            if (!cells.get(i).isBlank()) {
                return false;
            }
        }
        return true;
    }

    /** 1,234 is a decimal between semicolons or among other decimal commas, and 1.234 is one everywhere else. */
    private void requireClearNumber(Field field, String cell) {
        boolean comma = cell.indexOf(',') >= 0;
        if (!comma && !decimalCommas) {
            return;
        }
        if (!GROUPED_OR_DECIMAL.matcher(cell).matches()) {
            decimalCommas |= comma && Numbers.isPlain(cell.replace(',', '.'));
        } else if (comma ? !decimalCommas && delimiter != ';' : decimalCommas) {
            throw new AmbiguousException(field.name() + " is " + cell + ", whose " + (comma ? "comma" : "point")
                    + " could mark thousands or decimals; save it with a decimal point and no thousands separator");
        }
    }

    /** CloudFront parts its fields with tabs, Tomcat quotes those with spaces, and IIS leaves a client's quotes bare. */
    private List<String> words(String line) {
        List<String> quoted = line.contains("\t") ? null : split(line, ' ');
        return quoted != null && quoted.size() == fields.size()
                ? quoted
                : Arrays.asList(line.split(line.contains("\t") ? "\t" : " +", -1));
    }

    /** Null if a quote is not closed. */
    private static @Nullable List<String> split(String line, char delimiter) {
        List<String> cells = new ArrayList<>();
        for (int at = 0; at <= line.length(); ) {
            int from = at;
            while (from < line.length() && line.charAt(from) == ' ') {
                from++;
            }
            String quoted = "";
            if (line.startsWith("\"", from)) {
                int close = line.indexOf('"', from + 1);
                while (close >= 0 && line.startsWith("\"\"", close)) {
                    close = line.indexOf('"', close + 2);
                }
                if (close < 0) {
                    return null;
                }
                quoted = line.substring(from + 1, close).replace("\"\"", "\"");
                from = close + 1;
            }
            int end = line.indexOf(delimiter, from);
            end = end < 0 ? line.length() : end;
            cells.add(quoted.isEmpty() ? line.substring(from, end) : quoted + line.substring(from, end));
            at = end + 1;
        }
        return cells;
    }
}
