package dev.headgate.agent;

import dev.headgate.control.ControlSettings;
import dev.headgate.estimate.NodeEstimator;
import dev.headgate.ingest.ByteCost;
import dev.headgate.ingest.format.Hints;
import java.util.Optional;

/**
 * How the agent runs.
 *
 * @param node the one node that a sidecar follows; empty for all
 * @param idleSeconds after which a silent node is forgotten
 */
public record AgentSettings(
        ControlSettings control, Hints hints, Optional<ByteCost> byteCost, String node, double idleSeconds) {

    public static AgentSettings of(ControlSettings control) {
        return new AgentSettings(control, Hints.NONE, Optional.empty(), "", NodeEstimator.WINDOW_SECONDS);
    }

    public AgentSettings withNode(String name) {
        return new AgentSettings(control, hints, byteCost, name, idleSeconds);
    }
}
