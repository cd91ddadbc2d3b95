package dev.headgate.model.longrange;

import org.apache.commons.math3.stat.descriptive.SummaryStatistics;

/**
 * What becomes of a path of arrivals at a server that lets one through at a fixed interval.
 *
 * @param meanWait until a request's interval begins
 * @param loss the share refused because {@code threshold} were waiting
 * @param departureScv of the gaps between those let through
 */
public record Shaper(double meanWait, double loss, double departureRate, double departureScv) {

    public static Shaper of(double[] gaps, double rate, int threshold) {
        double interval = 1 / rate;
        double now = 0;
        double lastStart = -interval;
        double waits = 0;
        SummaryStatistics departures = new SummaryStatistics();
        for (double gap : gaps) {
            now += gap;
            double start = Math.max(now, lastStart + interval);
            if (start - now <= threshold * interval) {
                waits += start - now;
                departures.addValue(start - lastStart);
                lastStart = start;
            }
        }
        double mean = departures.getMean();
        double admitted = (double) departures.getN();
        return new Shaper(
                waits / admitted,
                1 - admitted / gaps.length,
                1 / mean,
                departures.getPopulationVariance() / (mean * mean));
    }
}
