package dev.headgate.ingest;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.wire.Failure;
import dev.headgate.wire.Outcome;
import java.io.IOException;

/** A count of requests by how they ended. Each that was not answered well is of one kind. */
public final class Endings {
    private long requests;
    private long refused;
    private long errors;
    private long timeouts;
    private long abandoned;

    public void add(Outcome outcome, Failure failure) {
        requests++;
        refused += outcome.refused() ? 1 : 0;
        errors += outcome == Outcome.ERROR && failure == Failure.UNSAID ? 1 : 0;
        timeouts += failure == Failure.TIMEOUT ? 1 : 0;
        abandoned += failure == Failure.ABANDONED ? 1 : 0;
    }

    public void add(Endings other) {
        requests += other.requests;
        refused += other.refused;
        errors += other.errors;
        timeouts += other.timeouts;
        abandoned += other.abandoned;
    }

    public long requests() {
        return requests;
    }

    public long refused() {
        return refused;
    }

    public long errors() {
        return errors;
    }

    public long timeouts() {
        return timeouts;
    }

    public long abandoned() {
        return abandoned;
    }

    /** Errors, timeouts and abandoned requests. */
    public long failed() {
        return errors + timeouts + abandoned;
    }

    public String failures() {
        return errors + (errors == 1 ? " error, " : " errors, ") + timeouts + " timed out, " + abandoned + " abandoned";
    }

    @Override
    public String toString() {
        return requests + " requests, " + refused + " refused" + (failed() == 0 ? "" : ", " + failures());
    }

    /** All but the number of requests, into an object that the caller opens and closes. */
    public void write(JsonGenerator out) throws IOException {
        out.writeNumberField("refused", refused);
        out.writeNumberField("errors", errors);
        out.writeNumberField("timeouts", timeouts);
        out.writeNumberField("abandoned", abandoned);
    }
}
