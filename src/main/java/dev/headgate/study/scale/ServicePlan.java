package dev.headgate.study.scale;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.control.backend.SharedBackends;
import dev.headgate.control.sizing.Sizer;
import dev.headgate.control.sizing.Sizing;
import dev.headgate.control.sizing.SizingSettings;
import dev.headgate.ingest.NodeLog;
import dev.headgate.study.TextTable;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Json;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.BackendLimit;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * What the agent would have said of a service while its log was written.
 *
 * @param service empty for the nodes that name none, which are taken together
 * @param last the answer at the end of the log
 * @param most the highest answer on the way
 * @param backends the last that was said of each backend that the replicas made queue
 */
public record ServicePlan(String service, Sizing last, OptionalInt most, List<BackendLimit> backends) {
    /** The newest so many seconds of a log are played. */
    private static final double DAY = 86_400;

    /** A long log is asked about so many times; each answer looks half an hour back, so no peak slips between two. */
    private static final int QUESTIONS = 2000;

    private static final class Cursor {
        final NodeLog log;
        int next;

        Cursor(NodeLog log) {
            this.log = log;
        }

        double arrival() {
            return log.arrival(next);
        }
    }

    /** One for each service, by name. */
    public static List<ServicePlan> of(List<NodeLog> logs, SizingSettings settings) {
        return logs.stream()
                .filter(log -> log.size() > 0)
                .collect(Collectors.groupingBy(NodeLog::service, TreeMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(nodes -> play(nodes, settings))
                .toList();
    }

    private static ServicePlan play(List<NodeLog> nodes, SizingSettings settings) {
        double newest = nodes.stream()
                .mapToDouble(log -> log.arrival(log.size() - 1))
                .max()
                .orElseThrow();
        PriorityQueue<Cursor> arriving = new PriorityQueue<>(Comparator.comparingDouble(Cursor::arrival));
        nodes.forEach(log -> arriving.add(new Cursor(log)));
        PriorityQueue<RequestEvent> ending = new PriorityQueue<>(Comparator.comparingDouble(RequestEvent::end));
        double interval = Math.max(1, Math.min(DAY, newest - arriving.element().arrival()) / QUESTIONS);
        Sizer sizer = new Sizer(settings);
        SharedBackends shared = new SharedBackends();
        Map<String, BackendLimit> backends = new TreeMap<>();
        double second = Double.NEGATIVE_INFINITY;
        double asked = Double.NEGATIVE_INFINITY;
        double time = 0;
        int most = 0;
        while (!arriving.isEmpty() || !ending.isEmpty()) {
            if (!arriving.isEmpty()
                    && (ending.isEmpty()
                            || arriving.element().arrival() <= ending.element().end())) {
                Cursor cursor = arriving.remove();
                if (cursor.arrival() >= newest - DAY) {
                    ending.add(cursor.log.event(cursor.next));
                }
                if (++cursor.next < cursor.log.size()) {
                    arriving.add(cursor);
                }
                continue;
            }
            RequestEvent event = ending.remove();
            // A straggler that ends long after the log's last arrival would add a silence that never was.
            time = Math.min(event.end(), newest + settings.objective());
            if (time >= second + 1) {
                second = time;
                shared.limits(time).forEach(backend -> backends.put(backend.resource(), backend));
            }
            if (event.end() <= time) {
                sizer.accept(event);
                shared.accept(event, 1);
            }
            if (time >= asked + interval) {
                asked = time;
                most = Math.max(most, sizer.size(time).needed().orElse(0));
            }
        }
        Sizing last = sizer.size(time);
        most = Math.max(most, last.needed().orElse(0));
        return new ServicePlan(
                nodes.get(0).service(),
                last,
                most == 0 ? OptionalInt.empty() : OptionalInt.of(most),
                List.copyOf(backends.values()));
    }

    /** The agent needs some minutes of traffic to answer, so in a short log it may not have seen what a replay does. */
    public ServicePlan needingAtLeast(int replicas) {
        return replicas > most.orElse(1) ? new ServicePlan(service, last, OptionalInt.of(replicas), backends) : this;
    }

    public String text() {
        TextTable table = new TextTable("replicas", "");
        table.add("at the end of the log", Integer.toString(last.live()));
        table.add("needed then", count(last.needed()));
        table.add("needed at the most", count(most));
        return (service.isEmpty() ? "The nodes as one service" : "Service " + BadInputException.quote(service))
                + ", as the agent would size it\n" + table + "  At the end, " + last.reason() + ".\n"
                + backends.stream()
                        .map(backend -> "  " + backend.advice() + ".\n")
                        .collect(Collectors.joining());
    }

    private static String count(OptionalInt count) {
        return count.isPresent() ? Integer.toString(count.getAsInt()) : "-";
    }

    /** With the fields of the agent's {@code /services}. */
    public void write(JsonGenerator out) throws IOException {
        out.writeStartObject();
        out.writeStringField("name", service);
        out.writeNumberField("replicas", last.live());
        write(out, "replicasNeeded", last.needed());
        write(out, "mostNeeded", most);
        out.writeStringField("reason", last.reason());
        Json.figure(out, "budget", last.budget());
        BackendLimit.write(out, backends);
        out.writeArrayFieldStart("curve");
        for (Sizing.Point point : last.curve()) {
            out.writeStartObject();
            out.writeNumberField("replicas", point.replicas());
            Json.figure(out, "missed", point.missed());
            out.writeEndObject();
        }
        out.writeEndArray();
        out.writeEndObject();
    }

    private static void write(JsonGenerator out, String name, OptionalInt count) throws IOException {
        if (count.isPresent()) {
            out.writeNumberField(name, count.getAsInt());
        } else {
            out.writeNullField(name);
        }
    }
}
