package dev.headgate.model.matrix;

import dev.headgate.model.Require;
import dev.headgate.model.correlated.Variability;
import dev.headgate.model.correlated.VariabilityCurve;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleFunction;
import org.apache.commons.math3.stat.StatUtils;

/**
 * A MAP/PH/1 model of one stream of requests. A Markov chain holds only a few time scales, so arrivals are fitted at
 * several slot lengths. They are tried in order of how near their variability is to the sample's on the time scale at
 * which backlog builds, and a question goes to the first that also gives two moments of the queue that the
 * sample's own gaps build. Variability alone is not enough: fits that match it equally well differ by half in their
 * means, and twentyfold in their tails.
 */
public final class TrafficFit {
    /** The fewest requests worth fitting. */
    public static final int MIN_REQUESTS = 1000;

    private static final int MAX_SLOTS = 70_000;
    private static final int MIN_SLOTS = 100;
    private static final int MAX_OCTAVES = 14;
    private static final int REPLAYED_REQUESTS = 1_000_000;
    private static final int MAX_STRETCHES = 4;
    private static final double CLOSE_ENOUGH = 0.05;

    private record Candidate(DoubleFunction<MarkovArrivals> stretched, MarkovArrivals arrivals, double[] dispersions) {}

    /** E[Q] and E[Q(Q + 1)/2] of the number in the system. */
    private record Moments(double first, double second) {}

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
                for (DoubleFunction<MarkovArrivals> stretched :
                        List.<DoubleFunction<MarkovArrivals>>of(fit::mapCoxian, fit::mmpp)) {
                    MarkovArrivals arrivals = stretched.apply(1);
                    candidates.add(new Candidate(stretched, arrivals, arrivals.dispersions(octaves)));
                }
            }
        }
    }

    /** The queue at a load below 1, on one core on which a demand takes this long on average. */
    public MapPhQueue queue(double load, double meanDemand) {
        Moments replayed = replay(load);
        List<Candidate> ranked = new ArrayList<>(candidates);
        ranked.sort(Comparator.comparingDouble(each -> mismatch(each, load)));
        Candidate chosen = ranked.get(0);
        MapPhQueue best = solve(chosen.arrivals(), load, meanDemand);
        for (int i = 1; i < ranked.size() && error(best, replayed) > CLOSE_ENOUGH; i++) {
            MapPhQueue next = solve(ranked.get(i).arrivals(), load, meanDemand);
            if (error(next, replayed) < error(best, replayed)) {
                chosen = ranked.get(i);
                best = next;
            }
        }
        // One long burst can outlast any chain fitted to it. Backlog grows about in proportion to the states' lives.
        double stretch = 1;
        for (int i = 0; i < MAX_STRETCHES && replayed.first() / best.meanInSystem() > 1 + 2 * CLOSE_ENOUGH; i++) {
            stretch *= replayed.first() / best.meanInSystem();
            MapPhQueue next = solve(chosen.stretched().apply(stretch), load, meanDemand);
            if (next.meanInSystem() < 1.01 * best.meanInSystem()) {
                break;
            }
            best = next;
        }
        return best;
    }

    private MapPhQueue solve(MarkovArrivals arrivals, double load, double meanDemand) {
        return new MapPhQueue(arrivals.withRate(load / meanDemand), demand.withMean(meanDemand));
    }

    /** The sample shows the second moment less surely than the first, so it counts for less. */
    private static double error(MapPhQueue queue, Moments replayed) {
        double mean = Math.log(queue.meanInSystem() / replayed.first());
        double shape = Math.log(queue.secondMoment() / replayed.second()) - 2 * mean;
        return Math.hypot(mean, shape / 2);
    }

    /** By Lindley's recursion. Demands are drawn at random, as the model takes them to be. */
    private Moments replay(double load) {
        SplittableRandom random = new SplittableRandom(1);
        double stretch = StatUtils.mean(demands) / load / StatUtils.mean(gaps);
        int passes = 1 + REPLAYED_REQUESTS / gaps.length;
        double[] ends = new double[gaps.length];
        double responses = 0;
        double overlaps = 0;
        for (int pass = 0; pass < passes; pass++) {
            double now = 0;
            double endsOfPresent = 0;
            int oldest = 0;
            for (int i = 0; i < gaps.length; i++) {
                now += gaps[i] * stretch;
                while (oldest < i && ends[oldest] <= now) {
                    endsOfPresent -= ends[oldest++];
                }
                // Each request that is present overlaps with this one until its own end.
                overlaps += endsOfPresent - (i - oldest) * now;
                ends[i] = (oldest < i ? ends[i - 1] : now) + demands[random.nextInt(demands.length)];
                endsOfPresent += ends[i];
                responses += ends[i] - now;
            }
        }
        double span = passes * stretch * StatUtils.sum(gaps);
        return new Moments(responses / span, (responses + overlaps) / span);
    }

    private double mismatch(Candidate candidate, double load) {
        double cs2 = demand.scv();
        List<VariabilityCurve.Point> independentDemands = curve.points().stream()
                .map(point -> new VariabilityCurve.Point(
                        point.batchSize(),
                        point.batches(),
                        new Variability(point.variability().ca2(), cs2, 0)))
                .toList();
        double centre = Math.log(new VariabilityCurve(independentDemands)
                        .backlogScale(load)
                        .batchSize())
                / Math.log(2);
        double total = 0;
        for (int octave = 0; octave < candidate.dispersions().length; octave++) {
            double sample = curve.atMost(1 << octave).variability().ca2();
            double error = Math.log((candidate.dispersions()[octave] + cs2) / (sample + cs2));
            total += Math.exp(-Math.pow(octave - centre - 1, 2) / 8) * error * error;
        }
        return total;
    }
}
