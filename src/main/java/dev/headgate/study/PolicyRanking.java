package dev.headgate.study;

import static java.util.Objects.requireNonNull;

import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** One scheduling policy's responses on a trace. */
public record PolicyRanking(String policy, double meanResponse, double p99Response) {
    private static final int CLASSES = 5;

    /** Best mean first. */
    static List<PolicyRanking> of(Trace trace, int cores) {
        Scheduler scheduler = new Scheduler(trace, cores);
        int[] classes = classesByRoute(trace);
        Map<String, Supplier<double[]>> policies = new LinkedHashMap<>();
        policies.put("fcfs", scheduler::fcfs);
        policies.put("lcfs", () -> scheduler.lcfs(false));
        policies.put("preemptive lcfs", () -> scheduler.lcfs(true));
        policies.put("random order", () -> scheduler.randomOrder(1));
        policies.put("processor sharing", scheduler::processorSharing);
        policies.put("limited sharing", () -> scheduler.limitedSharing(4 * cores));
        policies.put("least attained service", scheduler::las);
        policies.put("srpt", scheduler::srpt);
        policies.put("opt (cheapest route first)", scheduler::opt);
        policies.put("five classes by route", () -> scheduler.classes(i -> classes[i], false));
        policies.put("five preemptive classes by route", () -> scheduler.classes(i -> classes[i], true));
        return policies.entrySet().stream()
                .map(entry -> summarise(entry.getKey(), entry.getValue().get()))
                .sorted(Comparator.comparingDouble(PolicyRanking::meanResponse))
                .toList();
    }

    private static PolicyRanking summarise(String policy, double[] responses) {
        return new PolicyRanking(policy, StatUtils.mean(responses), StatUtils.percentile(responses, 99));
    }

    /** For each request, one of five classes of equal work, by its route's mean demand. */
    public static int[] classesByRoute(Trace trace) {
        Map<String, DoubleSummaryStatistics> routes = IntStream.range(0, trace.size())
                .boxed()
                .collect(Collectors.groupingBy(
                        i -> trace.routes()[i], TreeMap::new, Collectors.summarizingDouble(i -> trace.demands()[i])));
        Map<String, Integer> classes = new HashMap<>();
        double total = StatUtils.sum(trace.demands());
        double before = 0;
        for (var route : routes.entrySet().stream()
                .sorted(Comparator.comparingDouble(each -> each.getValue().getAverage()))
                .toList()) {
            double work = route.getValue().getSum();
            classes.put(route.getKey(), Math.min(CLASSES - 1, (int) (CLASSES * (before + work / 2) / total)));
            before += work;
        }
        return Arrays.stream(trace.routes())
                .mapToInt(route -> requireNonNull(classes.get(route)))
                .toArray();
    }
}
