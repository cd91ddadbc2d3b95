package dev.headgate.ingest.format;

/** Input that could be read in two ways. Unlike a bad line it ends the reading; the message names the flag that settles it. */
public final class AmbiguousException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public AmbiguousException(String message) {
        super(message, null, false, false);
    }
}
