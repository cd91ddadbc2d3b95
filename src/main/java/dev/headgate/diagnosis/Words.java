package dev.headgate.diagnosis;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Names and figures as they stand in a sentence. */
final class Words {
    private static final MathContext TWO_DIGITS = new MathContext(2);

    private Words() {}

    static String name(String text) {
        return BadInputException.quote(text);
    }

    static String count(long number, String noun) {
        return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
    }

    /** Some never reads as none, nor most as all. */
    static String percent(double share) {
        boolean edge = share > 0 && share < 1 && (share < 0.01 || share > 0.99);
        return edge
                ? String.format(Locale.ROOT, "%.1f%%", Math.max(0.1, Math.min(100 * share, 99.9)))
                : Math.round(100 * share) + "%";
    }

    static String duration(double seconds) {
        return seconds >= 10
                ? Math.round(seconds) + "s"
                : Durations.format(seconds > 0 ? new BigDecimal(seconds, TWO_DIGITS).doubleValue() : seconds);
    }
}
