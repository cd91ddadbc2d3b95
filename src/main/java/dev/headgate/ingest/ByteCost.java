package dev.headgate.ingest;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Event;
import dev.headgate.wire.RequestEvent;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.math3.stat.regression.SimpleRegression;

/** Demand as a linear function of a response's size, for requests that have no duration. Seconds. */
public record ByteCost(double base, double perByte) {
    /** Good only for comparing requests with each other: handling one costs as much as sending five kilobytes. */
    public static final ByteCost RELATIVE = new ByteCost(5000e-6, 1e-6);

    private static final Pattern FORM = Pattern.compile("([^+]+)\\+([^/]+)/\\s*([kKM]?)B");

    /** Reads the form {@code 2ms+50us/kB}. */
    public static ByteCost parse(String text) {
        Matcher form = FORM.matcher(text.strip());
        if (!form.matches()) {
            throw new BadInputException(BadInputException.quote(text) + " is not a cost like 2ms+50us/kB");
        }
        double bytes = form.group(3).isEmpty() ? 1 : form.group(3).equals("M") ? 1e6 : 1e3;
        return new ByteCost(Durations.parse(form.group(1)), Durations.parse(form.group(2)) / bytes);
    }

    /** The least-squares line, kept from going below 0. Empty with no points. */
    static Optional<ByteCost> fitted(SimpleRegression line, double meanDemand) {
        if (line.getN() == 0) {
            return Optional.empty();
        }
        return Optional.of(
                line.getSlope() > 0
                        ? new ByteCost(Math.max(0, line.getIntercept()), line.getSlope())
                        : new ByteCost(meanDemand, 0));
    }

    double demand(double bytes) {
        return Math.min(base + perByte * bytes, 86_400);
    }

    /** The event itself, unless its size is all that it says of its cost. */
    public Event apply(Event event) {
        return event instanceof RequestEvent request
                        && !request.hasRun()
                        && !request.hasDemand()
                        && !request.outcome().refused()
                ? request.withDemand(demand((double) Math.max(0, request.bytes())))
                : event;
    }
}
