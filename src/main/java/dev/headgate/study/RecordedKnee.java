package dev.headgate.study;

import dev.headgate.estimate.Overlap;
import dev.headgate.ingest.NodeLog;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.regression.SimpleRegression;

/**
 * How many requests a recorded server ran at once at full speed.
 *
 * <p>What a request needs does not depend on how many it finds running. So the right knee is the one that makes the
 * recovered work independent of that number: under too high a knee the work rises with it, and under too low a one it
 * falls. The agent cannot rely on this test, because its own gate holds the number constant.
 */
final class RecordedKnee {
    private static final int MOST_REQUESTS = 100_000;
    private static final int FEWEST_REQUESTS = 10;
    /** In standard errors. Some thirty knees are tried. */
    private static final double SIGNIFICANT = 4;
    /** The variance of log work below which differences count for nothing. */
    private static final double NOISE = 0.01;

    /** A request that ended well, and how many ran once it had started. */
    private record Start(RequestEvent event, int running) {}

    private final Overlap overlap = new Overlap(Double.POSITIVE_INFINITY);
    private final Map<String, List<Start>> byRoute = new TreeMap<>();
    private int peak = 1;
    private final double knee;

    RecordedKnee(NodeLog log) {
        List<RequestEvent> events = IntStream.range(0, Math.min(log.size(), MOST_REQUESTS))
                .mapToObj(log::event)
                .filter(event -> event.run() > 0)
                .sorted(Comparator.comparingDouble(RequestEvent::start))
                .toList();
        PriorityQueue<Double> ends = new PriorityQueue<>();
        for (RequestEvent event : events) {
            endUntil(event.start(), ends);
            ends.add(event.end());
            overlap.step(event.start(), ends.size());
            peak = Math.max(peak, ends.size());
            if (event.outcome() == Outcome.OK) {
                byRoute.computeIfAbsent(event.route(), route -> new ArrayList<>())
                        .add(new Start(event, ends.size()));
            }
        }
        endUntil(Double.POSITIVE_INFINITY, ends);
        if (log.size() > MOST_REQUESTS) {
            // Those still running at the cut shared the server with requests that are left out.
            double cut = log.arrival(MOST_REQUESTS);
            byRoute.values()
                    .forEach(starts -> starts.removeIf(start -> start.event().end() > cut));
        }
        knee = search();
        overlap.setCapacity(knee);
    }

    /** Infinite if requests were not seen to slow each other. */
    double knee() {
        return knee;
    }

    /** The most that ran at once. */
    int peak() {
        return peak;
    }

    /** Recovered work over measured demand, which exceeds 1 if requests block. NaN if no demand is measured. */
    double stretch() {
        List<RequestEvent> measured = byRoute.values().stream()
                .flatMap(List::stream)
                .map(Start::event)
                .filter(event -> event.demand() > 0)
                .toList();
        return measured.stream().mapToDouble(this::work).sum()
                / measured.stream().mapToDouble(RequestEvent::demand).sum();
    }

    private void endUntil(double time, PriorityQueue<Double> ends) {
        while (!ends.isEmpty() && ends.element() <= time) {
            overlap.step(ends.remove(), ends.size());
        }
    }

    /** Goes up until a knee is clearly too high, and gives the last before it at which the trend changed sign. */
    private double search() {
        double best = Double.NaN;
        double before = Double.NaN;
        for (int slots = 1; slots < 2 * peak; slots += Math.max(1, Integer.highestOneBit(slots) / 4)) {
            double trend = trend(slots);
            if (Double.isNaN(best) ? !Double.isNaN(trend) : trend <= 0.5 || trend < -before) {
                best = slots;
            }
            if (trend > SIGNIFICANT) {
                return best;
            }
            before = trend;
        }
        return Double.POSITIVE_INFINITY;
    }

    /**
     * The slope of log work on log overlap within routes, in standard errors. Overlaps far beyond the knee are left
     * out, as they say more of thrashing than of its place.
     */
    private double trend(int slots) {
        overlap.setCapacity(slots);
        double products = 0;
        double overlaps = 0;
        double works = 0;
        long degrees = 0;
        for (List<Start> starts : byRoute.values()) {
            SimpleRegression line = new SimpleRegression();
            for (Start start : starts) {
                double work = start.running() <= 2 * slots + 2 ? work(start.event()) : 0;
                if (work > 0) {
                    line.addData(
                            Math.log(start.running()),
                            Math.log(
                                    start.event().demand() > 0
                                            ? work / start.event().demand()
                                            : work));
                }
            }
            if (line.getN() > 1) {
                products += line.getSumOfCrossProducts();
                overlaps += line.getXSumSquares();
                works += line.getTotalSumSquares();
                degrees += line.getN() - 1;
            }
        }
        return degrees < FEWEST_REQUESTS
                ? Double.NaN
                : products / Math.sqrt(overlaps * (works / (double) degrees + NOISE));
    }

    private double work(RequestEvent event) {
        return overlap.work(event.start(), event.end());
    }
}
