package dev.headgate.model.matrix;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.commons.math3.stat.StatUtils;

/**
 * A hidden Markov model of the arrivals counted in equal slots of time. A state is a level of the arrival rate. It
 * has one phase for an exponential duration, or a brief and a lasting phase for a hyperexponential one.
 *
 * <p>The fit is stochastic EM: filter forwards, draw a path backwards, and count along it. A state that the path
 * does not visit is pruned, as it can never be drawn again.
 */
final class HiddenStates {
    private static final int STEPS = 30;

    private final int[] counts;
    private final int phasesPerState;
    private final double dispersion;
    private final double[] rates;
    private final double[][] moves;
    private final double[][] filtered;
    private final int[] path;
    private final SplittableRandom random = new SplittableRandom(1);

    private HiddenStates(int[] counts, int states, int phasesPerState, double dispersion) {
        this.counts = counts;
        this.phasesPerState = phasesPerState;
        this.dispersion = dispersion;
        int phases = states * phasesPerState;
        int[] sorted = counts.clone();
        Arrays.sort(sorted);
        int lowest = sorted[sorted.length / 200];
        int highest = sorted[sorted.length - 1 - sorted.length / 200];
        rates = new double[states];
        Arrays.setAll(rates, state -> lowest + (highest - lowest + 1.0) * (state + 0.1) / states);
        moves = new double[phases][phases];
        for (int from = 0; from < phases; from++) {
            double stay = from % phasesPerState == 0 ? 0.95 : 0.5;
            for (int to = 0; to < phases; to++) {
                boolean sibling = from / phasesPerState == to / phasesPerState;
                moves[from][to] = from == to ? stay : sibling ? 0 : (1 - stay) / (phases - phasesPerState);
            }
        }
        filtered = new double[counts.length][phases];
        path = new int[counts.length];
    }

    /**
     * The phase of each slot; its state is the phase divided by {@code phasesPerState}.
     *
     * @param dispersion a slot's variance over its mean within one state: 1 for Poisson, less for regular gaps
     */
    static int[] decode(int[] counts, int states, int phasesPerState, double dispersion) {
        HiddenStates model = new HiddenStates(counts, states, phasesPerState, dispersion);
        for (int step = 0; step < STEPS; step++) {
            model.filter();
            model.drawPath();
            model.reestimate();
        }
        return model.path;
    }

    private void filter() {
        Map<Integer, double[]> likelihoods = new HashMap<>();
        Arrays.fill(filtered[0], 1);
        for (int slot = 0; slot < counts.length; slot++) {
            double[] belief = filtered[slot];
            if (slot > 0) {
                Arrays.fill(belief, 0);
                for (int from = 0; from < belief.length; from++) {
                    double weight = filtered[slot - 1][from];
                    for (int to = 0; weight > 1e-12 && to < belief.length; to++) {
                        belief[to] += weight * moves[from][to];
                    }
                }
            }
            double[] likelihood = likelihoods.computeIfAbsent(counts[slot], this::likelihoods);
            double total = 0;
            for (int phase = 0; phase < belief.length; phase++) {
                belief[phase] *= likelihood[phase];
                total += belief[phase];
            }
            for (int phase = 0; phase < belief.length; phase++) {
                belief[phase] /= total;
            }
        }
    }

    /** Relative to a state whose rate is the count itself, and never quite 0. */
    private double[] likelihoods(int count) {
        double[] likelihoods = new double[moves.length];
        for (int phase = 0; phase < likelihoods.length; phase++) {
            double rate = rates[phase / phasesPerState];
            double log = count - rate + (count == 0 ? 0 : count * Math.log(rate / count));
            likelihoods[phase] = log > -200 * dispersion ? Math.exp(log / dispersion) : 1e-87 / (1 - log);
        }
        return likelihoods;
    }

    private void drawPath() {
        for (int slot = counts.length - 1; slot >= 0; slot--) {
            double[] weights = filtered[slot];
            double total = 0;
            for (int phase = 0; phase < weights.length; phase++) {
                total += weights[phase] * (slot + 1 == counts.length ? 1 : moves[phase][path[slot + 1]]);
                weights[phase] = total;
            }
            double target = random.nextDouble() * total;
            int phase = 0;
            while (phase + 1 < weights.length && weights[phase] <= target) {
                phase++;
            }
            path[slot] = phase;
        }
    }

    private void reestimate() {
        double[] slots = new double[rates.length];
        double[] arrivals = new double[rates.length];
        for (double[] row : moves) {
            Arrays.fill(row, 0);
        }
        for (int slot = 0; slot < counts.length; slot++) {
            slots[path[slot] / phasesPerState]++;
            arrivals[path[slot] / phasesPerState] += counts[slot];
            moves[path[slot]][path[(slot + 1) % path.length]]++;
        }
        Arrays.setAll(rates, state -> (arrivals[state] + 0.01) / Math.max(slots[state], 1));
        for (double[] row : moves) {
            double total = Math.max(StatUtils.sum(row), 1);
            Arrays.setAll(row, to -> row[to] / total);
        }
    }
}
