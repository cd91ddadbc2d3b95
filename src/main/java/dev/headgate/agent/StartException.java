package dev.headgate.agent;

/** Something outside keeps the program from starting, such as a port in use. The message says what to do. */
public final class StartException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public StartException(String message) {
        super(message);
    }
}
