package dev.headgate.diagnosis;

import dev.headgate.wire.LaneReport;
import java.util.List;

/**
 * What happened since the last reading, and how things stand now. Times are seconds.
 *
 * @param seconds since the last reading
 * @param usages empty if only the requests' ends are known, as from a log
 */
public record Reading(double seconds, List<Route> routes, List<Usage> usages, Workers workers) {

    /**
     * @param overdue in flight, and older than the objective
     * @param objective NaN if none is known, and then nothing is late
     * @param baseline its latency when nothing is wrong, or 0 if that is not known
     * @param latency of its last few requests
     */
    public record Route(
            String name,
            Counts counts,
            int overdue,
            double objective,
            double baseline,
            double latency,
            LaneReport.Hold hold,
            double heldFor) {

        Route with(Counts other) {
            return new Route(name, other, overdue, objective, baseline, latency, hold, heldFor);
        }

        /** Whether it is late even when nothing is wrong. */
        boolean slow() {
            return baseline > objective && latency < 2 * baseline;
        }
    }

    /**
     * One route at one place.
     *
     * @param route empty for background work
     * @param lost requests that were late, refused or failed because of this place
     * @param busy the seconds for which it held units there, summed
     * @param ended holds
     */
    public record Usage(String route, Place place, long lost, long refused, double busy, long ended, Holding now) {

        /** This one, which is the later, with an earlier one's counts. */
        Usage after(Usage earlier) {
            return new Usage(
                    route,
                    place,
                    lost + earlier.lost,
                    refused + earlier.refused,
                    busy + earlier.busy,
                    ended + earlier.ended,
                    now);
        }

        Usage past() {
            return new Usage(route, place, lost, refused, busy, ended, new Holding(0, 0, 0, now.baseline, place));
        }
    }

    /**
     * @param longest for how long the oldest holder has had its unit
     * @param baseline the usual hold, or 0 if that is not known
     * @param within where that holder's request has lost most time
     */
    public record Holding(int units, int waiting, double longest, double baseline, Place within) {}

    /**
     * @param count 0 if they are not scarce, or their number is not known
     * @param queued in the server's own queue for one
     */
    public record Workers(int count, boolean exhausted, int queued, double longestWait) {
        public static final Workers UNKNOWN = new Workers(0, false, 0, 0);
    }
}
