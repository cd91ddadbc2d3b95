package dev.headgate.wire;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as people write them: {@code 250ms}, {@code 1.5s}, {@code 10m}. */
public final class Durations {
    private static final Pattern FORM =
            Pattern.compile("(\\d{1,12}(?:\\.\\d{1,12})?|\\.\\d{1,12})\\s*(ns|us|µs|ms|s|m|h)");

    private Durations() {}

    /** The duration in seconds. */
    public static double parse(String text) {
        Matcher matcher = FORM.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!matcher.matches()) {
            throw new BadInputException(
                    BadInputException.quote(text) + " is not a duration; write it like 250ms or 1s");
        }
        return Double.parseDouble(matcher.group(1)) * unit(matcher.group(2));
    }

    /** The seconds in a unit such as {@code ms}. */
    public static double unit(String name) {
        return switch (name) {
            case "ns" -> 1e-9;
            case "us", "µs", "μs" -> 1e-6;
            case "ms" -> 1e-3;
            case "s" -> 1;
            case "m" -> 60;
            case "h" -> 3600;
            default -> throw new BadInputException(BadInputException.quote(name) + " is not one of s, ms, us, ns");
        };
    }

    /** Seconds to three significant digits, for people; a dash if unknown. */
    public static String format(double seconds) {
        if (!Double.isFinite(seconds)) {
            return "-";
        }
        boolean small = seconds < 0.9995;
        BigDecimal digits = new BigDecimal(small ? seconds * 1000 : seconds, new MathContext(3));
        return digits.stripTrailingZeros().toPlainString() + (small ? "ms" : "s");
    }
}
