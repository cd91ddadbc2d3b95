package dev.headgate.ingest.format.meaning;

import dev.headgate.ingest.format.row.Numbers;
import dev.headgate.ingest.format.row.Role;
import dev.headgate.ingest.format.row.Row;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Failure;
import dev.headgate.wire.Outcome;
import java.util.Set;
import java.util.regex.Pattern;

/** How a row's request ended. */
final class Outcomes {
    private static final Pattern QUEUE_ENDED = Pattern.compile("[sC]Q(?:[-\\w]{2})?");
    private static final Pattern NOT_FORWARDED = Pattern.compile("(?:PR|LR|CR|cR)[-\\w]{2}");

    /** Heroku answers 503 when a dyno that took the request times out or hangs up. */
    private static final Set<String> FAILED_IN_DYNO = Set.of("H12", "H13", "H15", "H18");

    /** The second is Cloudflare's. */
    private static final Set<String> TIMED_OUT = Set.of("504", "524");

    private static final Set<String> LEFT = Set.of("499", "460", "0", "000", "-1");

    /** In a load test's own words for an error. */
    private static final Pattern TIME_LIMIT = Pattern.compile("(?i)timeout|timed out|deadline exceeded");

    private Outcomes() {}

    static Outcome of(Row row) {
        if (row.has(Role.OUTCOME)) {
            try {
                return Outcome.parse(row.text(Role.OUTCOME));
            } catch (BadInputException quoting) {
                throw new BadInputException("outcome is " + Numbers.describe(row.text(Role.OUTCOME))
                        + ", not one of ok, error, rejected, expired");
            }
        }
        if (row.has(Role.FLAGS) && QUEUE_ENDED.matcher(row.text(Role.FLAGS)).matches()) {
            return Outcome.EXPIRED;
        }
        if (FAILED_IN_DYNO.contains(row.text(Role.FLAGS))) {
            return Outcome.ERROR;
        }
        String status = row.text(Role.STATUS);
        double code = status.isEmpty() || !Numbers.isPlain(status) ? Double.NaN : Double.parseDouble(status);
        if (code == 503 || code == 429) {
            return Outcome.REJECTED;
        }
        // k6 gives gRPC's status, in which 0 is success.
        if (row.text(Role.KIND).startsWith("grpc_")) {
            return code == 0 ? Outcome.OK : Outcome.ERROR;
        }
        // 499 and 460 are nginx's and ALB's for a client that hung up; 0 and -1 mean that no answer was sent.
        return code >= 499 || code == 460 || code <= 0 || row.text(Role.SUCCESS).equalsIgnoreCase("false")
                ? Outcome.ERROR
                : Outcome.OK;
    }

    static Failure failure(Row row) {
        String status = row.text(Role.STATUS);
        if (TIMED_OUT.contains(status)
                || row.text(Role.FLAGS).equals("H12")
                || TIME_LIMIT.matcher(row.text(Role.KIND)).find()) {
            return Failure.TIMEOUT;
        }
        // To a load test, no status is a connection that failed.
        return LEFT.contains(status) && !row.has(Role.KIND) ? Failure.ABANDONED : Failure.UNSAID;
    }

    /** Whether it was no load on any server, as a load balancer's own redirect or an upgraded connection is not. */
    static boolean noLoad(Row row, Outcome outcome) {
        if (row.text(Role.STATUS).equals("101")) {
            return true;
        }
        return !outcome.refused()
                && ((row.has(Role.FLAGS)
                                && NOT_FORWARDED.matcher(row.text(Role.FLAGS)).matches())
                        || (outcome == Outcome.OK
                                && !row.has(Role.UPSTREAM)
                                && row.text(Role.PART).startsWith("-1")));
    }
}
