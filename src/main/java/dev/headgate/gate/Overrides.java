package dev.headgate.gate;

import dev.headgate.admission.Terms;
import dev.headgate.wire.decision.LanePlan;
import dev.headgate.wire.decision.Lanes;
import dev.headgate.wire.decision.Limits;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What an operator has said of routes at run time. It goes before any decision, and before what a request states. */
record Overrides(Map<String, Pin> pins) {
    static final Overrides NONE = new Overrides(Map.of());
    private static final int MAX_PINS = 256;

    /** @param objective in seconds, or NaN to leave it alone */
    record Pin(@Nullable Criticality criticality, boolean exempt, double objective) {
        static final Pin NONE = new Pin(null, false, Double.NaN);
    }

    Overrides with(String route, UnaryOperator<Pin> change) {
        Map<String, Pin> next = new TreeMap<>(pins);
        next.put(route, change.apply(pins.getOrDefault(route, Pin.NONE)));
        next.values().remove(Pin.NONE);
        if (next.size() > MAX_PINS) {
            throw new IllegalArgumentException("no more than " + MAX_PINS + " routes can be pinned at run time");
        }
        return new Overrides(next);
    }

    Terms applyTo(String route, Terms terms) {
        Criticality pinned =
                pins.isEmpty() ? null : pins.getOrDefault(route, Pin.NONE).criticality();
        return pinned == null ? terms : new Terms(pinned.worth, terms.tenant(), terms.patience(), terms.retry());
    }

    Limits applyTo(Limits limits) {
        if (pins.isEmpty()) {
            return limits;
        }
        Lanes lanes = limits.lanes();
        Set<String> exempt = new HashSet<>(limits.exempt());
        Map<String, LanePlan> plans = new HashMap<>(lanes.routes());
        pins.forEach((route, pin) -> {
            if (pin.exempt()) {
                exempt.add(route);
            } else if (pin.criticality() != null) {
                exempt.remove(route);
            }
            if (pin.objective() > 0) {
                LanePlan plan = lanes.of(route);
                plans.put(
                        route,
                        new LanePlan(
                                plan.usual(),
                                plan.target(),
                                pin.objective(),
                                plan.worth(),
                                plan.limit(),
                                plan.blocks()));
            }
        });
        return new Limits(
                limits.concurrency(),
                limits.discipline(),
                limits.classes(),
                limits.routes(),
                limits.defaultClass(),
                exempt,
                limits.pools(),
                new Lanes(lanes.objective(), lanes.bounds(), plans, lanes.cpuLimit()));
    }
}
