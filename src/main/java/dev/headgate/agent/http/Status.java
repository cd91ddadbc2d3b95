package dev.headgate.agent.http;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.agent.fleet.Fleet;
import dev.headgate.agent.fleet.History;
import dev.headgate.agent.fleet.Node;
import dev.headgate.control.RouteRow;
import dev.headgate.control.Snapshot;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.estimate.Payers;
import dev.headgate.wire.Json;
import dev.headgate.wire.Labels;
import dev.headgate.wire.LaneReport;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.DecisionWriter;
import dev.headgate.wire.decision.Prediction;
import dev.headgate.wire.decision.ResourceFigures;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What the status page draws, as JSON. It is the page's own and may change; programs use decisions and metrics. */
final class Status {
    private static final double GROWTH = 1.5;
    private static final int ROUTES_SHOWN = 60;

    private Status() {}

    static byte[] of(Fleet fleet, String problem, String chosen, boolean ownGate) {
        List<Node> nodes =
                fleet.nodes().stream().filter(node -> node.view().isPresent()).toList();
        Optional<Node> shown = nodes.stream()
                .filter(node -> node.name().equals(chosen))
                .findFirst()
                .or(() -> nodes.stream().findFirst());
        ControlSettings control =
                fleet.settings().forService(shown.map(Node::service).orElse("")).control();
        return Json.write(out -> {
            out.writeStartObject();
            out.writeStringField("problem", problem.isEmpty() ? fleet.settingsProblem() : problem);
            out.writeStringField("objective", control.objective().toString());
            out.writeNumberField("now", System.currentTimeMillis() / 1000);
            out.writeBooleanField("enforce", control.enforce());
            out.writeBooleanField("ownGate", ownGate);
            out.writeArrayFieldStart("nodes");
            for (Node node : nodes) {
                writeSummary(out, node.view().orElseThrow());
            }
            out.writeEndArray();
            out.writeFieldName("services");
            ServiceJson.write(out, fleet.services().all());
            if (shown.isPresent()) {
                writeDetail(out, shown.get());
            }
            out.writeEndObject();
        });
    }

    private static void writeSummary(JsonGenerator out, Snapshot view) throws IOException {
        Decision decision = view.decision();
        out.writeStartObject();
        out.writeStringField("node", decision.node());
        out.writeNumberField("time", (long) decision.time());
        out.writeStringField("state", Labels.of(decision.state()));
        out.writeStringField(
                "regime",
                Labels.of(view.bottleneck()
                        .flatMap(ResourceFigures::regime)
                        .orElse(decision.estimates().regime())));
        out.writeNumberField("concurrency", decision.limits().concurrency());
        Json.figure(out, "load", view.load());
        out.writeStringField(
                "bottleneck", view.bottleneck().map(ResourceFigures::name).orElse(null));
        Json.figure(out, "meanResponse", view.meanResponse());
        Json.figure(out, "p99Response", view.p99Response());
        Json.figure(out, "missed", view.diagnosis().missed());
        out.writeNumberField("held", view.held().size());
        out.writeEndObject();
    }

    private static void writeDetail(JsonGenerator out, Node node) throws IOException {
        Snapshot view = node.view().orElseThrow();
        Decision decision = view.decision();
        out.writeFieldName("decision");
        DecisionWriter.write(out, decision);
        Prediction grown = node.inspect(controller -> controller.whatIf(GROWTH));
        out.writeObjectFieldStart("grown");
        Json.figure(out, "meanResponse", grown.meanResponse());
        Json.figure(out, "p99Response", grown.p99Response());
        Json.figure(out, "missed", grown.missed());
        out.writeEndObject();
        out.writeArrayFieldStart("routes");
        for (RouteRow route : node.inspect(controller -> controller.routes(ROUTES_SHOWN))) {
            writeRoute(out, route, decision);
        }
        out.writeEndArray();
        writePayers(out, "criticalities", view.criticalities());
        writePayers(out, "tenants", view.tenants());
        writeHistory(out, node.history());
        out.writeFieldName("incidents");
        node.incidents().json().write(out);
        out.writeArrayFieldStart("changes");
        for (Node.Change change : node.changes()) {
            out.writeStartObject();
            out.writeNumberField("time", (long) change.time());
            out.writeStringField("reason", change.reason());
            out.writeEndObject();
        }
        out.writeEndArray();
    }

    private static void writeRoute(JsonGenerator out, RouteRow route, Decision decision) throws IOException {
        out.writeStartObject();
        out.writeStringField("route", route.route());
        out.writeNumberField("class", decision.limits().classOf(route.route()));
        Json.figure(out, "rate", route.rate());
        Json.figure(out, "demand", route.demand());
        Json.figure(out, "usual", route.usual());
        Json.figure(out, "present", route.present());
        Json.figure(out, "refused", route.refused());
        if (route.lane().isPresent()) {
            LaneReport lane = route.lane().get();
            out.writeNumberField("running", lane.running());
            if (lane.hold() != LaneReport.Hold.NONE) {
                out.writeStringField("held", Labels.of(lane.hold()));
                out.writeNumberField("since", Math.round(decision.time() - lane.seconds()));
            }
        }
        out.writeEndObject();
    }

    private static void writePayers(JsonGenerator out, String field, List<Payers.Payer> payers) throws IOException {
        out.writeArrayFieldStart(field);
        for (Payers.Payer payer : payers) {
            out.writeStartObject();
            out.writeStringField("name", payer.name());
            Json.figure(out, "rate", payer.rate());
            Json.figure(out, "refused", payer.refused());
            out.writeEndObject();
        }
        out.writeEndArray();
    }

    private static void writeHistory(JsonGenerator out, History.Points points) throws IOException {
        out.writeObjectFieldStart("history");
        out.writeArrayFieldStart("time");
        for (double time : points.times()) {
            out.writeNumber((long) time);
        }
        out.writeEndArray();
        for (Map.Entry<History.Series, double[]> series : points.values().entrySet()) {
            out.writeArrayFieldStart(Labels.of(series.getKey()));
            for (double value : series.getValue()) {
                Json.figure(out, value);
            }
            out.writeEndArray();
        }
        out.writeEndObject();
    }
}
