package dev.headgate.wire;

import java.util.List;

/**
 * One request, reported when it has ended. Times are seconds.
 *
 * @param waited time queued; {@code wait} in JSON
 * @param run wall time from start to finish, or NaN if unknown
 * @param demand time that it would take of one core, alone, or NaN if unknown
 * @param bytes size of the response, or -1 if unknown
 * @param tenant for whom it ran, or empty
 * @param uses of pools and dependencies, in the order in which they were asked for; some may be {@linkplain Uses folded}
 */
public record RequestEvent(
        String node,
        double arrival,
        String route,
        Outcome outcome,
        double waited,
        double run,
        double demand,
        long bytes,
        List<Stage> stages,
        String service,
        Worth worth,
        String tenant,
        List<Use> uses,
        Failure failure)
        implements Event {

    public static final String DEFAULT_ROUTE = "*";

    public RequestEvent {
        Ranges.name("node", node);
        Ranges.time("arrival", arrival);
        Ranges.name("route", route);
        Ranges.optionalName("service", service);
        Ranges.optionalName("tenant", tenant);
        Ranges.duration("wait", waited);
        Ranges.optionalDuration("run", run);
        Ranges.optionalDuration("demand", demand);
        if (stages.size() > Ranges.MAX_STAGES) {
            throw new BadInputException("more than " + Ranges.MAX_STAGES + " stages");
        }
        if (uses.size() > Ranges.MAX_USES) {
            throw new BadInputException(
                    "more than " + Ranges.MAX_USES + " uses; fold neighbours into one with a count");
        }
    }

    /** As an event has it, which does not say how a request failed. */
    public RequestEvent(
            String node,
            double arrival,
            String route,
            Outcome outcome,
            double waited,
            double run,
            double demand,
            long bytes,
            List<Stage> stages,
            String service,
            Worth worth,
            String tenant,
            List<Use> uses) {
        this(
                node,
                arrival,
                route,
                outcome,
                waited,
                run,
                demand,
                bytes,
                stages,
                service,
                worth,
                tenant,
                uses,
                Failure.UNSAID);
    }

    /** A request that used no resource. */
    public RequestEvent(
            String node,
            double arrival,
            String route,
            Outcome outcome,
            double waited,
            double run,
            double demand,
            long bytes,
            List<Stage> stages,
            String service,
            Worth worth,
            String tenant) {
        this(node, arrival, route, outcome, waited, run, demand, bytes, stages, service, worth, tenant, List.of());
    }

    /** A normal request of no service and no tenant. */
    public RequestEvent(
            String node,
            double arrival,
            String route,
            Outcome outcome,
            double waited,
            double run,
            double demand,
            long bytes,
            List<Stage> stages) {
        this(node, arrival, route, outcome, waited, run, demand, bytes, stages, "", Worth.NORMAL, "");
    }

    /** A request with no size and no stages. */
    public RequestEvent(
            String node, double arrival, String route, Outcome outcome, double waited, double run, double demand) {
        this(node, arrival, route, outcome, waited, run, demand, -1, List.of());
    }

    public boolean hasRun() {
        return !Double.isNaN(run);
    }

    public boolean hasDemand() {
        return !Double.isNaN(demand);
    }

    public double start() {
        return arrival + waited;
    }

    /** From arrival to end. Without {@code run}, {@code demand} places the end. */
    public double response() {
        if (outcome.refused()) {
            return waited;
        }
        return waited + (hasRun() ? run : hasDemand() ? demand : 0);
    }

    @Override
    public double end() {
        return arrival + response();
    }

    @Override
    public RequestEvent withNode(String name) {
        return new RequestEvent(
                name, arrival, route, outcome, waited, run, demand, bytes, stages, service, worth, tenant, uses,
                failure);
    }

    @Override
    public RequestEvent withService(String name) {
        return new RequestEvent(
                node, arrival, route, outcome, waited, run, demand, bytes, stages, name, worth, tenant, uses, failure);
    }

    public RequestEvent withRoute(String name) {
        return new RequestEvent(
                node, arrival, name, outcome, waited, run, demand, bytes, stages, service, worth, tenant, uses,
                failure);
    }

    public RequestEvent withArrival(double time) {
        return new RequestEvent(
                node, time, route, outcome, waited, run, demand, bytes, stages, service, worth, tenant, uses, failure);
    }

    public RequestEvent withDemand(double seconds) {
        return new RequestEvent(
                node, arrival, route, outcome, waited, run, seconds, bytes, stages, service, worth, tenant, uses,
                failure);
    }

    public RequestEvent withFailure(Failure how) {
        return how == failure
                ? this
                : new RequestEvent(
                        node, arrival, route, outcome, waited, run, demand, bytes, stages, service, worth, tenant, uses,
                        how);
    }

    public RequestEvent withUses(List<Use> others) {
        return new RequestEvent(
                node, arrival, route, outcome, waited, run, demand, bytes, stages, service, worth, tenant, others,
                failure);
    }
}
