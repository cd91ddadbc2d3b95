package dev.headgate.ingest.format.meaning;

import dev.headgate.ingest.format.Hints;
import dev.headgate.ingest.format.row.Dialect;
import dev.headgate.ingest.format.row.Numbers;
import dev.headgate.ingest.format.row.Role;
import dev.headgate.ingest.format.row.Row;
import dev.headgate.ingest.format.text.Tail;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.Labels;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.Worth;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Gives a row its meaning as an event: start or end, units, refusals, route and node. */
public final class Interpreter {
    private static final List<Role> TOTALS = List.of(Role.DURATION, Role.PART, Role.UPSTREAM_TIME);

    /** Seconds. A longer step of the stamps hides bursts that matter. */
    private static final double COARSE = 0.5;

    private final Hints hints;
    private final Set<String> assumptions;
    private final Stamps stamps;
    private final Timings timings;
    private final Routes routes;
    private final DayNumbers dayNumbers;
    private final Upstreams upstreams = new Upstreams();
    private final Spread spread = new Spread();

    /** The finest step of a stamp in each format. Many writers leave out a fraction that is zero. */
    private final Map<String, Double> finest = new HashMap<>();

    private boolean spreadSeconds;
    private boolean timed;

    /** Where rows come {@code inOrder}, later ones can be looked at to settle a doubt. */
    public Interpreter(Hints hints, Set<String> assumptions, Routes routes, boolean inOrder) {
        this.hints = hints;
        this.assumptions = assumptions;
        this.routes = routes;
        dayNumbers = new DayNumbers(hints.stampUnit(), inOrder);
        stamps = new Stamps(hints, assumptions, dayNumbers);
        timings = new Timings(hints, assumptions);
    }

    /** The rows so far are not to be used. */
    public void forget() {
        assumptions.clear();
        timed = false;
        spreadSeconds = false;
    }

    public DayNumbers dayNumbers() {
        return dayNumbers;
    }

    /** An event with its stamp in seconds was read by other means. */
    public void sawSeconds() {
        stamps.sawSeconds();
    }

    public boolean spreadSeconds() {
        return spreadSeconds;
    }

    /** Null for a line that is no load on any server, such as a load balancer's own redirect or an upgraded connection. */
    public @Nullable Event event(Row row, Dialect dialect, String host) {
        String node = row.has(Role.NODE) ? row.text(Role.NODE) : host;
        Role stampRole = row.stampRole();
        if (stampRole == Role.IGNORED) {
            return heartbeat(row, node);
        }
        String text = row.text(stampRole);
        if (stampRole != Role.DATE && row.has(Role.DATE) && text.length() <= 18 && text.contains(":")) {
            text = row.text(Role.DATE) + " " + text;
        }
        if (stampRole != Role.DATE && row.has(Role.DATE)) {
            text = withDayNumber(row.text(Role.DATE), text);
        }
        if (row.has(Role.ZONE) && text.contains(":")) {
            text += " " + row.text(Role.ZONE);
        }
        RequestEvent request = request(row, dialect, node, stampRole, text);
        return request != null && request.outcome() == Outcome.ERROR
                ? request.withFailure(Outcomes.failure(row))
                : request;
    }

    /** A spreadsheet may keep the day's number in one column and its fraction in another. */
    private static String withDayNumber(String date, String time) {
        String fraction = date.length() == 5 && Numbers.isDigits(date) ? Numbers.normalise(time) : null;
        return fraction != null && fraction.startsWith("0.") && DayNumbers.inRange(Double.parseDouble(date))
                ? date + fraction.substring(1)
                : time;
    }

    private Heartbeat heartbeat(Row row, String node) {
        if (!row.has(Role.HEARTBEAT)) {
            throw new BadInputException("arrival is missing");
        }
        ToIntFunction<Role> count = role ->
                row.has(role) ? (int) Math.min(1e9, (double) Numbers.count(Labels.of(role), row.text(role))) : -1;
        return new Heartbeat(
                node,
                stamps.read(row.field(Role.HEARTBEAT), row.text(Role.HEARTBEAT)).seconds(),
                count.applyAsInt(Role.RUNNING),
                count.applyAsInt(Role.WAITING),
                0,
                row.label(Role.SERVICE));
    }

