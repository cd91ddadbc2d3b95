package dev.headgate.study;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.control.resource.Finding;
import dev.headgate.control.resource.ResourceModels;
import dev.headgate.control.settings.Objective;
import dev.headgate.estimate.resource.ResourceWindows;
import dev.headgate.ingest.NodeLog;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Json;
import dev.headgate.wire.Labels;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.ResourceFigures;
import dev.headgate.wire.decision.ResourcesJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The pools and dependencies in one node's recorded traffic, by the models that the agent has. */
public final class ResourceStudy {
    /** The newest so many are modelled. */
    private static final int USES = 500_000;

    private final Objective objective;
    private final TimeSpent time = new TimeSpent();

    /** The one that takes most time is first. */
    private final List<Finding> findings;

    /** The log must still have its waits and runs. */
    public ResourceStudy(NodeLog log, Objective objective) {
        this.objective = objective;
        Iterable<RequestEvent> events = () -> IntStream.range(0, log.hasUses() ? log.size() : 0)
                .mapToObj(log::event)
                .iterator();
        events.forEach(time::add);
        findings = new ResourceModels(objective, Map.of())
                .find(ResourceWindows.ofRecording(events, USES), 0, false).stream()
                        .map(each -> new Finding(
                                each.figures(),
                                log.isExecutor(each.figures().name()),
                                each.backend(),
                                each.reachable()))
                        .sorted(Comparator.comparingDouble(
                                each -> -share(each.figures().name())))
                        .toList();
    }

    private double share(String resource) {
        return time.waitingFor(resource) + time.using(resource);
    }

    List<String> advice() {
        return findings.stream().flatMap(finding -> finding.advice().stream()).toList();
    }

    Section section() {
        String title = "Pools and dependencies, for " + objective;
        if (findings.isEmpty()) {
            return new Section(title, List.of(), List.of());
        }
        TextTable sizes =
                new TextTable("resource", "time waiting", "time using", "size", "needs", "load", "wait", "predicted");
        TextTable models = new TextTable("resource", "ca2", "cs2", "cas2", "regime", "classes part at", "threshold");
        for (Finding finding : findings) {
            ResourceFigures figures = finding.figures();
            String name = BadInputException.quote(figures.name());
            sizes.add(
                    name,
                    TextTable.percent(time.waitingFor(figures.name())),
                    TextTable.percent(time.using(figures.name())),
                    count(figures.size()),
                    count(figures.sizeNeeded()),
                    TextTable.number(figures.load()),
                    Durations.format(figures.measuredWait()),
                    Durations.format(figures.predictedWait()));
            models.add(
                    name,
                    TextTable.number(figures.ca2()),
                    TextTable.number(figures.cs2()),
                    TextTable.number(figures.cas2()),
                    figures.regime().map(Labels::of).orElse("-"),
                    figures.boundaries().isEmpty()
                            ? "-"
                            : figures.boundaries().stream()
                                    .map(Durations::format)
                                    .collect(Collectors.joining(", ")),
                    count(figures.threshold()));
        }
        List<String> remarks = new ArrayList<>(List.of(whereTimeGoes()));
        remarks.addAll(advice());
        if (findings.stream().anyMatch(finding -> Double.isNaN(finding.figures().measuredWait()))) {
            remarks.add(
                    "A resource's figures need 100 requests that use it, over ten times the objective or a minute.");
        }
        return new Section(title, List.of(sizes, models), remarks);
    }

    private String whereTimeGoes() {
        String most = findings.get(0).figures().name();
        double all = findings.stream()
                .mapToDouble(finding -> share(finding.figures().name()))
                .sum();
        return "Of the requests' time, " + TextTable.percent(share(most)) + " goes to " + BadInputException.quote(most)
                + (time.waitingFor(most) > time.using(most) ? ", mostly to waiting for it," : ",") + " and "
                + TextTable.percent(Math.max(0, 1 - all)) + " to none of these.";
    }

    private static String count(OptionalInt count) {
        return count.isPresent() ? Integer.toString(count.getAsInt()) : "-";
    }

    void write(JsonGenerator out) throws IOException {
        out.writeArrayFieldStart("resources");
        for (Finding finding : findings) {
            out.writeStartObject();
            ResourcesJson.writeFields(out, finding.figures());
            Json.figure(out, "timeWaiting", time.waitingFor(finding.figures().name()));
            Json.figure(out, "timeUsing", time.using(finding.figures().name()));
            out.writeStringField("advice", finding.advice().orElse(null));
            out.writeEndObject();
        }
        out.writeEndArray();
    }
}
