package dev.headgate.model.matrix;

import java.util.ArrayList;
import java.util.SplittableRandom;
import org.apache.commons.math3.stat.StatUtils;
import java.util.Comparator;
import java.util.List;
import dev.headgate.model.Require;
import dev.headgate.model.correlated.Variability;
import dev.headgate.model.correlated.VariabilityCurve;
/**
 * A MAP/PH/1 model of one stream of requests. A Markov chain holds only a few time scales, so arrivals are fitted at
 * several slot lengths. They are tried in order of how near their variability is to the sample's on the time scale at
 * which backlog builds, and a question goes to the first that also gives the mean response of the sample's own gaps.
 * Variability alone is not enough: fits that match it equally well differ by half in their means.
 */
public final class TrafficFit {
    /** The fewest requests worth fitting. */
    public static final int MIN_REQUESTS = 1000;

    private static final int MAX_SLOTS = 70_000;
    private static final int MIN_SLOTS = 100;
    private static final int MAX_OCTAVES = 14;
    private static final int REPLAYED_REQUESTS = 1_000_000;
    private static final double CLOSE_ENOUGH = 0.05;

    private record Candidate(MarkovArrivals arrivals, double[] dispersions) {}

    private final List<Candidate> candidates = new ArrayList<>();
    private final VariabilityCurve curve;
    private final PhaseType demand;
    private final double[] gaps;
    private final double[] demands;

    /** Gaps and demands must have means above 0. {@code curve} is that of the same sample. */
    public TrafficFit(double[] gaps, double[] demands, VariabilityCurve curve, int states) {
        Require.that(gaps.length >= MIN_REQUESTS, "a fit needs " + MIN_REQUESTS + " requests");
        this.gaps = gaps;
        this.demands = demands;
        this.curve = curve;
        demand = CoxianFit.of(demands);
        int longest = curve.atMost(1 << (MAX_OCTAVES - 1)).batchSize();
        int octaves = 32 - Integer.numberOfLeadingZeros(longest);
        for (int slot = 2; slot <= 1024 && gaps.length / slot >= MIN_SLOTS; slot *= 2) {
            if (gaps.length / slot <= MAX_SLOTS) {
                ArrivalFit fit = new ArrivalFit(gaps, slot, states, ArrivalFit.Lifetime.HYPEREXPONENTIAL);
                for (MarkovArrivals arrivals : List.of(fit.mapCoxian(), fit.mmpp())) {
                    candidates.add(new Candidate(arrivals, arrivals.dispersions(octaves)));
                }
            }
        }
    }

    /** The queue at a load below 1, on one core on which a demand takes this long on average. */
    public MapPhQueue queue(double load, double meanDemand) {
        double replayed = meanDemand * replayedResponse(load);
        List<Candidate> ranked = new ArrayList<>(candidates);
        ranked.sort(Comparator.comparingDouble(each -> mismatch(each, load)));
        MapPhQueue best = solve(ranked.get(0), load, meanDemand);
        for (int i = 1; i < ranked.size() && error(best, replayed) > CLOSE_ENOUGH; i++) {
            MapPhQueue next = solve(ranked.get(i), load, meanDemand);
            best = error(next, replayed) < error(best, replayed) ? next : best;
        }
        return best;
    }

    private MapPhQueue solve(Candidate candidate, double load, double meanDemand) {
        return new MapPhQueue(candidate.arrivals().withRate(load / meanDemand), demand.withMean(meanDemand));
    }

    private static double error(MapPhQueue queue, double response) {
        return Math.abs(Math.log(queue.meanResponse() / response));
    }

    /** In mean demands, by Lindley's recursion. Demands are drawn at random, as the model takes them to be. */
    private double replayedResponse(double load) {
        SplittableRandom random = new SplittableRandom(1);
        double meanDemand = StatUtils.mean(demands);
        double stretch = meanDemand / load / StatUtils.mean(gaps);
        int passes = 1 + REPLAYED_REQUESTS / gaps.length;
        double waits = 0;
        for (int pass = 0; pass < passes; pass++) {
            double wait = 0;
            for (double gap : gaps) {
                wait = Math.max(0, wait + demands[random.nextInt(demands.length)] - gap * stretch);
                waits += wait;
            }
        }
        return 1 + waits / passes / gaps.length / meanDemand;
    }

    private double mismatch(Candidate candidate, double load) {
        double cs2 = demand.scv();
        List<VariabilityCurve.Point> independentDemands = curve.points().stream()
                .map(point -> new VariabilityCurve.Point(point.batchSize(), point.batches(), new Variability(point.variability().ca2(), cs2, 0)))
                .toList();
        double centre = Math.log(new VariabilityCurve(independentDemands).backlogScale(load).batchSize()) / Math.log(2);
        double total = 0;
        for (int octave = 0; octave < candidate.dispersions().length; octave++) {
            double sample = curve.atMost(1 << octave).variability().ca2();
            double error = Math.log((candidate.dispersions()[octave] + cs2) / (sample + cs2));
            total += Math.exp(-Math.pow(octave - centre - 1, 2) / 8) * error * error;
        }
        return total;
    }
}
