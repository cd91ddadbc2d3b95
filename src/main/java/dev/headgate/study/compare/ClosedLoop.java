package dev.headgate.study.compare;

import dev.headgate.control.Background;
import dev.headgate.control.ControlSettings;
import dev.headgate.control.NodeController;
import dev.headgate.simulate.GateAdmission;
import dev.headgate.simulate.Server;
import dev.headgate.wire.Decision;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.Limits;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;

/** The real controller behind the real gate rules. It sees only past events, and each decision takes effect late. */
public final class ClosedLoop {
    private final NodeController controller;
    private final GateAdmission gate = new GateAdmission(Limits.none());
    private final Deque<Decision> inTransit = new ArrayDeque<>();
    private Consumer<Decision> onDecision = decision -> {};
    private final Server server;
    private final double delay;
    private double from;

    /** {@code delay} is in seconds, from the last event seen to the decision in force. */
    public ClosedLoop(ControlSettings settings, double cores, boolean reportsDemand, double delay) {
        this.delay = delay;
        controller = new NodeController(Event.DEFAULT_NODE, settings, Background.NEVER);
        server = new Server(cores, Server.CONTENTION, gate).onTick(this::tick);
        server.onEnd(request -> report(request.event(reportsDemand)));
    }

    /** For changing its conditions. */
    public Server server() {
        return server;
    }

    /** The agent sees nothing before this time. */
    public void startAgentAt(double time) {
        from = time;
    }

    public void report(Event event) {
        if (event.end() >= from) {
            controller.accept(event);
        }
    }

    public void onDecision(Consumer<Decision> listener) {
        onDecision = listener;
    }

    private void tick(Server ticking) {
        double now = ticking.now();
        if (now == Math.rint(now) && now >= from) {
            report(new Heartbeat(Event.DEFAULT_NODE, now, ticking.running(), gate.waiting(), 0));
            Decision decision = controller.decide(now);
            onDecision.accept(decision);
            inTransit.add(decision);
        }
        while (!inTransit.isEmpty() && inTransit.element().time() + delay <= now) {
            gate.setLimits(inTransit.remove().limits());
        }
    }
}
