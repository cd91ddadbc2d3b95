package dev.headgate.demo;

import static java.util.Objects.requireNonNull;

import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.util.MathArrays;

/**
 * The demo's traffic.
 *
 * @param chapters names by the second at which each begins
 */
public record Story(Trace trace, NavigableMap<Double, String> chapters, double seconds) {
    /** One core is left for the broker, the agent and the load. */
    public static final int CORES = Math.max(1, Math.min(4, Runtime.getRuntime().availableProcessors() - 1));

    private static final double MEAN_DEMAND = 0.01 * CORES;
    private static final double REPLAY_LOAD = 0.9;
    private static final List<String> ROUTES = List.of("/", "/item", "/cart", "/search", "/checkout", "/export");

    private record Chapter(String name, double share, DoubleUnaryOperator load, boolean heavy) {}

    private static final List<Chapter> SCRIPT = List.of(
            new Chapter("calm", 0.15, time -> 0.4, false),
            new Chapter("bursts", 0.2, time -> time % 3 < 0.7 ? 2 : 0.3, false),
            new Chapter("heavy run", 0.15, time -> 0.6, true),
            new Chapter("overload", 0.3, time -> 1.6, false),
            new Chapter("recovery", 0.2, time -> 0.4, false));

    public static Story scripted(double seconds) {
        Workloads source = new Workloads(1);
        Trace drawn = source.sixRoutes(source.exponential((int) (200 * seconds) + 100, 1), MEAN_DEMAND);
        List<String> byCost = Arrays.stream(drawn.routes())
                .distinct()
                .sorted(Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder()))
                .toList();
        double[] gaps = drawn.gaps();
        NavigableMap<Double, String> chapters = new TreeMap<>();
        double now = 0;
        double end = 0;
        int count = 0;
        for (Chapter chapter : SCRIPT) {
            chapters.put(end, chapter.name());
            for (end += chapter.share() * seconds; now < end; count++) {
                int route = byCost.indexOf(drawn.routes()[count]);
                // In a heavy run, one request in seven turns into a checkout or worse.
                int raised = chapter.heavy() && count % 7 == 0 ? Math.max(route, ROUTES.size() - 1 - count % 2) : route;
                drawn.arrivals()[count] = now;
                drawn.demands()[count] *= 1 << (raised - route);
                drawn.routes()[count] = ROUTES.get(raised);
                now += gaps[count] * MEAN_DEMAND / CORES / chapter.load().applyAsDouble(now);
            }
        }
        return new Story(drawn.first(count), chapters, seconds);
    }

    /** As much of a trace as fits, with its demands scaled to the demo's server and its pace to a load of 0.9. */
    public static Story replaying(Trace recorded, double seconds) {
        Trace paced = recorded.withDemands(MathArrays.scale(MEAN_DEMAND / recorded.meanDemand(), recorded.demands()))
                .atLoad(REPLAY_LOAD, CORES);
        Trace played = paced.first((int)
                Arrays.stream(paced.arrivals()).filter(time -> time < seconds).count());
        return new Story(played, new TreeMap<>(Map.of(0.0, "trace")), seconds);
    }

    String chapterAt(double second) {
        return requireNonNull(chapters.floorEntry(Math.max(0, second))).getValue();
    }
}
