package dev.headgate.wire;

import static java.util.Objects.requireNonNull;

import java.util.regex.Pattern;

/** Input that cannot be used. The message gives the cause; whoever knows the place adds it with {@link #at}. */
public final class BadInputException extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final int QUOTED_LENGTH = 60;
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}\\p{Zp}]");

    public BadInputException(String message) {
        // No stack trace: a flood of bad records must stay cheap.
        super(message, null, false, false);
    }

    public BadInputException at(String place) {
        return new BadInputException(place + ": " + getMessage());
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }

    /** Users' text as it may stand in a one-line message: short, quoted and free of control characters. */
    public static String quote(String text) {
        String start = text.length() > QUOTED_LENGTH ? text.substring(0, QUOTED_LENGTH) + "..." : text;
        return "'" + printable(start) + "'";
    }

    /** Without control characters, line ends or halves of a surrogate pair. */
    static String printable(String text) {
        return UNPRINTABLE.matcher(text).replaceAll("?");
    }
}
