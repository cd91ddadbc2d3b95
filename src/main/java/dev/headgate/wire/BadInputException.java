package dev.headgate.wire;

import static java.util.Objects.requireNonNull;

/** Input that cannot be used. The message gives the cause; whoever knows the place adds it with {@link #at}. */
public final class BadInputException extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final int QUOTED_LENGTH = 60;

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
        return "'" + start.replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?") + "'";
    }
}
