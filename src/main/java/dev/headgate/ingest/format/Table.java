package dev.headgate.ingest.format;

import dev.headgate.wire.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Rows under a header: CSV and its kin, or a W3C log after its {@code #Fields} line. */
record Table(Dialect dialect, char delimiter, List<Field> fields) {
    private static final String W3C = "#Fields:";
    private static final Pattern GROUPED_OR_DECIMAL = Pattern.compile("[1-9]\\d{0,2},\\d{3}");

    /** Null unless the line is a header that names a time. */
    static @Nullable Table ofHeader(String line, Vocabulary vocabulary) {
        if (line.startsWith(W3C)) {
            List<String> names = List.of(line.substring(W3C.length()).strip().split("\\s+", -1));
            // IIS counts time-taken in milliseconds. The standard, which CloudFront and Tomcat follow, has seconds.
            boolean standard = names.stream().anyMatch(name -> name.startsWith("x-") || name.equals("cs-uri"));
            return new Table(
                    new Dialect("W3C", true, standard ? 1 : 1e-3),
                    ' ',
                    names.stream().map(vocabulary::field).toList());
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
        List<String> cells = delimiter == ' '
                ? Arrays.asList(line.split(line.contains("\t") ? "\t" : " +", -1))
                : split(line, delimiter);
        if (cells == null) {
            throw new BadInputException("a quote is not closed");
        }
        if (cells.stream().allMatch(String::isBlank)) {
            return null;
        }
        int named = fields.size();
        while (fields.get(named - 1).role() == Role.IGNORED && named > 1) {
            named--;
        }
        if (cells.size() < named
                || !cells.subList(Math.min(cells.size(), fields.size()), cells.size()).stream()
                        .allMatch(String::isBlank)) {
            throw new BadInputException(cells.size() + " fields where the header has " + fields.size());
        }
        Row row = new Row();
        for (int i = 0; i < named; i++) {
            Field field = fields.get(i);
            if (delimiter == ','
                    && field.role() != Role.BYTES
                    && field.role() != Role.IGNORED
                    && cells.get(i).contains(",")
                    && GROUPED_OR_DECIMAL.matcher(cells.get(i)).matches()) {
                throw new AmbiguousException(field.name() + " is " + cells.get(i)
                        + ", whose comma could mark thousands or decimals; save it with a decimal point");
            }
            row.put(field, cells.get(i));
        }
        return row;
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