    private @Nullable RequestEvent request(Row row, Dialect dialect, String node, Role stampRole, String plainText) {
        boolean nginx = row.has(Role.TAIL) && Tail.read(row, hints);
        // The tail may have given a finer stamp.
        String stampText = row.has(Role.TAIL) ? row.text(stampRole) : plainText;
        Stamps.Stamp stamp = stamps.read(row.field(stampRole), stampText);
        Outcome outcome = Outcomes.of(row);
        if (Outcomes.noLoad(row, outcome)) {
            return null;
        }
        boolean exact = stampRole == Role.ARRIVAL;
        double receiving = orZero(timings.seconds(row, Role.RECEIVING, dialect, true));
        double waited = orZero(timings.seconds(row, Role.WAIT, dialect, !exact));
        double demand = timings.seconds(row, Role.DEMAND, dialect, false);
        double run = run(row, dialect, stamp, receiving + waited);
        double zeroStep = exact || run != 0 ? 0 : timings.resolution();
        if (run != 0) {
            timings.sawClearRow();
        }
        if (outcome == Outcome.EXPIRED && row.has(Role.FLAGS) && waited == 0) {
            // HAProxy gives no queue time for a request that never left the queue.
            waited = orZero(run);
            run = 0;
        }

        double fraction = row.has(Role.FRACTION)
                ? Numbers.parse("the fraction", row.text(Role.FRACTION))
                        * row.field(Role.FRACTION).unit()
                : 0;
        // A reader spreads the whole seconds and milliseconds of events only once it has seen ties among them.
        double resolution = exact && (stamp.resolution() == 1 || stamp.resolution() <= 1e-3)
                ? 0
                : row.has(Role.FRACTION) ? row.field(Role.FRACTION).unit() : step(dialect, stamp);
        boolean atEnd = marksEnd(
                stampRole, dialect.stampIsEnd() || (nginx && hints.format().isEmpty()));
        double arrival = stamp.seconds() + fraction + (atEnd ? -waited - orZero(run) : receiving);
        if (!exact) {
            noteTiming(!Double.isNaN(run), atEnd);
        }
        if (resolution > COARSE) {
            spreadSeconds = true;
            assumptions.add(
                    resolution == 60
                            ? "whole-minute stamps spread within their minute"
                            : resolution == 1
                                    ? "whole-second stamps spread within their second"
                                    : "rounded stamps spread within their step");
        }
        boolean balanced = row.has(Role.UPSTREAM) || outcome.refused();
        String server = balanced ? upstreams.node(row.text(Role.UPSTREAM), outcome.refused(), node) : node;
        RequestEvent event = new RequestEvent(
                server,
                arrival,
                routes.of(row),
                outcome,
                waited,
                outcome.refused() ? Double.NaN : run,
                demand,
                row.has(Role.BYTES) && !row.text(Role.BYTES).startsWith("-1")
                        ? Numbers.count("bytes", row.text(Role.BYTES))
                        : -1,
                List.of(),
                row.has(Role.SERVICE) ? row.label(Role.SERVICE) : upstreams.backend(server),
                Worth.of(row.text(Role.CRITICALITY)),
                row.label(Role.TENANT));
        event = spread.within(resolution, event);
        if (zeroStep == 0 || outcome.refused()) {
            return event;
        }
        // A duration logged as 0 was not nothing. But servers subtract two readings of a coarse clock, so other
        // requests already carry its time, and giving it more than a little would count that twice.
        return new RequestEvent(
                event.node(),
                event.arrival(),
                event.route(),
                outcome,
                waited,
                zeroStep / 10 * spread.draw(event),
                demand,
                event.bytes(),
                List.of(),
                event.service(),
                event.worth(),
                event.tenant());
    }

    private void noteTiming(boolean hasDuration, boolean atEnd) {
        timed |= hasDuration;
        if (hasDuration) {
            assumptions.add(atEnd ? "stamps mark the end" : "stamps mark the start");
        }
        if (!hasDuration || assumptions.remove("no durations")) {
            assumptions.add(timed ? "some requests have no duration" : "no durations");
        }
    }

    private double step(Dialect dialect, Stamps.Stamp stamp) {
        return finest.merge(dialect.name(), stamp.resolution(), Math::min);
    }

    private boolean marksEnd(Role stampRole, boolean byDefault) {
        return switch (stampRole) {
            case END -> true;
            case START -> false;
            // --column arrival=NAME finds the stamp, and --stamp may still say what it marks.
            case ARRIVAL -> hints.stamp().equals("end") && hints.columns().containsKey("arrival");
            default -> hints.stamp().isEmpty() ? byDefault : hints.stamp().equals("end");
        };
    }

    private double run(Row row, Dialect dialect, Stamps.Stamp stamp, double before) {
        if (row.has(Role.RUN)) {
            return timings.seconds(row, Role.RUN, dialect, false);
        }
        boolean both = row.has(Role.END) && (row.has(Role.START) || row.has(Role.ARRIVAL));
        for (Role role : TOTALS) {
            double total = timings.seconds(row, role, dialect, true);
            // Parts that were never reached hide the time spent waiting for them.
            if (!Double.isNaN(total)
                    && !(both && role == Role.PART && row.text(role).contains("-1"))) {
                return total < 0 ? total : Math.max(0, Math.round((total - before) * 1e9) / 1e9);
            }
        }
        if (both && step(dialect, stamp) >= 1) {
            assumptions.add("durations are differences of coarse stamps, so only their mean is right");
        }
        return both
                ? stamps.read(row.field(Role.END), row.text(Role.END)).seconds() - stamp.seconds() - before
                : Double.NaN;
    }

    private static double orZero(double value) {
        return Double.isNaN(value) ? 0 : value;
    }
}
