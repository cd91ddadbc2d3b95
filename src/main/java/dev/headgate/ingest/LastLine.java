package dev.headgate.ingest;

import dev.headgate.wire.Event;
import dev.headgate.wire.RequestEvent;
import java.util.List;

/** Tells a last line that was cut short from one that only lacks its line end, by what all the others had. */
final class LastLine {
    /** Lines after which an equal number of decimals is no coincidence. */
    private static final int MANY = 100;

    /** Decimals in the last field of every line so far; -1 before the first, and 0 if they vary. */
    private int decimals = -1;

    private boolean padded;
    private boolean allHadRuns = true;
    private long seen;

    void observe(byte[] line, Event event) {
        int trailing = trailingDecimals(line);
        decimals = decimals < 0 || decimals == trailing ? trailing : 0;
        padded |= trailing > 1 && line[line.length - 1] == '0';
        allHadRuns &= !lacksRun(event);
        seen++;
    }

    /** A spreadsheet drops trailing zeros, so fewer decimals count only where the writer is seen to keep them. */
    boolean lostDigits(byte[] line) {
        return decimals > 0 && (padded || seen >= MANY) && trailingDecimals(line) < decimals;
    }

    /** Of an access log, whose shorter forms are logs too. */
    boolean lostDuration(List<Event> events) {
        return seen > 1 && allHadRuns && events.stream().anyMatch(LastLine::lacksRun);
    }

    private static boolean lacksRun(Event event) {
        return event instanceof RequestEvent request
                && !request.hasRun()
                && !request.outcome().refused();
    }

    private static int trailingDecimals(byte[] line) {
        int at = line.length - 1;
        while (at >= 0 && line[at] >= '0' && line[at] <= '9') {
            at--;
        }
        return at > 0 && line[at] == '.' ? line.length - 1 - at : 0;
    }
}
