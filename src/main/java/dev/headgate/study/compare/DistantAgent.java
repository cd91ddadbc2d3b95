package dev.headgate.study.compare;

import dev.headgate.control.NodeController;
import dev.headgate.control.Snapshot;
import dev.headgate.control.predict.Background;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.decision.Decision;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** The real controller as a simulated server meets it: it sees only past events, and its decisions arrive late. */
public final class DistantAgent {
    private final NodeController controller;
    private final Deque<Decision> inTransit = new ArrayDeque<>();
    private final double delay;
    private Consumer<Decision> onDecision = decision -> {};
    private Consumer<Event> onEvent = event -> {};
    private UnaryOperator<Decision> amendment = UnaryOperator.identity();
    private double from;

    /** {@code delay} is in seconds, from the last event seen to the decision in force. */
    public DistantAgent(ControlSettings settings, double delay) {
        this.delay = delay;
        controller = new NodeController(Event.DEFAULT_NODE, settings, Background.NEVER);
    }

    /** It sees nothing before this time. */
    public void startAt(double time) {
        from = time;
    }

    public void setCeiling(int most) {
        controller.setCeiling(most);
    }

    /** What people would be shown beside the decision that has just been made. */
    public Snapshot snapshot(Decision decision) {
        return controller.snapshot(decision, 0, 0);
    }

    public void onDecision(Consumer<Decision> listener) {
        onDecision = listener;
    }

    /** Makes it one of a service's: it shows each event to what sees them all, and lets that add to its decisions. */
    public void join(Consumer<Event> listener, UnaryOperator<Decision> addition) {
        onEvent = listener;
        amendment = addition;
    }

    public void report(Event event) {
        if (event.end() >= from) {
            controller.accept(event);
            onEvent.accept(event);
        }
    }

    /** Decides if {@code now} is a whole second, and hands over the decisions that have arrived. */
    public void tick(double now, Supplier<Heartbeat> heartbeat, Consumer<Decision> gate) {
        if (now == Math.rint(now) && now >= from) {
            report(heartbeat.get());
            Decision decision = amendment.apply(controller.decide(now));
            onDecision.accept(decision);
            inTransit.add(decision);
        }
        while (!inTransit.isEmpty() && inTransit.element().time() + delay <= now) {
            gate.accept(inTransit.remove());
        }
    }
}
