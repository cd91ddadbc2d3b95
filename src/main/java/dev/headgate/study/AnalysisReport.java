package dev.headgate.study;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.ingest.NodeLog;
import dev.headgate.ingest.Recording;
import dev.headgate.model.correlated.SizeClasses;
import dev.headgate.model.correlated.TrafficMean;
import dev.headgate.wire.Json;
import dev.headgate.wire.Labels;
import dev.headgate.wire.decision.DecisionWriter;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The analyses of a recording's nodes, as text or JSON.
 *
 * @param arguments the flags and files with which it was read, for the command to try next
 */
public record AnalysisReport(Recording recording, List<Analysis> nodes, List<String> arguments) {

    long events() {
        return nodes.stream()
                .mapToLong(node -> node.subject.log().endings().requests())
                .sum();
    }

    String headline() {
        return events() + " requests read, " + recording.skipped() + " lines skipped: " + recording.description() + ".";
    }

    /** What is said of all nodes together, after each one's own. */
    List<Section> ending() {
        return List.of(
                RouteUse.together(nodes).section(),
                NextStep.of(nodes, arguments).section());
    }

    public String text() {
        StringBuilder text = new StringBuilder(headline()).append('\n');
        Stream.concat(nodes.stream().flatMap(node -> Section.of(node).stream()), ending().stream())
                .forEach(section -> {
                    text.append('\n').append(section.title()).append('\n');
                    section.tables().forEach(text::append);
                    section.remarks()
                            .forEach(remark -> text.append("  ").append(remark).append('\n'));
                });
        return text.toString();
    }

    public byte[] json() {
        return Json.write(out -> {
            out.writeStartObject();
            out.writeNumberField("events", events());
            out.writeNumberField("skipped", recording.skipped());
            out.writeBooleanField("spread", recording.spreadSeconds());
            TrafficMean mean = new TrafficMean();
            nodes.forEach(node -> mean.add(
                    node.assessment.arrivalRate(),
                    node.forecasts.get(0).correlated().value()));
            Json.figure(out, "meanResponseOverNodes", mean.value());
            out.writeArrayFieldStart("nodes");
            for (Analysis node : nodes) {
                write(out, node);
            }
            out.writeEndArray();
            RouteUse.together(nodes).write(out);
            Json.figure(out, "suggestedObjective", NextStep.of(nodes, arguments).objective());
            out.writeEndObject();
        });
    }

    private void write(JsonGenerator out, Analysis node) throws IOException {
        NodeLog log = node.subject.log();
        out.writeStartObject();
        out.writeStringField("node", log.node());
        out.writeNumberField("events", log.endings().requests());
        log.endings().write(out);
        EpisodeReport.write(out, node.subject.timeline());
        out.writeBooleanField("capacityKnown", node.subject.capacityKnown());
        Json.figure(out, "meanRun", log.meanRun());
        out.writeStringField("demands", Labels.of(node.subject.demands()));
        out.writeFieldName("estimates");
        DecisionWriter.writeEstimates(out, node.estimates);
        node.resources.write(out);
        out.writeBooleanField("stationary", node.stationary);
        out.writeArrayFieldStart("loads");
        for (Forecast forecast : node.forecasts) {
            write(out, forecast, node);
        }
        out.writeEndArray();
        out.writeStringField("trust", node.trust());
        out.writeArrayFieldStart("policies");
        for (PolicyRanking policy : node.policies) {
            out.writeStartObject();
            out.writeStringField("policy", policy.policy());
            Json.figure(out, "meanResponse", policy.meanResponse());
            Json.figure(out, "p99Response", policy.p99Response());
            out.writeEndObject();
        }
        out.writeEndArray();
        out.writeArrayFieldStart("sizeClassBoundaries");
        for (double boundary : node.sizeClasses.map(SizeClasses::boundaries).orElse(List.of())) {
            Json.figure(out, boundary);
        }
        out.writeEndArray();
        out.writeArrayFieldStart("notes");
        if (recording.spreadSeconds()) {
            out.writeString(
                    "Whole-second stamps were spread within their second, which hides any burst shorter than that.");
        }
        for (String warning : recording.warnings()) {
            out.writeString("Warning: " + warning + ".");
        }
        for (String note : node.notes) {
            out.writeString(note);
        }
        out.writeEndArray();
        node.subject.routes().write(out);
        out.writeEndObject();
    }

    private static void write(JsonGenerator out, Forecast forecast, Analysis node) throws IOException {
        out.writeStartObject();
        Json.figure(out, "load", forecast.load());
        out.writeObjectFieldStart("meanResponse");
        Json.figure(out, "replay", forecast.replay());
        for (Map.Entry<String, Double> model : forecast.models().entrySet()) {
            Json.figure(out, model.getKey(), model.getValue());
        }
        out.writeEndObject();
        out.writeObjectFieldStart("heldOutError");
        for (String model : forecast.models().keySet()) {
            Json.figure(out, model, node.heldOut(forecast).error(model));
        }
        out.writeEndObject();
        out.writeObjectFieldStart("marks");
        for (String model : forecast.models().keySet()) {
            DecisionWriter.writeMarks(out, model, node.marks(forecast, model));
        }
        out.writeEndObject();
        Json.figure(out, "correlatedLow", forecast.correlated().low());
        Json.figure(out, "correlatedHigh", forecast.correlated().high());
        out.writeNumberField("batchSize", forecast.batchSize());
        out.writeEndObject();
    }
}
