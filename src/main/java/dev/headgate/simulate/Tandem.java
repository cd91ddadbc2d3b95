package dev.headgate.simulate;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import org.apache.commons.math3.stat.StatUtils;

/**
 * FCFS stages in a row with exponential service, fed by a path of arrivals.
 *
 * @param stageRates of all a stage's servers together
 */
public record Tandem(double[] stageRates, int[] servers, long seed) {

    /** {@code meanWaiting} is the time-average number queued, at the shaper and at all stages. */
    public record Result(double loss, double meanWaiting, double meanResponse) {}

    public Result play(double[] gaps) {
        return play(gaps, Double.POSITIVE_INFINITY, Integer.MAX_VALUE);
    }

    /**
     * @param shaperRate of a deterministic server before the first stage, or infinite for none
     * @param threshold an arrival is refused if this many wait at the shaper, or with no shaper at the first stage
     */
    public Result play(double[] gaps, double shaperRate, int threshold) {
        SplittableRandom random = new SplittableRandom(seed);
        boolean shaped = Double.isFinite(shaperRate);
        DoubleSupplier entrance = shaped ? () -> 1 / shaperRate : () -> service(0, random);
        FcfsStage first = new FcfsStage(shaped ? 1 : servers[0]);
        Deque<Double> starts = new ArrayDeque<>();
        double[] times = new double[gaps.length];
        int admitted = 0;
        double now = 0;
        double waits = 0;
        double arrivals = 0;
        for (double gap : gaps) {
            now += gap;
            while (!starts.isEmpty() && starts.element() <= now) {
                starts.remove();
            }
            if (starts.size() < threshold) {
                double demand = entrance.getAsDouble();
                double start = first.start(now, demand);
                starts.add(start);
                waits += start - now;
                arrivals += now;
                times[admitted++] = start + demand;
            }
        }
        for (int k = shaped ? 0 : 1; k < servers.length; k++) {
            Arrays.sort(times, 0, admitted);
            FcfsStage stage = new FcfsStage(servers[k]);
            for (int i = 0; i < admitted; i++) {
                double demand = service(k, random);
                double start = stage.start(times[i], demand);
                waits += start - times[i];
                times[i] = start + demand;
            }
        }
        return new Result(
                1 - (double) admitted / gaps.length,
                waits / now,
                (StatUtils.sum(times, 0, admitted) - arrivals) / admitted);
    }

    private double service(int stage, SplittableRandom random) {
        return servers[stage] / stageRates[stage] * random.nextExponential();
    }
}
