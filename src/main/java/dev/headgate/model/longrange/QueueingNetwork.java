package dev.headgate.model.longrange;

import dev.headgate.model.Erlang;
import dev.headgate.model.Require;
import dev.headgate.model.Routing;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.simple.SimpleMatrix;

/**
 * The two-moment analyser of an open network of multi-server FCFS stages, from the appendix of Gautam and Seshadri.
 * Exact for Jackson networks.
 *
 * @param entry the share of arrivals that enter at each stage
 * @param serviceRates of one server
 */
public record QueueingNetwork(
        double arrivalRate,
        double ca2,
        double[] entry,
        Routing routing,
        double[] serviceRates,
        int[] servers,
        double[] cs2) {
    public QueueingNetwork {
        int stages = routing.stages();
        Require.positive("arrivalRate", arrivalRate);
        Require.nonNegative("ca2", ca2);
        Require.length("entry", entry.length, stages);
        Require.length("serviceRates", serviceRates.length, stages);
        Require.length("servers", servers.length, stages);
        Require.length("cs2", cs2.length, stages);
        Require.distribution("entry", entry);
        Require.positive("serviceRates", serviceRates);
        Require.positive("servers", Arrays.stream(servers).asDoubleStream().toArray());
        Require.nonNegative("cs2", cs2);
    }

    /** Stages in a row. */
    public static QueueingNetwork tandem(
            double arrivalRate, double ca2, double[] serviceRates, int[] servers, double[] cs2) {
        double[] entry = new double[serviceRates.length];
        entry[0] = 1;
        return new QueueingNetwork(arrivalRate, ca2, entry, Routing.tandem(entry.length), serviceRates, servers, cs2);
    }

    public QueueingNetwork withArrivals(double rate, double scv) {
        return new QueueingNetwork(rate, scv, entry, routing, serviceRates, servers, cs2);
    }

    private double[] throughputs() {
        return routing.throughputs(
                Arrays.stream(entry).map(share -> share * arrivalRate).toArray());
    }

    public double[] loads() {
        double[] loads = throughputs();
        Arrays.setAll(loads, i -> loads[i] / (servers[i] * serviceRates[i]));
        return loads;
    }

    /** The arrival rate that saturates the bottleneck. */
    public double capacity() {
        return arrivalRate / StatUtils.max(loads());
    }

    /** The mean number waiting at each stage; all infinite if any stage is saturated. */
    public double[] waiting() {
        double[] loads = loads();
        double[] waiting = new double[loads.length];
        if (StatUtils.max(loads) >= 1) {
            Arrays.fill(waiting, Double.POSITIVE_INFINITY);
            return waiting;
        }
        double[] arrivalScvs = arrivalScvs(loads);
        for (int i = 0; i < loads.length; i++) {
            double load = loads[i];
            waiting[i] = Erlang.delayProbability(servers[i], load)
                    * (1 + cs2[i])
                    / (2 - load + load * cs2[i])
                    * ((2 - load) * arrivalScvs[i] + load * cs2[i])
                    * load
                    / (2 * (1 - load));
        }
        return waiting;
    }

    public double meanWaiting() {
        return StatUtils.sum(waiting());
    }

    public double meanInSystem() {
        double[] loads = loads();
        return meanWaiting()
                + IntStream.range(0, loads.length)
                        .mapToDouble(i -> servers[i] * loads[i])
                        .sum();
    }

    /** A stage's departure SCV is linear in its arrival SCV, and so are splitting and merging. */
    private double[] arrivalScvs(double[] loads) {
        int stages = loads.length;
        double[] rates = throughputs();
        SimpleMatrix equations = SimpleMatrix.identity(stages);
        SimpleMatrix constants = new SimpleMatrix(stages, 1);
        for (int to = 0; to < stages; to++) {
            if (rates[to] <= 0) {
                continue;
            }
            double constant = arrivalRate * entry[to] / rates[to] * (entry[to] * ca2 + 1 - entry[to]);
            for (int from = 0; from < stages; from++) {
                double load = loads[from];
                double slope = ((1 - load * load) * (2 - load) + load * cs2[from] * (1 - load) * (1 - load))
                        / (2 - load + load * cs2[from]);
                double intercept = 1 + load * load / servers[from] * (cs2[from] - 1) - slope;
                double split = routing.matrix()[from][to];
                double share = rates[from] * split / rates[to];
                constant += share * (split * intercept + 1 - split);
                equations.set(to, from, equations.get(to, from) - share * split * slope);
            }
            constants.set(to, constant);
        }
        return equations.solve(constants).getDDRM().data;
    }
}
