package dev.headgate.study;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.ingest.Endings;
import dev.headgate.ingest.NodeLog;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Each route's requests, work and run time. */
public final class RouteUse {
    /** Rows for people. JSON has them all. */
    private static final int SHOWN = 20;

    private static final class Sums {
        final Endings endings = new Endings();
        long runs;
        double runTime;
        double work;

        void add(Sums other) {
            endings.add(other.endings);
            runs += other.runs;
            runTime += other.runTime;
            work += other.work;
        }

        double meanRun() {
            return runTime / (double) runs;
        }
    }

    private final Map<String, Sums> routes = new HashMap<>();

    /** While the log still has its run times. */
    void addRuns(NodeLog log) {
        for (int i = 0; i < log.size(); i++) {
            Sums sums = of(log.route(i));
            sums.endings.add(log.outcome(i), log.failure(i));
            if (!Double.isNaN(log.run(i))) {
                sums.runs++;
                sums.runTime += log.run(i);
            }
        }
    }

    /** Once it has its demands. */
    void addWork(NodeLog log) {
        for (int i = 0; i < log.size(); i++) {
            of(log.route(i)).work += log.demand(i);
        }
    }

    static RouteUse together(List<Analysis> nodes) {
        RouteUse all = new RouteUse();
        nodes.forEach(node -> node.subject
                .routes()
                .routes
                .forEach((route, sums) -> all.of(route).add(sums)));
        return all;
    }

    private Sums of(String route) {
        return routes.computeIfAbsent(route, name -> new Sums());
    }

    private List<Map.Entry<String, Sums>> mostWorkFirst() {
        return routes.entrySet().stream()
                .sorted(Comparator.<Map.Entry<String, Sums>>comparingDouble(entry -> -entry.getValue().work)
                        .thenComparingLong(entry -> -entry.getValue().endings.requests())
                        .thenComparing(Map.Entry::getKey))
                .toList();
    }

    private double work() {
        return mostWorkFirst().stream()
                .mapToDouble(entry -> entry.getValue().work)
                .sum();
    }

    Section section() {
        TextTable table = new TextTable(
                "route", "requests", "refused", "errors", "timed out", "abandoned", "share of work", "mean run");
        List<Map.Entry<String, Sums>> sorted = mostWorkFirst();
        double work = work();
        Sums rest = new Sums();
        for (int i = 0; i < sorted.size(); i++) {
            if (i < SHOWN) {
                String quoted = BadInputException.quote(sorted.get(i).getKey());
                add(
                        table,
                        quoted.substring(1, quoted.length() - 1),
                        sorted.get(i).getValue(),
                        work);
            } else {
                rest.add(sorted.get(i).getValue());
            }
        }
        if (rest.endings.requests() > 0) {
            add(table, "(" + (sorted.size() - SHOWN) + " more)", rest, work);
        }
        return new Section("Routes", List.of(table), List.of());
    }

    private static void add(TextTable table, String name, Sums sums, double work) {
        table.add(
                name,
                Long.toString(sums.endings.requests()),
                Long.toString(sums.endings.refused()),
                Long.toString(sums.endings.errors()),
                Long.toString(sums.endings.timeouts()),
                Long.toString(sums.endings.abandoned()),
                TextTable.percent(sums.work / work),
                Durations.format(sums.meanRun()));
    }

    void write(JsonGenerator out) throws IOException {
        double work = work();
        out.writeArrayFieldStart("routes");
        for (Map.Entry<String, Sums> route : mostWorkFirst()) {
            out.writeStartObject();
            out.writeStringField("route", route.getKey());
            out.writeNumberField("count", route.getValue().endings.requests());
            route.getValue().endings.write(out);
            Json.figure(out, "share", route.getValue().work / work);
            Json.figure(out, "meanRun", route.getValue().meanRun());
            out.writeEndObject();
        }
        out.writeEndArray();
    }
}
