package dev.headgate.ingest.format;

import dev.headgate.wire.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Rows under a header: CSV and its kin, or a W3C log after its {@code #Fields} line. */
final class Table {
    static final Dialect W3C = new Dialect("W3C", true, Double.NaN);

    private static final String FIELDS = "#Fields:";
    private static final Pattern GROUPED_OR_DECIMAL = Pattern.compile("[1-9]\\d{0,2}[.,]\\d{3}");
    private static final Pattern SPREADSHEET_ERROR = Pattern.compile("#(?:N/A|[A-Z/0]{3,5}[!?]|#{3,}[,;\\t])");
    private static final Pattern NUMBER_CELL = Pattern.compile("(?:^|[,;\\t|])[ \"]{0,9}-?\\d");

    private final Dialect dialect;
    private final char delimiter;
    private final List<Field> fields;

    /** The columns up to the last that has a meaning. */
    private final int needed;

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
    }

    Dialect dialect() {
        return dialect;
    }

    static boolean isComment(String line) {
        return line.startsWith("#") && !SPREADSHEET_ERROR.matcher(line).lookingAt();
    }

    /** A row has one, and a header has none. */
    static boolean hasNumberCell(String line) {
        return NUMBER_CELL.matcher(line).find();
    }

    /** Null unless the line is a header that names a time. */
    static @Nullable Table ofHeader(String line, Vocabulary vocabulary) {
        if (line.startsWith(FIELDS)) {
            String[] names = line.substring(FIELDS.length()).strip().split("\\s+", -1);
            return new Table(
                    W3C, ' ', Arrays.stream(names).map(vocabulary::field).toList());
        }
        Table best = null;
        for (char delimiter : ",;\t|".toCharArray()) {
            List<String> names = line.length() > 20_000 ? null : split(line, delimiter);
            List<Field> fields = names == null
                    ? List.of()
                    : names.stream().map(name -> vocabulary.field(name.strip())).toList();
            boolean timed = fields.stream().anyMatch(field -> field.role().stamp() || field.role() == Role.DATE);
            if (timed && (best == null || fields.size() > best.fields.size())) {
                best = new Table(new Dialect(delimiter == '\t' ? "TSV" : "CSV", false, Double.NaN), delimiter, fields);
            }
        }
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

    /** Null for a row of empty cells. */
    @Nullable
    Row row(String line) {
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
        for (int i = 0; i < needed; i++) {
            Field field = fields.get(i);
            if (field.role().duration() || field.role().stamp()) {
                requireClearNumber(field, cells.get(i).strip());
            }
            row.put(field, cells.get(i));
        }
        return row;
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
