package dev.headgate.control;

import dev.headgate.estimate.Payers;
import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.LaneReport;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.ResourceFigures;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * What people are shown of a node beside its decision. Times are seconds, and a figure that is not known is NaN.
 *
 * @param onCpu whether the CPU's capacity is known; if not, the load on it is only a guess
 * @param held the routes that are held back, or would be, the longest held first
 * @param criticalities who has been refused, from critical to sheddable
 * @param tenants the busiest few
 */
public record Snapshot(
        Decision decision,
        boolean onCpu,
        double meanResponse,
        double p99Response,
        Diagnosis diagnosis,
        List<LaneReport> held,
        List<Payers.Payer> criticalities,
        List<Payers.Payer> tenants,
        long lateEvents,
        long shedEvents) {

    /** The share of requests refused, dropped or late. */
    public double missed() {
        return diagnosis.late() + diagnosis.refused();
    }

    /** The busiest pool, unless the CPU is known to be busier. */
    public Optional<ResourceFigures> bottleneck() {
        return decision.resources().stream()
                .filter(resource -> resource.size().isPresent())
                .max(Comparator.comparingDouble(pool -> pool.load() >= 0 ? pool.load() : -1))
                .filter(pool -> !onCpu || pool.load() >= decision.estimates().load());
    }

    /** The offered load on that pool, or else on the CPU. */
    public double load() {
        return bottleneck()
                .map(ResourceFigures::load)
                .orElse(decision.estimates().load());
    }
}
