package dev.headgate.control;

import dev.headgate.estimate.Journeys;
import dev.headgate.model.Routing;
import dev.headgate.model.layered.LayeredNetwork;
import dev.headgate.simulate.PooledServer;
import dev.headgate.simulate.Server;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.apache.commons.math3.util.MathArrays;

/** Splits a budget of threads among named pools: the layered model proposes, and a replay of their visits decides. */
final class PoolPlanner {
    private static final int FEWEST_JOURNEYS = 30;
    private static final int MAX_MOVES = 6;

    private final List<String> pools;
    private final List<PooledServer.Journey> journeys;
    private final double cores;

    private PoolPlanner(Journeys seen, double cores) {
        List<String> names = seen.pools();
        this.pools = names;
        this.cores = cores;
        journeys = seen.byArrival().stream()
                .map(journey -> new PooledServer.Journey(
                        journey.arrival(),
                        journey.stages().stream()
                                .map(stage -> new PooledServer.Visit(
                                        names.indexOf(stage.pool()), stage.run() - stage.demand(), stage.demand()))
                                .toList()))
                .toList();
    }

    /** The split in force stays unless another is clearly faster. Empty until enough requests have reported stages. */
    static Map<String, Integer> split(Journeys seen, double cores, int budget, Map<String, Integer> current) {
        PoolPlanner planner = new PoolPlanner(seen, cores);
        return planner.journeys.size() < FEWEST_JOURNEYS
                ? Map.of()
                : planner.choose(Math.max(budget, planner.pools.size()), current);
    }

    private Map<String, Integer> choose(int budget, Map<String, Integer> current) {
        double[] held = new double[pools.size()];
        journeys.forEach(
                journey -> journey.visits().forEach(visit -> held[visit.pool()] += visit.blocked() + visit.demand()));
        // A thread is held while it blocks too, which the layered model leaves out.
        int[] best = LayeredNetwork.balancedSplit(held, budget);
        double least = response(best);
        int[] kept =
                pools.stream().mapToInt(pool -> current.getOrDefault(pool, 0)).toArray();
        boolean keepable = Arrays.stream(kept).allMatch(size -> size > 0)
                && Arrays.stream(kept).sum() == budget;
        List<int[]> rivals = List.of(network(best).bestSplit(budget));
        for (int move = 0; move < MAX_MOVES; move++) {
            int[] before = best;
            for (int[] rival : rivals) {
                double response = response(rival);
                if (response < 0.99 * least) {
                    least = response;
                    best = rival;
                }
            }
            if (move > 0 && best == before) {
                break;
            }
            rivals = neighbours(best, Math.max(1, budget / 10));
        }
        int[] chosen = keepable && response(kept) < 1.02 * least ? kept : best;
        return IntStream.range(0, chosen.length).boxed().collect(Collectors.toMap(pools::get, k -> chosen[k]));
    }

    /** Each pool takes some threads from the largest other pool. */
    private static List<int[]> neighbours(int[] split, int step) {
        List<int[]> neighbours = new ArrayList<>();
        for (int to = 0; to < split.length; to++) {
            int from = -1;
            for (int k = 0; k < split.length; k++) {
                from = k != to && split[k] > step && (from < 0 || split[k] > split[from]) ? k : from;
            }
            if (from >= 0) {
                int[] moved = split.clone();
                moved[from] -= step;
                moved[to] += step;
                neighbours.add(moved);
            }
        }
        return neighbours;
    }

    private double response(int[] split) {
        return PooledServer.meanResponse(journeys, cores, Server.CONTENTION, split);
    }

    /** Routing and demands as the visits show them, with all cores acting as one. */
    private LayeredNetwork network(int[] threads) {
        int count = pools.size();
        double span = Math.max(
                1e-3,
                journeys.get(journeys.size() - 1).arrival() - journeys.get(0).arrival());
        double[] entries = new double[count];
        double[][] routing = new double[count][count];
        SummaryStatistics[] demands =
                Stream.generate(SummaryStatistics::new).limit(count).toArray(SummaryStatistics[]::new);
        for (PooledServer.Journey journey : journeys) {
            List<PooledServer.Visit> visits = journey.visits();
            entries[visits.get(0).pool()] += 1 / span;
            for (int i = 0; i < visits.size(); i++) {
                demands[visits.get(i).pool()].addValue(
                        Math.max(1e-9, visits.get(i).demand()) / cores);
                if (i > 0) {
                    routing[visits.get(i - 1).pool()][visits.get(i).pool()]++;
                }
            }
        }
        Arrays.setAll(routing, k -> MathArrays.scale(1.0 / demands[k].getN(), routing[k]));
        return new LayeredNetwork(
                entries,
                new Routing(routing),
                Arrays.stream(demands).mapToDouble(SummaryStatistics::getMean).toArray(),
                Arrays.stream(demands)
                        .mapToDouble(each -> each.getVariance() / Math.pow(each.getMean(), 2))
                        .toArray(),
                threads);
    }
}
