package dev.headgate.wire;

import java.util.List;
import java.util.Optional;

/**
 * Says that every request that ended before {@code time} has been reported, or is counted in {@code dropped}.
 *
 * @param running requests in service, or -1 if unknown
 * @param waiting requests queued, or -1 if unknown
 * @param dropped events that the server could not send since its last heartbeat
 * @param lanes the routes that run or are held back; absent if the server has no reflex
 * @param cpu the share of its processors that the server has used since its last heartbeat, or NaN if unknown
 * @param diagnosis the gate's own, which knows of the requests that have not ended
 */
public record Heartbeat(
        String node,
        double time,
        int running,
        int waiting,
        long dropped,
        String service,
        Optional<List<LaneReport>> lanes,
        double cpu,
        Optional<Diagnosis> diagnosis)
        implements Event {
    public Heartbeat {
        Ranges.name("node", node);
        Ranges.time("heartbeat", time);
        Ranges.optionalName("service", service);
    }

    /** Of a server with no reflex. */
    public Heartbeat(String node, double time, int running, int waiting, long dropped, String service) {
        this(node, time, running, waiting, dropped, service, Optional.empty(), Double.NaN, Optional.empty());
    }

    /** Of a node that belongs to no service. */
    public Heartbeat(String node, double time, int running, int waiting, long dropped) {
        this(node, time, running, waiting, dropped, "");
    }

    @Override
    public Heartbeat withNode(String name) {
        return new Heartbeat(name, time, running, waiting, dropped, service, lanes, cpu, diagnosis);
    }

    @Override
    public Heartbeat withService(String name) {
        return new Heartbeat(node, time, running, waiting, dropped, name, lanes, cpu, diagnosis);
    }

    public Heartbeat with(Diagnosis own) {
        return new Heartbeat(node, time, running, waiting, dropped, service, lanes, cpu, Optional.of(own));
    }

    @Override
    public double end() {
        return time;
    }
}
