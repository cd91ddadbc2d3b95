package dev.headgate.study.history;

import dev.headgate.ingest.NodeLog;
import java.util.List;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/** Finds where a log was not written: silences far longer than its traffic ever has. */
final class Gaps {
    private static final double LEAST_SECONDS = 30;
    private static final int LEAST_REQUESTS = 100;

    /** Silences that recur more often than this are the traffic's own, as between the runs of a batch job. */
    private static final int MOST = 10;

    private static final double TIMES_RECURRING = 10;
    private static final double TIMES_MEAN = 100;

    private Gaps() {}

    static List<Episode> of(NodeLog log) {
        if (log.size() < LEAST_REQUESTS) {
            return List.of();
        }
        PriorityQueue<Double> longest = new PriorityQueue<>();
        for (int i = 1; i < log.size(); i++) {
            if (longest.size() < MOST || before(log, i) > longest.element()) {
                longest.add(before(log, i));
            }
            if (longest.size() > MOST) {
                longest.remove();
            }
        }
        double rest = log.arrival(log.size() - 1)
                - log.arrival(0)
                - longest.stream().mapToDouble(each -> each).sum();
        double least =
                Math.max(LEAST_SECONDS, Math.max(TIMES_RECURRING * longest.element(), TIMES_MEAN * rest / log.size()));
        return IntStream.range(1, log.size())
                .filter(i -> before(log, i) >= least)
                .mapToObj(i -> new Episode(log.arrival(i - 1), log.arrival(i), i, 0, List.of(), 0))
                .toList();
    }

    private static double before(NodeLog log, int index) {
        return log.arrival(index) - log.arrival(index - 1);
    }
}
