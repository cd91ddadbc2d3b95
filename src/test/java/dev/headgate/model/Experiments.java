package dev.headgate.model;

import dev.headgate.control.predict.Assessment;
import dev.headgate.estimate.Window;
import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** Traffic with known properties, and the comparisons that the models' tests share. */
public final class Experiments {
    private Experiments() {}

    /** Poisson arrivals with these demands, at exactly this load. */
    public static Trace poisson(double[] demands, double load, int cores) {
        return Trace.ofGaps(new Workloads(99).exponential(demands.length, 1), demands)
                .atLoad(load, cores);
    }

    /** Exponential demands of mean 1 whose arrivals have {@code rates[i]} in a state that ends at {@code leaving[i]}. */
    public static Trace mmpp(int count, double[] rates, double[] leaving, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        double[] gaps = new double[count];
        int state = 0;
        for (int i = 0; i < count; ) {
            double total = rates[state] + leaving[state];
            gaps[i] += random.nextExponential() / total;
            if (random.nextDouble() * total < rates[state]) {
                i++;
            } else {
                state = 1 - state;
            }
        }
        return Trace.ofGaps(gaps, new Workloads(~seed).exponential(count, 1));
    }

    /** Two phases with balanced means. */
    public static double[] hyperexponential(int count, double mean, double scv, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        double brief = (1 + Math.sqrt((scv - 1) / (scv + 1))) / 2;
        return DoubleStream.generate(
                        () -> mean / 2 / (random.nextDouble() < brief ? brief : 1 - brief) * random.nextExponential())
                .limit(count)
                .toArray();
    }

    /** A window that holds the whole trace. */
    public static Window window(Trace trace) {
        Window window = new Window(trace.size(), Double.POSITIVE_INFINITY);
        for (int i = 0; i < trace.size(); i++) {
            window.add(trace.arrivals()[i], trace.demands()[i]);
        }
        return window;
    }

    public static Assessment diagnose(Trace trace, int cores) {
        Window window = window(trace);
        return Assessment.of(window, 1, cores).fitTwoState(window);
    }

    /** The mean response under FCFS. */
    public static double replay(Trace trace, int cores) {
        return StatUtils.mean(new Scheduler(trace, cores).fcfs());
    }

    public static double meanOn(String route, Trace trace, double[] responses) {
        return IntStream.range(0, trace.size())
                .filter(i -> trace.routes()[i].equals(route))
                .mapToDouble(i -> responses[i])
                .average()
                .orElseThrow();
    }

    /** The size of the error in percent. It is also printed, with its sign, for the table in docs/models.md. */
    public static double error(String label, double estimate, double truth) {
        double percent = 100 * (estimate / truth - 1);
        System.out.printf(Locale.ROOT, "%s: %.4g against %.4g, %+.1f%%%n", label, estimate, truth, percent);
        return Math.abs(percent);
    }
}
