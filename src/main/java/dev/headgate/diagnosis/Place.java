package dev.headgate.diagnosis;

import dev.headgate.wire.Diagnosis;

/**
 * Where a request can lose its time, or be refused.
 *
 * @param size a pool's units, or else 0
 */
public record Place(Kind kind, String name, int size) {
    public static final Place WORKERS = new Place(Kind.WORKERS, Diagnosis.WORKERS, 0);
    public static final Place CPU = new Place(Kind.CPU, Diagnosis.CPU, 0);
    public static final Place UNSEEN = new Place(Kind.UNSEEN, Diagnosis.UNSEEN, 0);
    public static final Place DEADLINE = new Place(Kind.DEADLINE, Diagnosis.DEADLINE, 0);
    public static final Place ERRORS = new Place(Kind.ERRORS, Diagnosis.NOWHERE, 0);
    static final Place SLOW_ROUTE = new Place(Kind.SLOW_ROUTE, Diagnosis.NOWHERE, 0);

    public enum Kind {
        POOL,
        EXECUTOR,
        DEPENDENCY,
        /** The server's own queue for a thread. */
        WORKERS,
        CPU,
        /** Whatever else a route does. A request is there for as long as it is in flight. */
        UNSEEN,
        /** Its caller left it too little time. */
        DEADLINE,
        /** It failed within its objective. */
        ERRORS,
        /** Its route takes longer than the objective at the best of times. */
        SLOW_ROUTE
    }

    /** Whether the application has shown it to the gate. */
    public boolean isResource() {
        return kind == Kind.POOL || kind == Kind.EXECUTOR || kind == Kind.DEPENDENCY;
    }
}
