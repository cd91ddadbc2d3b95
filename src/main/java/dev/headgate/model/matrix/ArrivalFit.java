package dev.headgate.model.matrix;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.simple.SimpleMatrix;

/**
 * The hierarchical fit of Riska et al. at one time scale: hidden states from the counts in slots, then the gaps of
 * each state, and from the two a Markovian arrival process.
 */
public final class ArrivalFit {
    /** How long a hidden state lasts. */
    public enum Lifetime {
        EXPONENTIAL,
        HYPEREXPONENTIAL
    }

    private final double[] gaps;

    /** The hidden phase of each gap, numbered without holes. */
    private final int[] phases;

    private final List<Integer> stateOfPhase = new ArrayList<>();

    /** The gaps must have a mean above 0; a slot is as long as {@code gapsPerSlot} of them on average. */
    public ArrivalFit(double[] gaps, int gapsPerSlot, int states, Lifetime durations) {
        this.gaps = gaps;
        double mean = StatUtils.mean(gaps);
        double slot = mean * gapsPerSlot;
        int[] counts = new int[gaps.length / gapsPerSlot + 1];
        int[] slotOfGap = new int[gaps.length];
        double time = 0;
        for (int i = 0; i < gaps.length; i++) {
            slotOfGap[i] = Math.min(counts.length - 1, (int) ((time + gaps[i] / 2) / slot));
            counts[slotOfGap[i]]++;
            time += gaps[i];
        }
        int phasesPerState = durations == Lifetime.EXPONENTIAL ? 1 : 2;
        double scv = StatUtils.populationVariance(gaps, mean) / (mean * mean);
        int[] path = HiddenStates.decode(counts, states, phasesPerState, Math.max(0.25, Math.min(scv, 1)));

        int[] numbers = new int[states * phasesPerState];
        Arrays.fill(numbers, -1);
        phases = new int[gaps.length];
        for (int i = 0; i < gaps.length; i++) {
            int phase = path[slotOfGap[i]];
            if (numbers[phase] < 0) {
                numbers[phase] = stateOfPhase.size();
                stateOfPhase.add(phase / phasesPerState);
            }
            phases[i] = numbers[phase];
        }
    }

    /** The states left after pruning. */
    public int states() {
        return Set.copyOf(stateOfPhase).size();
    }

    /** Poisson arrivals in each state, which changes between arrivals. */
    public MarkovArrivals mmpp() {
        return mmpp(1);
    }

    /** With every stay in a phase longer by a factor of 1 or more, which changes no phase's share of the time. */
    MarkovArrivals mmpp(double stretch) {
        MarkovArrivals map = map(stretch);
        SimpleMatrix arriving = map.silent().negative();
        return new MarkovArrivals(map.silent().plus(map.arriving()).minus(arriving), arriving);
    }

    /** Exponential gaps in each state, which changes at an arrival. */
    public MarkovArrivals map() {
        return map(1);
    }

    private MarkovArrivals map(double stretch) {
        return assemble(sample -> PhaseType.exponential(StatUtils.mean(sample)), stretch);
    }

    /** Coxian gaps in each state, which changes at an arrival. */
    public MarkovArrivals mapCoxian() {
        return mapCoxian(1);
    }

    MarkovArrivals mapCoxian(double stretch) {
        return assemble(CoxianFit::of, stretch);
    }

    private MarkovArrivals assemble(Function<double[], PhaseType> fit, double stretch) {
        // Simultaneous arrivals would need an infinite rate.
        double shortest = 1e-4 * StatUtils.mean(gaps);
        Map<Integer, PhaseType> byState = new HashMap<>();
        List<PhaseType> laws = new ArrayList<>();
        int[] offsets = new int[stateOfPhase.size() + 1];
        for (int state : stateOfPhase) {
            PhaseType law = byState.computeIfAbsent(
                    state,
                    key -> fit.apply(IntStream.range(0, gaps.length)
                            .filter(i -> stateOfPhase.get(phases[i]) == state)
                            .mapToDouble(i -> Math.max(gaps[i], shortest))
                            .toArray()));
            offsets[laws.size() + 1] = offsets[laws.size()] + law.order();
            laws.add(law);
        }
        // Joining the last gap to the first lets every phase reach every other.
        double[][] moves = new double[laws.size()][laws.size()];
        for (int i = 0; i < phases.length; i++) {
            moves[phases[i]][phases[(i + 1) % phases.length]]++;
            moves[phases[i]][phases[i]] += stretch - 1;
        }
        int order = offsets[laws.size()];
        SimpleMatrix silent = new SimpleMatrix(order, order);
        SimpleMatrix arriving = new SimpleMatrix(order, order);
        for (int from = 0; from < laws.size(); from++) {
            silent.insertIntoThis(offsets[from], offsets[from], laws.get(from).generator());
            SimpleMatrix exits = laws.get(from).exits().divide(StatUtils.sum(moves[from]));
            for (int to = 0; to < laws.size(); to++) {
                arriving.insertIntoThis(
                        offsets[from],
                        offsets[to],
                        exits.mult(laws.get(to).initial()).scale(moves[from][to]));
            }
        }
        return new MarkovArrivals(silent, arriving);
    }
}
