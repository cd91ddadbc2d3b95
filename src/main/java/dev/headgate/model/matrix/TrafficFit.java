package dev.headgate.model.matrix;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import dev.headgate.model.Require;
import dev.headgate.model.correlated.Variability;
import dev.headgate.model.correlated.VariabilityCurve;
/**
 * A MAP/PH/1 model of one stream of requests. A Markov chain holds only a few time scales, so arrivals are fitted at
 * several slot lengths, and each question goes to the fit whose variability is nearest the sample's on the time
 * scale at which backlog builds.
 */
public final class TrafficFit {
    /** The fewest requests worth fitting. */
    public static final int MIN_REQUESTS = 1000;

    private static final int MAX_SLOTS = 70_000;
    private static final int MIN_SLOTS = 100;
    private static final int MAX_OCTAVES = 14;

    private record Candidate(MarkovArrivals arrivals, double[] dispersions) {}

    private final List<Candidate> candidates = new ArrayList<>();
    private final VariabilityCurve curve;
    private final PhaseType demand;

    /** Gaps and demands must have means above 0. {@code curve} is that of the same sample. */
    public TrafficFit(double[] gaps, double[] demands, VariabilityCurve curve, int states) {
        Require.that(gaps.length >= MIN_REQUESTS, "a fit needs " + MIN_REQUESTS + " requests");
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
        Candidate best = Collections.min(candidates, Comparator.comparingDouble(each -> mismatch(each, load)));
        return new MapPhQueue(best.arrivals().withRate(load / meanDemand), demand.withMean(meanDemand));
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
