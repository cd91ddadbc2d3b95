package dev.headgate.study;

import dev.headgate.ingest.Endings;
import dev.headgate.ingest.NodeLog;
import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import dev.headgate.wire.Durations;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * An objective that this traffic could meet, and the command that tries it under more load.
 *
 * @param objective seconds, or NaN if no request has a duration or too many failed
 */
record NextStep(double objective, String why, String command) {
    static final double PERCENTILE = 99;

    private static final int REPLAYED = 30_000;

    /** Beyond this load a backlog sets the response, and not the requests. */
    private static final double HEALTHY_LOAD = 0.7;

    /** How long these would have taken is not known, so with more of them the percentile is only some time limit. */
    private static final double MOST_UNANSWERED = 0.05;

    private static final double MOST_FAILED = 0.5;

    private static final double[] ROUND = {1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10};

    /** {@code arguments} are the flags and files with which the traffic was read. */
    static NextStep of(List<Analysis> nodes, List<String> arguments) {
        String reading = arguments.stream().map(NextStep::forShell).collect(Collectors.joining(" "));
        Endings endings = new Endings();
        nodes.forEach(node -> endings.add(node.subject.endings()));
        double requests = (double) endings.requests();
        String failed = TextTable.percent((double) endings.failed() / requests) + " of the requests failed ("
                + endings.failures() + ")";
        if ((double) (endings.timeouts() + endings.abandoned()) > MOST_UNANSWERED * requests
                || (double) endings.failed() > MOST_FAILED * requests) {
            return new NextStep(
                    Double.NaN,
                    "No objective can be taken from this log: " + failed
                            + ". Analyze a healthy stretch, or try your own objective:",
                    "headgate compare --slo 500ms --load 0.9,1.5 " + reading);
        }
        // One objective serves all nodes, so the slowest sets it.
        double recorded = highest(nodes.stream().mapToDouble(node -> node.subject.slowResponse()));
        double slow = recorded > 0 ? recorded : highest(nodes.stream().mapToDouble(node -> replayed(node.subject)));
        if (!(slow > 0)) {
            return new NextStep(
                    Double.NaN,
                    "An objective needs durations. Log them, or say what a request costs:",
                    "headgate compare --slo 500ms --load 0.9,1.5 --byte-cost 2ms+50us/kB " + reading);
        }
        double objective = roundUp(slow);
        return new NextStep(
                objective,
                "An objective of " + Durations.format(objective)
                        + (100 * (double) endings.failed() > (100 - PERCENTILE) * requests
                                ? " fits the durations, but " + failed + ", and those miss any objective"
                                : " is within reach")
                        + ": 99% of requests "
                        + (recorded > 0
                                ? "that were not refused took"
                                : "take, in a replay at a load of at most " + HEALTHY_LOAD + ",")
                        + " up to " + Durations.format(slow)
                        + (nodes.stream()
                                        .anyMatch(node -> node.subject.log().size()
                                                < node.subject.log().endings().requests())
                                ? ", outside the incidents"
                                : "")
                        + ". See what Headgate and its peers would miss near and past capacity:",
                "headgate compare --slo " + Durations.format(objective) + " --load 0.9,1.5 " + reading);
    }

    private static double highest(DoubleStream values) {
        return values.filter(Double::isFinite).max().orElse(Double.NaN);
    }

    private static double replayed(Subject subject) {
        Trace trace = subject.trace(REPLAYED);
        if (subject.demands() == NodeLog.Demands.RELATIVE || !(trace.meanDemand() > 0)) {
            return Double.NaN;
        }
        double load = trace.load(subject.cores());
        if (!Double.isFinite(load)) {
            return StatUtils.max(trace.demands());
        }
        Trace healthy = load > HEALTHY_LOAD ? trace.atLoad(HEALTHY_LOAD, subject.cores()) : trace;
        return StatUtils.percentile(new Scheduler(healthy, subject.cores()).fcfs(), PERCENTILE);
    }

    /** To a figure that a person would choose, of a millisecond or more. */
    private static double roundUp(double seconds) {
        double decade = Math.pow(10, Math.max(-3, Math.floor(Math.log10(seconds))));
        return DoubleStream.of(ROUND)
                .map(step -> step * decade)
                .filter(each -> each >= seconds)
                .findFirst()
                .orElse(seconds);
    }

    private static String forShell(String argument) {
        return argument.matches("[\\w./:=,+@%-]+") ? argument : "'" + argument.replace("'", "'\\''") + "'";
    }

    Section section() {
        return new Section("Next", List.of(), List.of(why, command));
    }
}
