package dev.headgate.simulate;

import dev.headgate.wire.RequestEvent;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;

/** Requests in order of arrival. Times are seconds. */
public record Trace(double[] arrivals, double[] demands, String[] routes) {

    /** From the gap before each request, all on the default route. */
    public static Trace ofGaps(double[] gaps, double[] demands) {
        double[] arrivals = new double[gaps.length];
        Arrays.setAll(arrivals, i -> gaps[i] + (i == 0 ? 0 : arrivals[i - 1]));
        return new Trace(arrivals, demands, new String[gaps.length]).withoutRoutes();
    }

    public int size() {
        return arrivals.length;
    }

    public double arrivalRate() {
        return (size() - 1) / (arrivals[size() - 1] - arrivals[0]);
    }

    public double meanDemand() {
        return StatUtils.mean(demands);
    }

    public double load(double cores) {
        return arrivalRate() * meanDemand() / cores;
    }

    /** One fewer than there are requests. */
    public double[] gaps() {
        double[] gaps = new double[size() - 1];
        Arrays.setAll(gaps, i -> arrivals[i + 1] - arrivals[i]);
        return gaps;
    }

    /** Starting at time 0, with arrivals this many times as fast. */
    public Trace spedUp(double factor) {
        return new Trace(
                Arrays.stream(arrivals)
                        .map(time -> (time - arrivals[0]) / factor)
                        .toArray(),
                demands,
                routes);
    }

    public Trace atLoad(double load, double cores) {
        return spedUp(load / load(cores));
    }

    public Trace withDemands(double[] values) {
        return new Trace(arrivals, values, routes);
    }

    public Trace first(int count) {
        return new Trace(Arrays.copyOf(arrivals, count), Arrays.copyOf(demands, count), Arrays.copyOf(routes, count));
    }

    public Trace withoutRoutes() {
        String[] same = new String[size()];
        Arrays.fill(same, RequestEvent.DEFAULT_ROUTE);
        return new Trace(arrivals, demands, same);
    }

    /** This trace and then the other, with one of the other's mean gaps between them. */
    public Trace then(Trace next) {
        double shift = arrivals[size() - 1] + 1 / next.arrivalRate() - next.arrivals[0];
        return new Trace(
                DoubleStream.concat(
                                Arrays.stream(arrivals),
                                Arrays.stream(next.arrivals).map(time -> time + shift))
                        .toArray(),
                DoubleStream.concat(Arrays.stream(demands), Arrays.stream(next.demands))
                        .toArray(),
                Stream.concat(Arrays.stream(routes), Arrays.stream(next.routes)).toArray(String[]::new));
    }
}
