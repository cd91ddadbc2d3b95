package dev.headgate.ingest.format;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.Labels;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.RouteTemplate;
import java.util.List;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Gives a row its meaning as an event: start or end, units, refusals, route and node. */
final class Interpreter {
    private static final Pattern QUEUE_ENDED = Pattern.compile("[sC]Q[-\\w]{2}");
    private static final Pattern NOT_FORWARDED = Pattern.compile("(?:PR|LR|CR|cR)[-\\w]{2}");

    private final Hints hints;
    private final Set<String> assumptions;
    private final Stamps stamps;
    private final Timings timings;
    private final RouteTemplate routes;
    private final Upstreams upstreams = new Upstreams();
    private final Spread spread = new Spread();
    private boolean spreadSeconds;

    Interpreter(Hints hints, Set<String> assumptions, Stamps stamps) {
        this.hints = hints;
        this.assumptions = assumptions;
        this.stamps = stamps;
        timings = new Timings(hints, assumptions);
        routes = new RouteTemplate(hints.routePatterns());
    }

    boolean spreadSeconds() {
        return spreadSeconds;
    }

    /** Null for a line that is no load on any server, such as a load balancer's own redirect or an upgraded connection. */
    @Nullable
    Event event(Row row, Dialect dialect, String host) {
        String node = row.has(Role.NODE) ? row.text(Role.NODE) : host;
        Role stampRole = row.stampRole();
        if (stampRole == Role.IGNORED) {
            return heartbeat(row, node);
        }
        if (stampRole == Role.DATE
                || !row.has(Role.DATE)
                || row.text(stampRole).length() > 18
                || !row.text(stampRole).contains(":")) {
            return request(row, dialect, node, stampRole, row.text(stampRole));
        }
        return request(row, dialect, node, stampRole, row.text(Role.DATE) + " " + row.text(stampRole));
    }

    private Heartbeat heartbeat(Row row, String node) {
        if (!row.has(Role.HEARTBEAT)) {
            throw new BadInputException("arrival is missing");
        }
        ToIntFunction<Role> count = role ->
                row.has(role) ? (int) Math.min(1e9, (double) Numbers.count(Labels.of(role), row.text(role))) : -1;
        return new Heartbeat(
                node,
                stamps.read("heartbeat", row.text(Role.HEARTBEAT)).seconds(),
                count.applyAsInt(Role.RUNNING),
                count.applyAsInt(Role.WAITING),
                0);
    }

