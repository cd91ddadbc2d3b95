package dev.headgate.ingest.format.meaning;

import dev.headgate.ingest.format.AmbiguousException;
import dev.headgate.ingest.format.Hints;
import dev.headgate.ingest.format.row.Dialect;
import dev.headgate.ingest.format.row.Dialects;
import dev.headgate.ingest.format.row.Field;
import dev.headgate.ingest.format.row.Numbers;
import dev.headgate.ingest.format.row.Role;
import dev.headgate.ingest.format.row.Row;
import dev.headgate.ingest.format.row.Vocabulary;
import dev.headgate.ingest.format.text.Tail;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import java.util.Arrays;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import org.jspecify.annotations.Nullable;

/** Reads the durations of a row, each in the right unit. */
final class Timings {
    /** After this many rows that left no doubt, a doubtful one is a bad line and no reason to stop. */
    private static final int SETTLED = 10;

    /** No request takes fewer nanoseconds. */
    private static final double NANOS_FROM = 10_000;

    private final double given;
    private final Set<String> assumptions;
    private long belowOne;
    private long fromOne;
    private long clearRows;
    private double resolution;

    Timings(Hints hints, Set<String> assumptions) {
        given = hints.durationUnit();
        this.assumptions = assumptions;
    }

    /** Notes a row that was read with no doubt about its unit. */
    void sawClearRow() {
        clearRows++;
    }

    /** The step in which the last duration read was written, in seconds. */
    double resolution() {
        return resolution;
    }

    /** NaN if the row has none. A list, as nginx writes for retries, is summed; −1 marks a phase never reached. */
    double seconds(Row row, Role role, Dialect dialect, boolean minusOneIsNone) {
        String text = row.text(role);
        if (text.isEmpty()) {
            return Double.NaN;
        }
        if (!text.contains(", ") && !text.contains(" : ")) {
            return minusOneIsNone && text.equals("-1") ? Double.NaN : one(row.field(role), text, dialect);
        }
        return Arrays.stream(text.split(", | : ", -1))
                .filter(part -> !part.startsWith("-"))
                .mapToDouble(part -> one(row.field(role), part, dialect))
                .sum();
    }

    private double one(Field field, String text, Dialect dialect) {
        Matcher withUnit = text.endsWith("s") ? Numbers.WITH_UNIT.matcher(text) : null;
        boolean suffixed = withUnit != null && withUnit.matches();
        String digits = withUnit != null && suffixed ? withUnit.group(3) : text;
        double value = Numbers.parse(field.name(), digits);
        double unit =
                withUnit != null && suffixed ? Durations.unit(withUnit.group(4)) : unit(field, digits, value, dialect);
        int point = Math.max(digits.indexOf('.'), digits.indexOf(','));
        // A bare 0 in a column of seconds is 0.000 with its zeros dropped.
        resolution = Math.min(
                field.wholeSeconds() ? 1 : 1e-3, point < 0 ? unit : unit / Math.pow(10, digits.length() - 1 - point));
        return value * unit
                + (withUnit != null && suffixed ? 3600 * whole(withUnit.group(1)) + 60 * whole(withUnit.group(2)) : 0);
    }

    private static int whole(@Nullable String digits) {
        return digits == null ? 0 : Integer.parseInt(digits);
    }

    private double unit(Field field, String digits, double value, Dialect dialect) {
        // Our own columns are in seconds, but a table may reuse their names.
        boolean overridable = Double.isNaN(field.unit())
                || Vocabulary.MAPPABLE.contains(field.name().toLowerCase(Locale.ROOT));
        if (overridable && !Double.isNaN(given)) {
            return given;
        }
        if (!Double.isNaN(field.unit())) {
            return field.unit();
        }
        if (dialect.equals(Dialects.W3C)) {
            // IIS counts whole milliseconds. The standard, which Tomcat follows, has decimal seconds.
            return Numbers.isDigits(digits) ? 1e-3 : 1;
        }
        return Double.isNaN(dialect.unit()) ? guess(field, digits, value) : dialect.unit();
    }

    /** Seconds for as long as most values are below 1, since few servers answer most requests within a millisecond. */
    private double guess(Field field, String digits, double value) {
        if (value <= 0) {
            return 1e-3;
        }
        belowOne += value < 1 ? 1 : 0;
        fromOne += value >= 1 && belowOne > 0 ? 1 : 0;
        boolean outvoted = fromOne > belowOne + 2;
        if (belowOne > 0 && value < 300 && !outvoted) {
            if (belowOne == 1) {
                assumptions.add(BadInputException.quote(field.name()) + " taken as seconds");
            }
            return 1;
        }
        String units = Numbers.isDigits(digits) && belowOne == 0
                ? value < NANOS_FROM ? "ms or µs" : "ms, µs or ns"
                : "s or ms";
        String or = field.equals(Tail.LAST_FIELD)
                ? ", or name the server with --format, or its fields with --log-format"
                : "";
        String message = field.name() + " (" + digits + ") could be " + units + "; pass --duration-unit" + or;
        if (clearRows >= SETTLED && !outvoted) {
            throw new BadInputException(message);
        }
        throw new AmbiguousException(message);
    }
}
