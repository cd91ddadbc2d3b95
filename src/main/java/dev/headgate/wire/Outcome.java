package dev.headgate.wire;

/** How a request ended. */
public enum Outcome {
    OK,
    ERROR,
    /** Refused on arrival. */
    REJECTED,
    /** Dropped from the queue. */
    EXPIRED;

    public boolean refused() {
        return this == REJECTED || this == EXPIRED;
    }

    public static Outcome parse(String text) {
        return text.equals("ok") ? OK : Labels.parse(Outcome.class, "outcome", text);
    }
}
