package dev.headgate.wire;

/** What a log has said of an {@link Outcome#ERROR}. Events do not carry it. */
public enum Failure {
    UNSAID,
    /** A proxy or the client gave up at its time limit. */
    TIMEOUT,
    /** The client left, and no answer was sent. */
    ABANDONED
}
