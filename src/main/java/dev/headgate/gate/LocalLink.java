package dev.headgate.gate;

import dev.headgate.control.NodeController;
import dev.headgate.control.Snapshot;
import dev.headgate.control.predict.Background;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.gate.adapter.Link;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.DecisionWriter;
import java.util.List;
import java.util.function.Consumer;

/** The agent's core, on the thread that reports. It decides at each heartbeat, so a stall ends the lease. */
final class LocalLink implements Link {
    private final NodeController controller;
    private final Consumer<Snapshot> listener;

    LocalLink(String node, ControlSettings settings, Consumer<Snapshot> listener) {
        this.listener = listener;
        controller = new NodeController(node, settings, Background.INLINE);
    }

    @Override
    public void exchange(List<Event> events, Consumer<byte[]> decisions) {
        for (Event event : events) {
            controller.accept(event);
            if (event instanceof Heartbeat beat) {
                Decision decision = controller.decide(beat.time());
                decisions.accept(DecisionWriter.write(decision));
                listener.accept(controller.snapshot(decision, 0, 0));
            }
        }
    }
}
