package dev.headgate.diagnosis;

import dev.headgate.simulate.service.ServiceSpec;
import dev.headgate.simulate.service.Step;
import dev.headgate.wire.Diagnosis;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What really went wrong in a simulated service, read from its description. */
record Truth(Set<String> routes, Set<String> resources) {

    /** Of the incidents that have begun by this time. */
    static Truth at(ServiceSpec spec, double time) {
        Truth truth = new Truth(new HashSet<>(), new HashSet<>());
        for (ServiceSpec.Incident incident : spec.incidents()) {
            for (ServiceSpec.Flow flow : spec.flows()) {
                // Another client's surge on a backend slows all who use that.
                boolean outsider = spec.flows().stream().anyMatch(each -> each.ungated() && incident.affects(each));
                if (incident.from() <= time
                        && truth.strikes(incident, flow.steps(), incident.affects(flow) || outsider, false)) {
                    truth.routes.add(flow.route());
                }
            }
        }
        return truth;
    }

    /** Notes each struck call, and each pool that is held through a struck step. */
    private boolean strikes(ServiceSpec.Incident incident, List<Step> steps, boolean surges, boolean inPool) {
        boolean any = false;
        for (Step step : steps) {
            boolean struck = step instanceof Step.Hold hold
                    ? strikes(incident, hold.steps(), surges, true)
                    : surges || incident.slows(step.name()) || step.name().equals(incident.blocked());
            boolean seen = !(step instanceof Step.Work work) || work.call();
            if (struck && seen) {
                resources.add(step.name());
            } else if (struck && !inPool) {
                resources.addAll(List.of(Diagnosis.UNSEEN, Diagnosis.WORKERS));
            }
            any |= struck;
        }
        return any;
    }

    boolean bearsOut(Diagnosis.Cause cause) {
        return routes.contains(cause.route()) && resources.contains(cause.resource());
    }
}
