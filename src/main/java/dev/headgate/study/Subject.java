package dev.headgate.study;

import dev.headgate.estimate.knee.Capacity;
import dev.headgate.estimate.knee.RecordedKnee;
import dev.headgate.ingest.ByteCost;
import dev.headgate.ingest.Endings;
import dev.headgate.ingest.NodeLog;
import dev.headgate.simulate.Trace;
import dev.headgate.study.history.Episode;
import dev.headgate.study.history.PeakHour;
import dev.headgate.study.history.Timeline;
import dev.headgate.wire.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * One node's recorded traffic, with a demand for every request and the cores to study it on.
 *
 * @param slots requests that run at once at full speed, which exceeds the cores if requests block
 * @param slowResponse the 99th percentile of the responses as recorded, failed ones too, or NaN if there are no run times
 * @param capacityKnown false if the cores were not given, and the server was never seen to run out of them
 * @param endings of the requests that are studied
 * @param notes what was assumed on the way
 */
public record Subject(
        NodeLog log,
        int cores,
        double slots,
        NodeLog.Demands demands,
        RouteUse routes,
        double slowResponse,
        boolean capacityKnown,
        Endings endings,
        Timeline timeline,
        Optional<PeakHour> peak,
        List<String> notes) {
    /** Enough for a 99th percentile. */
    private static final int SAMPLED = 200_000;

    private static final int KNEE_REQUESTS = 100_000;

    /** The whole log, as it was written. */
    public static Subject of(NodeLog log, OptionalInt givenCores, Optional<ByteCost> byteCost) {
        return of(log, givenCores, byteCost, false, same -> {});
    }

    /** Without its incidents and gaps. {@code asRead} sees that part while it still has its waits and runs. */
    public static Subject calm(
            NodeLog log, OptionalInt givenCores, Optional<ByteCost> byteCost, Consumer<NodeLog> asRead) {
        return of(log, givenCores, byteCost, true, asRead);
    }

    private static Subject of(
            NodeLog log, OptionalInt givenCores, Optional<ByteCost> byteCost, boolean calm, Consumer<NodeLog> asRead) {
        Timeline timeline = Timeline.of(log);
        List<String> notes = new ArrayList<>(calm ? EpisodeReport.notes(timeline) : List.of());
        boolean capacityKnown = true;
        int cores = givenCores.orElse(1);
        double slots = cores;
        double knee = cores;
        if (!Double.isNaN(log.meanRun())) {
            RecordedKnee found = knee(log, timeline);
            boolean unseen = Double.isInfinite(found.knee());
            double stretch = found.stretch() > Capacity.BLOCKING ? found.stretch() : 1;
            if (givenCores.isPresent()) {
                slots = Math.max(cores, Math.min(found.knee(), Math.ceil(cores * stretch)));
                knee = slots;
            } else {
                knee = found.knee();
                capacityKnown = !unseen;
                slots = unseen ? found.peak() : knee;
                cores = (int) Math.max(1, Math.round(unseen ? slots : knee / stretch));
            }
            if (givenCores.isEmpty()) {
                notes.add(
                        unseen
                                ? "Capacity is unknown. No slowdown was seen with up to " + cores
                                        + " running at once, and loads are relative to that guess; pass --cores."
                                : "Requests slow each other beyond about " + Math.round(slots)
                                        + " at once, which gives " + cores
                                        + " cores; pass --cores if you know better.");
            }
        } else if (givenCores.isEmpty()) {
            notes.add("With no run times to learn from, one core is assumed; pass --cores.");
        }
        RouteUse routes = new RouteUse();
        routes.addRuns(log);
        if (calm) {
            timeline.keepCalm(log);
        }
        asRead.accept(log);
        Endings endings = new Endings();
        IntStream.range(0, log.size()).forEach(i -> endings.add(log.outcome(i), log.failure(i)));
        Optional<PeakHour> peak = PeakHour.of(log);
        peak.ifPresent(hour -> notes.add("Traffic follows the day, so one average says little: the hour from "
                + EpisodeReport.time(hour.from()) + " has " + TextTable.number(hour.times())
                + " times the mean arrivals, and plan sizes for that hour."));
        double slowResponse = slowResponse(log);
        NodeLog.Demands demands = log.fillDemands(knee, byteCost);
        routes.addWork(log);
        switch (demands) {
            case MEASURED -> {}
            case RECOVERED -> notes.add("Demands are recovered from run times and their overlap.");
            case FROM_BYTES -> notes.add("Demands are a linear function of response size.");
            case RELATIVE ->
                notes.add(
                        "There are no durations. With --load, demand is taken as proportional to 5,000 + bytes and times are only relative to each other; --byte-cost gives them a scale.");
            case UNKNOWN -> notes.add("There are no durations or sizes, so only arrivals can be described.");
        }
        return new Subject(
                log, cores, slots, demands, routes, slowResponse, capacityKnown, endings, timeline, peak, notes);
    }

    private static double slowResponse(NodeLog log) {
        int step = 1 + log.size() / SAMPLED;
        return StatUtils.percentile(
                IntStream.iterate(0, i -> i < log.size(), i -> i + step)
                        .filter(i -> !Double.isNaN(log.run(i)))
                        .mapToDouble(i -> log.waited(i) + log.run(i))
                        .toArray(),
                NextStep.PERCENTILE);
    }

    /** A surge shows capacity. Any other incident slows requests for a cause of its own, and would pass for a limit. */
    private static RecordedKnee knee(NodeLog log, Timeline timeline) {
        List<Episode> misleading = timeline.episodes().stream()
                .filter(each -> !each.arrivalsRose() && !timeline.mostlyBad())
                .toList();
        return RecordedKnee.of(
                IntStream.range(0, Math.min(log.size(), KNEE_REQUESTS))
                        .filter(i -> misleading.stream().noneMatch(each -> each.contains(i)))
                        .mapToObj(log::event)
                        .toList(),
                log.size() > KNEE_REQUESTS ? log.arrival(KNEE_REQUESTS) : Double.POSITIVE_INFINITY);
    }

    /** The newest requests. */
    public Trace trace(int most) {
        return trace(Math.max(0, log.size() - most), log.size());
    }

    Trace trace(int from, int end) {
        return new Trace(
                IntStream.range(from, end).mapToDouble(log::arrival).toArray(),
                IntStream.range(from, end).mapToDouble(log::demand).toArray(),
                IntStream.range(from, end).mapToObj(log::route).toArray(String[]::new));
    }

    /** The same, for a study that sets them against an objective in seconds. */
    public Trace timedTrace(int most) {
        return timed(trace(most));
    }

    /** The same, of the peak hour if there is one. */
    Trace busiestTrace(int most) {
        return timed(peak.map(hour -> trace(hour.first(), hour.first() + Math.min(most, hour.requests())))
                .orElseGet(() -> trace(most)));
    }

    private Trace timed(Trace trace) {
        if (demands == NodeLog.Demands.RELATIVE || !(trace.meanDemand() > 0)) {
            throw new BadInputException("node " + BadInputException.quote(log.node())
                    + " has no durations to set against an objective; pass --byte-cost, such as 2ms+50us/kB");
        }
        if (!Double.isFinite(trace.arrivalRate())) {
            throw new BadInputException(
                    "node " + BadInputException.quote(log.node()) + " needs at least two requests at different times");
        }
        return trace.spedUp(1);
    }
}
