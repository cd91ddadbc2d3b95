package dev.headgate.study.history;

import dev.headgate.ingest.NodeLog;
import java.util.Optional;

/**
 * The busiest hour of a log whose traffic follows the day.
 *
 * @param from when it began, in epoch seconds
 * @param first the index of its first request
 * @param times its arrivals, as a multiple of the mean hour's
 */
public record PeakHour(double from, int first, int requests, double times) {
    private static final double HOUR = 3600;

    /** A shorter log cannot show both a day and a night. */
    private static final double LEAST_HOURS = 12;

    /** Sized for the mean, a server at a healthy load would be overloaded in such an hour. */
    private static final double PEAKED = 1.4;

    /** Standard deviations of a Poisson count that no hour reaches by chance. */
    private static final double BEYOND_CHANCE = 6;

    public static Optional<PeakHour> of(NodeLog log) {
        double hours = (log.arrival(log.size() - 1) - log.arrival(0)) / HOUR;
        int first = 0;
        int most = 0;
        for (int start = 0, end = 0; hours >= LEAST_HOURS && end < log.size(); end++) {
            while (log.arrival(end) - log.arrival(start) > HOUR) {
                start++;
            }
            if (end - start + 1 > most) {
                first = start;
                most = end - start + 1;
            }
        }
        double mean = log.size() / hours;
        return most >= PEAKED * mean
                        && most >= mean + BEYOND_CHANCE * Math.sqrt(mean)
                        && most > BEYOND_CHANCE * BEYOND_CHANCE
                ? Optional.of(new PeakHour(log.recordedArrival(first), first, most, most / mean))
                : Optional.empty();
    }
}
