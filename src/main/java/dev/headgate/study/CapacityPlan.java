package dev.headgate.study;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.control.settings.Objective;
import dev.headgate.ingest.Endings;
import dev.headgate.simulate.FcfsStage;
import dev.headgate.simulate.Trace;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What one node's traffic needs to meet an objective with nothing refused, by FCFS replay. What no amount of
 * capacity can give is NaN, and so is what depends on a capacity that is unknown.
 *
 * @param achieved the objective's figure on the cores that there are
 * @param replicas of that many cores each, dealt requests in turn
 * @param threads for each replica
 * @param growth how many times as fast requests could come on the cores that there are; below 1 if those are too few
 */
public record CapacityPlan(
        String node,
        int cores,
        boolean capacityKnown,
        Endings endings,
        double load,
        double idle,
        double achieved,
        double coresNeeded,
        double replicas,
        int threads,
        double growth,
        ResourceStudy resources,
        List<String> notes) {
    private static final int REPLAYED = 500_000;
    private static final int MOST = 1 << 16;
    private static final double THREAD_HEADROOM = 1.25;

    public static CapacityPlan of(Subject subject, ResourceStudy resources, Objective objective) {
        Trace trace = subject.busiestTrace(REPLAYED);
        int cores = subject.cores();
        double idle = objective.of(trace.demands());
        double achieved = response(trace, cores, 1, objective);
        int threads = (int) Math.ceil(THREAD_HEADROOM * subject.slots());
        List<String> notes = new ArrayList<>(subject.notes());
        if (subject.log().endings().failed() > 0) {
            notes.add(
                    "In the log: " + subject.log().endings() + ". A request that failed counts for as long as it ran.");
        }
        boolean reachable = idle <= objective.seconds();
        if (!reachable) {
            notes.add("The objective of " + objective + " cannot be met even when idle (" + Durations.format(idle)
                    + "): requests must get faster.");
        }
        boolean known = subject.capacityKnown();
        return new CapacityPlan(
                subject.log().node(),
                cores,
                known,
                subject.log().endings(),
                known ? trace.load(cores) : Double.NaN,
                idle,
                achieved,
                reachable ? fewest(count -> meets(trace, count, 1, objective)) : Double.NaN,
                reachable && known ? fewest(count -> meets(trace, cores, count, objective)) : Double.NaN,
                threads,
                reachable && known ? growth(trace, cores, objective) : Double.NaN,
                resources,
                notes);
    }

    private static double growth(Trace trace, int cores, Objective objective) {
        double low = 0;
        double high = 1 / trace.load(cores);
        for (int step = 0; step < 14; step++) {
            double middle = (low + high) / 2;
            boolean holds = meets(trace.spedUp(middle), cores, 1, objective);
            low = holds ? middle : low;
            high = holds ? high : middle;
        }
        return low;
    }

    /** A short trace can pass at a load that could not last, so that is ruled out first. */
    private static boolean meets(Trace trace, int cores, int replicas, Objective objective) {
        return trace.load((double) cores * replicas) < 1
                && response(trace, cores, replicas, objective) <= objective.seconds();
    }

    private static double response(Trace trace, int cores, int replicas, Objective objective) {
        FcfsStage[] servers =
                Stream.generate(() -> new FcfsStage(cores)).limit(replicas).toArray(FcfsStage[]::new);
        double[] responses = new double[trace.size()];
        Arrays.setAll(
                responses,
                i -> servers[i % replicas].start(trace.arrivals()[i], trace.demands()[i])
                        - trace.arrivals()[i]
                        + trace.demands()[i]);
        return objective.of(responses);
    }

    private static double fewest(IntPredicate enough) {
        int high = 1;
        while (!enough.test(high)) {
            high *= 2;
            if (high > MOST) {
                return Double.NaN;
            }
        }
        for (int low = high / 2; high - low > 1; ) {
            int middle = (low + high) / 2;
            boolean holds = enough.test(middle);
            high = holds ? middle : high;
            low = holds ? low : middle;
        }
        return high;
    }

    public String text(Objective objective) {
        TextTable table = new TextTable(
                capacityKnown ? "on " + cores + (cores == 1 ? " core" : " cores") : "capacity unknown", "");
        table.add("load", TextTable.number(load));
        table.add("response now", Durations.format(achieved));
        table.add("response when idle", Durations.format(idle));
        table.add("cores needed on one server", TextTable.number(coresNeeded));
        table.add("or replicas of this size", TextTable.number(replicas));
        table.add("threads for each replica", Integer.toString(threads));
        table.add(
                "growth left",
                !capacityKnown
                        ? "unknown"
                        : Double.isNaN(growth) ? "-" : String.format(Locale.ROOT, "%+.0f%%", 100 * (growth - 1)));
        return "Node " + BadInputException.quote(node) + ", for " + objective + " with nothing refused\n" + table
                + Stream.concat(resources.advice().stream(), notes.stream())
                        .map(note -> "  " + note + "\n")
                        .collect(Collectors.joining());
    }

    public void write(JsonGenerator out) throws IOException {
        out.writeStartObject();
        out.writeStringField("node", node);
        out.writeNumberField("cores", cores);
        out.writeBooleanField("capacityKnown", capacityKnown);
        endings.write(out);
        Json.figure(out, "load", load);
        Json.figure(out, "response", achieved);
        Json.figure(out, "idleResponse", idle);
        Json.figure(out, "coresNeeded", coresNeeded);
        Json.figure(out, "replicas", replicas);
        out.writeNumberField("threads", threads);
        Json.figure(out, "growth", growth);
        resources.write(out);
        out.writeFieldName("notes");
        out.writeArray(notes.toArray(String[]::new), 0, notes.size());
        out.writeEndObject();
    }
}