    private @Nullable RequestEvent request(Row row, Dialect dialect, String node, Role stampRole, String stampText) {
        Stamps.Stamp stamp = stamps.read(row.field(stampRole).name(), stampText);
        Outcome outcome = outcome(row);
        if (row.text(Role.STATUS).equals("101")
                || (!outcome.refused()
                        && NOT_FORWARDED.matcher(row.text(Role.FLAGS)).matches())) {
            return null;
        }
        boolean exact = stampRole == Role.ARRIVAL;
        boolean nginx = row.has(Role.TAIL) && Timings.readTail(row);
        double receiving = orZero(timings.seconds(row, Role.RECEIVING, dialect, true));
        double waited = orZero(timings.seconds(row, Role.WAIT, dialect, !exact));
        double demand = timings.seconds(row, Role.DEMAND, dialect, false);
        double run = run(row, dialect, stamp, receiving + waited);
        double zeroStep = exact || run != 0 ? 0 : Math.min(timings.resolution(), 1);

        double fraction = row.has(Role.FRACTION)
                ? Numbers.parse("the fraction", row.text(Role.FRACTION))
                        * row.field(Role.FRACTION).unit()
                : 0;
        double resolution = exact && stamp.resolution() < 60
                ? 0
                : row.has(Role.FRACTION) ? row.field(Role.FRACTION).unit() : stamp.resolution();
        boolean atEnd = stampRole == Role.END
                || (!exact
                        && stampRole != Role.START
                        && (hints.stamp().isEmpty()
                                ? dialect.stampIsEnd()
                                        || (nginx && hints.format().isEmpty())
                                : hints.stamp().equals("end")));
        double arrival = stamp.seconds() + fraction + (atEnd ? -waited - orZero(run) : receiving);
        if (!exact) {
            assumptions.add(
                    Double.isNaN(run) ? "no durations" : atEnd ? "stamps mark the end" : "stamps mark the start");
        }
        if (resolution >= 1) {
            spreadSeconds = true;
            assumptions.add(
                    resolution > 1
                            ? "whole-minute stamps spread within their minute"
                            : "whole-second stamps spread within their second");
        }
        boolean balanced = row.has(Role.UPSTREAM) || outcome.refused();
        RequestEvent event = new RequestEvent(
                balanced ? upstreams.node(row.text(Role.UPSTREAM), outcome.refused(), node) : node,
                arrival,
                route(row),
                outcome,
                waited,
                outcome.refused() ? Double.NaN : run,
                demand,
                row.has(Role.BYTES) ? Numbers.count("bytes", row.text(Role.BYTES)) : -1,
                List.of());
        event = spread.within(resolution, event);
        if (zeroStep == 0 || outcome.refused()) {
            return event;
        }
        // A duration logged as 0 was shorter than half a step, but not nothing.
        return new RequestEvent(
                event.node(),
                event.arrival(),
                event.route(),
                outcome,
                waited,
                zeroStep / 2 * spread.draw(event),
                demand,
                event.bytes(),
                List.of());
    }

    private double run(Row row, Dialect dialect, Stamps.Stamp stamp, double before) {
        if (row.has(Role.RUN)) {
            return timings.seconds(row, Role.RUN, dialect, false);
        }
        for (Role role : List.of(Role.DURATION, Role.PART, Role.UPSTREAM_TIME)) {
            double total = timings.seconds(row, role, dialect, true);
            if (!Double.isNaN(total)) {
                return total < 0 ? total : Math.max(0, Math.round((total - before) * 1e9) / 1e9);
            }
        }
        boolean both = row.has(Role.END) && (row.has(Role.START) || row.has(Role.ARRIVAL));
        return both ? stamps.read("end", row.text(Role.END)).seconds() - stamp.seconds() - before : Double.NaN;
    }

    private static Outcome outcome(Row row) {
        if (row.has(Role.OUTCOME)) {
            return Outcome.parse(row.text(Role.OUTCOME));
        }
        if (row.has(Role.FLAGS) && QUEUE_ENDED.matcher(row.text(Role.FLAGS)).matches()) {
            return Outcome.EXPIRED;
        }
        String status = row.text(Role.STATUS);
        if (status.isEmpty() || !Numbers.isPlain(status)) {
            return Outcome.OK;
        }
        double code = Double.parseDouble(status);
        // 499 and 460 are nginx's and ALB's for a client that hung up; 0 and -1 mean that no answer was sent.
        return code == 503 || code == 429
                ? Outcome.REJECTED
                : code >= 499 || code == 460 || code <= 0 ? Outcome.ERROR : Outcome.OK;
    }

    private String route(Row row) {
        if (row.has(Role.ROUTE)) {
            String route = row.text(Role.ROUTE);
            return row.has(Role.ARRIVAL) || !route.contains("?") ? route : routes.route(row.text(Role.METHOD), route);
        }
        String request = row.text(Role.REQUEST);
        int space = request.indexOf(' ');
        if (space > 0) {
            return routes.route(request.substring(0, space), request.substring(space + 1));
        }
        String path = row.has(Role.PATH) ? row.text(Role.PATH) : request.startsWith("/") ? request : "";
        return path.isEmpty() ? RequestEvent.DEFAULT_ROUTE : routes.route(row.text(Role.METHOD), path);
    }

    private static double orZero(double value) {
        return Double.isNaN(value) ? 0 : value;
    }
}
