package dev.headgate.gate;

/** The gate did not let a request in. It has no stack trace, as refusing must be cheap. */
public final class RefusedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Why a request was refused. */
    public enum Cause {
        /** Too many were waiting when it arrived. */
        REJECTED,
        /** It waited too long. */
        EXPIRED
    }

    private final Cause reason;

    RefusedException(Cause reason) {
        super(
                reason == Cause.REJECTED ? "too many requests are waiting" : "waited too long for a slot",
                null,
                false,
                false);
        this.reason = reason;
    }

    public Cause reason() {
        return reason;
    }
}
