package dev.headgate.ingest.format;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the durations of a row, each in the right unit. */
final class Timings {
    private static final Pattern WITH_UNIT = Pattern.compile("([\\d.,]{1,30}) ?(ns|us|µs|μs|ms|s)");
    private static final Pattern NAMED =
            Pattern.compile("(?:^| )(?:rt|request_time|duration|D)[=:]\"?([\\d.]{1,30}(?:[nuµm]?s)?)\"?(?: |$)");
    private static final Pattern QUOTED_NUMBER = Pattern.compile("\"\\d{1,9}\\.\\d{3}\"");
    private static final Field LAST_FIELD = new Field("the last field", Role.DURATION, Double.NaN);
    private static final Field NGINX_SECONDS = new Field("request_time", Role.DURATION, 1);

    private final double given;
    private final Set<String> assumptions;
    private boolean secondsAssumed;
    private double resolution;

    Timings(Hints hints, Set<String> assumptions) {
        given = hints.durationUnit();
        this.assumptions = assumptions;
    }

    /** Finds a duration among what follows a common log line. True if it is in nginx's form, with three decimals. */
    static boolean readTail(Row row) {
        String tail = row.text(Role.TAIL);
        List<String> words = new ArrayList<>();
        for (int at = 0; at < tail.length(); at++) {
            boolean quoted = tail.charAt(at) == '"';
            int end = quoted ? Layout.closingQuote(tail, at + 1) + 1 : tail.indexOf(' ', at);
            if (quoted && end == 0) {
                throw new BadInputException("a quote is not closed");
            }
            end = end <= 0 ? tail.length() : end;
            String word = tail.substring(at, end);
            if (!quoted || QUOTED_NUMBER.matcher(word).matches()) {
                words.add(quoted ? word.substring(1, word.length() - 1) : word);
            }
            at = end;
        }
        Matcher named = NAMED.matcher(String.join(" ", words));
        List<String> numbers = named.find()
                ? List.of(named.group(1))
                : words.stream()
                        .filter(word ->
                                Numbers.isPlain(word) || WITH_UNIT.matcher(word).matches())
                        .toList();
        Optional<String> decimal = numbers.stream()
                .filter(word -> word.contains(".") && Numbers.isPlain(word))
                .findFirst();
        if (!numbers.isEmpty()) {
            row.put(decimal.isPresent() ? NGINX_SECONDS : LAST_FIELD, decimal.orElse(numbers.get(numbers.size() - 1)));
        }
        return decimal.isPresent();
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
        Matcher withUnit = text.endsWith("s") ? WITH_UNIT.matcher(text) : null;
        boolean suffixed = withUnit != null && withUnit.matches();
        String digits = withUnit != null && suffixed ? withUnit.group(1) : text;
        double value = Numbers.parse(field.name(), digits);
        double unit =
                withUnit != null && suffixed ? Durations.unit(withUnit.group(2)) : unit(field, digits, value, dialect);
        int point = Math.max(digits.indexOf('.'), digits.indexOf(','));
        resolution = unit == 1 && field.name().contains("_time")
                ? 1e-3
                : unit / Math.pow(10, point < 0 ? 0 : digits.length() - 1 - point);
        return value * unit;
    }

    private double unit(Field field, String digits, double value, Dialect dialect) {
        // Our own columns are in seconds, but a table may reuse their names.
        boolean overridable = Double.isNaN(field.unit())
                || Vocabulary.MAPPABLE.contains(field.name().toLowerCase(Locale.ROOT));
        if (overridable && !Double.isNaN(given)) {
            return given;
        }
        if (!Double.isNaN(field.unit()) || !Double.isNaN(dialect.unit())) {
            return Double.isNaN(field.unit()) ? dialect.unit() : field.unit();
        }
        if (value <= 0) {
            return 1e-3;
        }
        if (secondsAssumed ? value < 300 : value < 1) {
            secondsAssumed = true;
            assumptions.add(BadInputException.quote(field.name()) + " taken as seconds");
            return 1;
        }
        String units = Numbers.isDigits(digits) ? "ms or µs" : "s or ms";
        String or = field.equals(LAST_FIELD) ? ", or name the server with --format" : "";
        throw new AmbiguousException(
                field.name() + " (" + digits + ") could be " + units + "; pass --duration-unit" + or);
    }
}
