package dev.headgate.study.history;

import java.util.List;

/**
 * A stretch of a log that is not its usual traffic. Times are epoch seconds.
 *
 * @param first the index of its first request, or of the one after a gap
 * @param requests none in a gap
 * @param routes that slowed or failed, the earliest first
 * @param arrivals as a multiple of the usual rate
 */
public record Episode(double from, double to, int first, int requests, List<String> routes, double arrivals) {
    /** A smaller rise is within what usual traffic does. */
    private static final double SURGE = 1.3;

    public boolean isGap() {
        return requests == 0;
    }

    public boolean arrivalsRose() {
        return arrivals >= SURGE;
    }

    public boolean contains(int index) {
        return index >= first && index < first + requests;
    }
}
