package dev.headgate.ingest.format;

import dev.headgate.wire.BadInputException;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads times: epoch seconds to nanoseconds, ISO 8601, the common log's, and what spreadsheets write. */
final class Stamps {
    private static final Pattern CLOCK = Pattern.compile(
            "(.{6,40}?)(?:[T:_]|,? {1,2}| @ )(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,12}))?)?[ \\u202f]?([AaPp][Mm])? ?(.{0,48})");
    private static final Pattern WEEKDAY = Pattern.compile("(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ");
    private static final String MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";

    /** Epoch counts in a finer unit than seconds are taken as such only if they fall after 1990. */
    private static final double EARLIEST_SCALED = 6.3e8;

    /** @param resolution to which it was cut: a second, a millisecond, or 0 if it is finer */
    record Stamp(double seconds, double resolution) {}

    private final ZoneId defaultZone;
    private final Set<String> assumptions;
    private String dateOrder;
    private boolean secondsSeen;
    private String lastText = "";
    private Stamp last = new Stamp(0, 0);
    private String lastDayText = "";
    private LocalDate lastDay = LocalDate.EPOCH;

    Stamps(Hints hints, Set<String> assumptions) {
        this.assumptions = assumptions;
        defaultZone = hints.zone();
        dateOrder = hints.dateOrder();
    }

    /** From now on, a stamp that only makes sense in a finer unit is bad. */
    void sawSeconds() {
        secondsSeen = true;
    }

    Stamp read(String field, String text) {
        if (!text.equals(lastText)) {
            String number = text.indexOf(':') < 0 ? Numbers.normalise(text) : null;
            last = number == null ? calendar(field, text) : epoch(field, number);
            lastText = text;
        }
        return last;
    }

    private Stamp epoch(String field, String number) {
        double value = Double.parseDouble(number);
        int exponent = Math.max(number.indexOf('E'), number.indexOf('e'));
        if (exponent > 3
                && exponent < 9
                && number.charAt(1) == '.'
                && value > EARLIEST_SCALED
                && value < 4e9
                && !secondsSeen) {
            throw new AmbiguousException(field + " is " + number
                    + ": a spreadsheet has rounded the stamps away; export them with all their digits");
        }
        boolean whole = Numbers.isDigits(number);
        for (double scale = 1e3; scale <= 1e9 && !secondsSeen; scale *= 1e3) {
            if (value / scale > EARLIEST_SCALED && value / scale < 10 * EARLIEST_SCALED) {
                return new Stamp(
                        new BigDecimal(number).divide(BigDecimal.valueOf(scale)).doubleValue(),
                        whole && scale == 1e3 ? 1e-3 : 0);
            }
        }
        secondsSeen |= value > EARLIEST_SCALED && value < 10 * EARLIEST_SCALED;
        return new Stamp(value, whole ? 1 : number.indexOf('.') == number.length() - 4 ? 1e-3 : 0);
    }

    private Stamp calendar(String field, String text) {
        Matcher parts = CLOCK.matcher(text);
        if (!parts.matches()) {
            throw new BadInputException(
                    field + " is " + Numbers.describe(text) + ", not epoch seconds or a date with a time of day");
        }
        try {
            int hour = Integer.parseInt(parts.group(2));
            hour = parts.group(6) == null ? hour : hour % 12 + (parts.group(6).equalsIgnoreCase("pm") ? 12 : 0);
            int second = parts.group(4) == null ? 0 : Integer.parseInt(parts.group(4));
            long whole = day(parts.group(1))
                    .atTime(hour, Integer.parseInt(parts.group(3)), second)
                    .atZone(zone(parts.group(7)))
                    .toEpochSecond();
            String fraction = parts.group(5);
            if (fraction == null) {
                return new Stamp((double) whole, parts.group(4) == null ? 60 : 1);
            }
            return new Stamp(Double.parseDouble(whole + "." + fraction), fraction.length() == 3 ? 1e-3 : 0);
        } catch (DateTimeException | NumberFormatException e) {
            throw new BadInputException(field + " is not a real date, time and zone");
        }
    }

    private ZoneId zone(String text) {
        if (text.isEmpty()) {
            assumptions.add(
                    "stamps name no zone, taken as " + (defaultZone.equals(ZoneOffset.UTC) ? "UTC" : defaultZone));
            return defaultZone;
        }
        int space = text.indexOf(' ');
        int bracket = text.indexOf('[');
        String name = text.substring(0, space > 0 ? space : bracket > 0 ? bracket : text.length());
        return switch (name) {
            case "z" -> ZoneOffset.UTC;
            case "CEST" -> ZoneOffset.ofHours(2);
            case "EDT" -> ZoneOffset.ofHours(-4);
            case "PDT" -> ZoneOffset.ofHours(-7);
            default -> ZoneId.of(name, ZoneId.SHORT_IDS);
        };
    }

    private LocalDate day(String text) {
        if (!text.equals(lastDayText)) {
            lastDay = parseDay(WEEKDAY.matcher(text).replaceFirst(""));
            lastDayText = text;
        }
        return lastDay;
    }

    private LocalDate parseDay(String text) {
        String[] parts = text.strip().split("[-/., ]+", -1);
        if (parts.length != 3) {
            throw new DateTimeException("a date has three parts");
        }
        if (Numbers.isDigits(parts[0]) && parts[0].length() == 4) {
            return LocalDate.of(Integer.parseInt(parts[0]), month(parts[1]), Integer.parseInt(parts[2]));
        }
        int year = Integer.parseInt(parts[2]);
        year += parts[2].length() > 2 ? 0 : year < 70 ? 2000 : 1900;
        boolean dayFirst = Numbers.isDigits(parts[0])
                && (!Numbers.isDigits(parts[1]) || dayFirst(text, month(parts[0]), month(parts[1])));
        return LocalDate.of(year, month(parts[dayFirst ? 1 : 0]), Integer.parseInt(parts[dayFirst ? 0 : 1]));
    }

    private boolean dayFirst(String text, int first, int second) {
        if (dateOrder.isEmpty() && (first > 12 || second > 12 || text.contains("."))) {
            dateOrder = second > 12 ? "mdy" : "dmy";
        }
        if (dateOrder.isEmpty() && first != second) {
            throw new AmbiguousException(
                    "the date " + text + " could have its day or its month first; pass --date-order dmy or mdy");
        }
        return !dateOrder.equals("mdy");
    }

    private static int month(String text) {
        if (text.length() < 3) {
            return Integer.parseInt(text);
        }
        int at = MONTHS.indexOf(text.substring(0, 3).toLowerCase(Locale.ROOT));
        return at % 3 == 0 ? at / 3 + 1 : 0;
    }
}
