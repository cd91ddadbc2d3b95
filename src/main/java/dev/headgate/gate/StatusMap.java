package dev.headgate.gate;

import dev.headgate.admission.ResourceState;
import dev.headgate.admission.RouteState;
import dev.headgate.diagnosis.Reading;
import dev.headgate.diagnosis.Recent;
import dev.headgate.diagnosis.Stance;
import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.DiagnosisJson;
import dev.headgate.wire.Json;
import dev.headgate.wire.Labels;
import dev.headgate.wire.LaneReport;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** A gate's state as maps, lists, strings and numbers, which any JSON library can write. */
final class StatusMap {
    private StatusMap() {}

    static Map<String, Object> of(
            Follower follower,
            Monitor monitor,
            OptionalInt workers,
            List<RouteState> routes,
            List<ResourceState> resources) {
        Diagnosis diagnosis = monitor.diagnosis();
        Recent recent = monitor.recent();
        byte[] json = follower.decision();
        Map<String, Object> decision = json == null ? Map.of() : tree(json);
        Map<String, Object> status = new LinkedHashMap<>();
        status.put("mode", follower.mode().name());
        status.put("switchedOff", follower.stance() == Stance.SWITCHED_OFF);
        workers.ifPresent(count -> status.put("workers", count));
        status.put("reason", diagnosis.summary() + outlook(decision));
        status.putAll(tree(Json.write(out -> {
            out.writeStartObject();
            out.writeFieldName("diagnosis");
            DiagnosisJson.write(out, diagnosis);
            out.writeFieldName("incidents");
            monitor.incidents.json().write(out);
            out.writeEndObject();
        })));
        status.put(
                "pins",
                follower.overrides().pins().entrySet().stream()
                        .map(pin -> of(pin.getKey(), pin.getValue()))
                        .toList());
        status.put("routes", routes.stream().map(route -> of(route, recent)).toList());
        status.put(
                "resources",
                resources.stream().map(resource -> of(resource, decision)).toList());
        status.put("decision", decision);
        return status;
    }

    private static Map<String, Object> tree(byte[] json) {
        return Json.readObject(json, 0, json.length, Json::tree);
    }

    /** The decision's reason begins with an earlier summary, unless its agent is too old to know of those. */
    private static String outlook(Map<String, Object> decision) {
        if (!(decision.get("reason") instanceof String reason) || reason.isEmpty()) {
            return "";
        }
        int start = reason.indexOf(Diagnosis.OUTLOOK);
        return start < 0 ? Diagnosis.OUTLOOK + reason : reason.substring(start);
    }

    private static Map<String, Object> of(String route, Overrides.Pin pin) {
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("route", route);
        if (pin.exempt()) {
            row.put("pin", "exempt");
        } else if (pin.criticality() != null) {
            row.put("pin", Labels.of(pin.criticality()));
        }
        if (pin.objective() > 0) {
            row.put("objective", pin.objective());
        }
        return row;
    }

    private static Map<String, Object> of(RouteState route, Recent recent) {
        String name = route.report().route();
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("route", name);
        row.put("rate", route.rate());
        row.put("usualRun", route.usual());
        row.put("presentRun", route.present());
        row.put("running", route.report().running());
        row.put("refused", route.refused());
        recent.route(name).map(Reading.Route::counts).ifPresent(counts -> {
            row.put("missedShare", counts.share(counts.lost()));
            row.put("refusedShare", counts.refusedShare());
        });
        if (route.report().hold() != LaneReport.Hold.NONE) {
            row.put("held", Labels.of(route.report().hold()));
            row.put("heldFor", route.report().seconds());
        }
        row.put(
                "uses",
                recent.usages()
                        .filter(usage ->
                                usage.route().equals(name) && usage.place().isResource())
                        .sorted(Comparator.comparing(usage -> usage.place().name()))
                        .map(StatusMap::of)
                        .toList());
        return row;
    }

    private static Map<String, Object> of(Reading.Usage usage) {
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("resource", usage.place().name());
        row.put("holds", usage.now().units());
        row.put("waiting", usage.now().waiting());
        row.put("longestHold", usage.now().longest());
        row.put("usualHold", usage.now().baseline());
        return row;
    }

    private static Map<String, Object> of(ResourceState resource, Map<String, Object> decision) {
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("name", resource.name());
        if (resource.size() > 0) {
            row.put("size", resource.size());
        }
        if (Double.isFinite(resource.limit())) {
            row.put("limit", (int) resource.limit());
        }
        row.put("inUse", resource.inUse());
        row.put("waiting", resource.waiting());
        row.put("uses", resource.uses());
        row.put("refused", resource.refused());
        if (decision.get("resources") instanceof List<?> modelled) {
            for (Object each : modelled) {
                if (each instanceof Map<?, ?> figures && resource.name().equals(figures.get("name"))) {
                    figures.forEach((field, value) -> {
                        // The gate knows best which size and limit are in force.
                        if (!field.equals("size") && !field.equals("limit")) {
                            row.putIfAbsent(field.toString(), value);
                        }
                    });
                }
            }
        }
        return row;
    }
}
