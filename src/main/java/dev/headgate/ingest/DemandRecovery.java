package dev.headgate.ingest;

import dev.headgate.wire.Outcome;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.stat.regression.SimpleRegression;

/** Finds each request's demand: as measured, else from its run, else from its size, else from its route. */
final class DemandRecovery {
    /** A request's start, or its end with the service that each running request had had by its start. */
    private record Moment(double time, int index, double servedAtStart) {}

    private final NodeLog log;
    private final int routes;
    private final PriorityQueue<Moment> moments = new PriorityQueue<>(Comparator.comparingDouble(Moment::time));
    private double now;
    private double served;
    private int running;

    DemandRecovery(NodeLog log, int routes) {
        this.log = log;
        this.routes = routes;
    }

    NodeLog.Demands fill(double slots, Optional<ByteCost> given) {
        long measured = known();
        fromRuns(slots);
        long recovered = known() - measured;
        Optional<ByteCost> cost = given.or(this::fitByteCost);
        boolean relative = cost.isEmpty() && measured + recovered == 0;
        if (cost.isPresent() || relative) {
            indices()
                    .filter(i -> Double.isNaN(log.demand(i)) && !Double.isNaN(log.bytes(i)))
                    .forEach(
                            i -> log.setDemand(i, cost.orElse(ByteCost.RELATIVE).demand(log.bytes(i))));
        }
        long sized = known() - measured - recovered;
        fromRoutes();
        if (measured + recovered == 0) {
            return sized == 0
                    ? NodeLog.Demands.UNKNOWN
                    : relative ? NodeLog.Demands.RELATIVE : NodeLog.Demands.FROM_BYTES;
        }
        return sized > measured + recovered
                ? NodeLog.Demands.FROM_BYTES
                : measured >= recovered ? NodeLog.Demands.MEASURED : NodeLog.Demands.RECOVERED;
    }

    /** The integral of min(1, slots / n) over each run, in one sweep. */
    private void fromRuns(double slots) {
        for (int i = 0; i < log.size(); i++) {
            if (!Double.isNaN(log.run(i))) {
                moments.add(new Moment(log.arrival(i) - log.arrival(0) + log.waited(i), i, Double.NaN));
                sweepTo(log.arrival(i) - log.arrival(0), slots);
            }
        }
        sweepTo(Double.POSITIVE_INFINITY, slots);
    }

    private void sweepTo(double time, double slots) {
        while (!moments.isEmpty() && moments.element().time() <= time) {
            Moment moment = moments.remove();
            served = running == 0 ? 0 : served + (moment.time() - now) * Math.min(1, slots / running);
            now = moment.time();
            if (Double.isNaN(moment.servedAtStart())) {
                running++;
                moments.add(new Moment(now + log.run(moment.index()), moment.index(), served));
            } else {
                running--;
                if (Double.isNaN(log.demand(moment.index()))) {
                    log.setDemand(moment.index(), served - moment.servedAtStart());
                }
            }
        }
    }

    private Optional<ByteCost> fitByteCost() {
        SimpleRegression line = new SimpleRegression();
        DoubleSummaryStatistics demands = new DoubleSummaryStatistics();
        // The size of an error says nothing of the work behind it.
        indices()
                .filter(i -> log.outcome(i) == Outcome.OK && !Double.isNaN(log.demand(i) + log.bytes(i)))
                .forEach(i -> {
                    line.addData(log.bytes(i), log.demand(i));
                    demands.accept(log.demand(i));
                });
        return ByteCost.fitted(line, demands.getAverage());
    }

    private void fromRoutes() {
        double[] sums = new double[routes];
        double[] counts = new double[routes];
        indices().filter(i -> !Double.isNaN(log.demand(i))).forEach(i -> {
            sums[log.routeNumber(i)] += log.demand(i);
            counts[log.routeNumber(i)]++;
        });
        double overall = StatUtils.sum(sums) / Math.max(1, StatUtils.sum(counts));
        indices().filter(i -> Double.isNaN(log.demand(i))).forEach(i -> {
            int route = log.routeNumber(i);
            log.setDemand(i, counts[route] == 0 ? overall : sums[route] / counts[route]);
        });
    }

    private long known() {
        return indices().filter(i -> !Double.isNaN(log.demand(i))).count();
    }

    private IntStream indices() {
        return IntStream.range(0, log.size());
    }
}
