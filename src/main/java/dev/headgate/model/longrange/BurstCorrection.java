package dev.headgate.model.longrange;

import java.util.Optional;
import org.apache.commons.math3.stat.StatUtils;

/**
 * The analyser corrected for long-range dependence. Long bursts queue at a shaper just slower than the bottleneck,
 * which is replayed on the path itself; two moments describe what leaves it well enough for the analyser.
 *
 * @param network its arrivals are replaced by the path's
 */
public record BurstCorrection(Shaper shaper, QueueingNetwork network) {
    /** The shaper's rate as a share of the bottleneck's. */
    public static final double SHAPER_RATE = 0.995;

    /** With no admission threshold. Empty if the path's rate is too high for the shaper to be stable. */
    public static Optional<BurstCorrection> of(double[] gaps, QueueingNetwork network) {
        boolean stable = StatUtils.mean(gaps) * SHAPER_RATE * network.capacity() > 1;
        return stable ? Optional.of(admitting(gaps, network, Integer.MAX_VALUE)) : Optional.empty();
    }

    /** Arrivals are refused while this many wait at the shaper. */
    public static BurstCorrection admitting(double[] gaps, QueueingNetwork network, int threshold) {
        Shaper shaper = Shaper.of(gaps, SHAPER_RATE * network.capacity(), threshold);
        return new BurstCorrection(shaper, network.withArrivals(shaper.departureRate(), shaper.departureScv()));
    }

    public double meanWaiting() {
        return shaper.meanWait() * shaper.departureRate() + network.meanWaiting();
    }

    public double meanResponse() {
        return shaper.meanWait() + network.meanInSystem() / shaper.departureRate();
    }
}
