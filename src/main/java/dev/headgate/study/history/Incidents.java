package dev.headgate.study.history;

import dev.headgate.ingest.NodeLog;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Finds the stretches in which far more requests than usual were slow or lost, by Page's cumulative sum ("Continuous
 * Inspection Schemes"). Those that ordinary queueing could explain are then dropped.
 */
final class Incidents {
    /** A request that took so many times its baseline is slow. */
    private static final double SLOW = 10;

    /** The usual share of slow requests is taken from so many parts of the log. */
    private static final int PARTS = 12;

    /** And is their lower tercile, as incidents may fill most of it. */
    private static final double USUAL_PERCENTILE = 33;

    private static final double LEAST_USUAL = 0.005;

    /** Beyond this share, nothing stands out: the whole log is bad. */
    private static final double MOST_USUAL = 0.4;

    /** An incident has twice the usual share and this much more. Trouble on one route in thirty is then seen. */
    private static final double RISE = 0.08;

    /** A log-likelihood ratio that ten million independent requests do not reach by chance. */
    private static final double EVIDENCE = 30;

    /** A busy queue's waits have a tail that seldom reaches so many times their 99th percentile. */
    private static final double BEYOND_QUEUEING = 3;

    private static final double LEAST_SECONDS = 3;
    private static final int LEAST_REQUESTS = 200;
    private static final int ROUTES_NAMED = 3;

    /** A route has slowed once so many of its requests have, as one may be chance. */
    private static final int ROUTE_EVIDENCE = 3;

    private record Stretch(int first, int last) {}

    private final NodeLog log;
    private final Slowdowns slowdowns;

    private Incidents(NodeLog log) {
        this.log = log;
        slowdowns = new Slowdowns(log);
    }

    static List<Episode> of(NodeLog log, List<Episode> gaps) {
        return log.size() < LEAST_REQUESTS ? List.of() : new Incidents(log).find(gaps);
    }

    private List<Episode> find(List<Episode> gaps) {
        BitSet afterGap = new BitSet();
        gaps.forEach(gap -> afterGap.set(gap.first()));
        List<Stretch> suspects = suspects(afterGap);
        BitSet suspect = new BitSet();
        suspects.forEach(each -> suspect.set(each.first(), each.last() + 1));
        double calm = StatUtils.percentile(
                slowdowns
                        .sample()
                        .filter(i -> !suspect.get(i))
                        .mapToDouble(slowdowns::of)
                        .filter(Double::isFinite)
                        .toArray(),
                99);
        double severe = BEYOND_QUEUEING * calm > SLOW ? BEYOND_QUEUEING * calm : SLOW;
        IntPredicate isSevere = i -> slowdowns.of(i) > severe;
        List<Stretch> found = suspects.stream()
                .filter(each -> seconds(each) >= LEAST_SECONDS && 2 * count(each, isSevere) >= count(each, this::slow))
                .toList();

        double calmSeconds = seconds(new Stretch(0, log.size() - 1))
                - found.stream().mapToDouble(this::seconds).sum()
                - gaps.stream().mapToDouble(gap -> gap.to() - gap.from()).sum();
        double calmRate = (log.size() - found.stream().mapToInt(Incidents::size).sum()) / calmSeconds;
        return found.stream()
                .map(each -> new Episode(
                        log.arrival(each.first()),
                        log.arrival(each.last()),
                        each.first(),
                        size(each),
                        earliestRoutes(each, isSevere),
                        size(each) / seconds(each) / calmRate))
                .toList();
    }

    private boolean slow(int index) {
        return slowdowns.of(index) > SLOW;
    }

    private double usualShare() {
        int[] sample = slowdowns.sample().toArray();
        double[] shares = IntStream.range(0, PARTS)
                .mapToDouble(part -> IntStream.range(part * sample.length / PARTS, (part + 1) * sample.length / PARTS)
                        .map(k -> slow(sample[k]) ? 1 : 0)
                        .average()
                        .orElse(0))
                .toArray();
        return Math.max(LEAST_USUAL, StatUtils.percentile(shares, USUAL_PERCENTILE));
    }

    /** The sum is held under a ceiling, so that it soon forgets one incident and can tell the next apart. */
    private List<Stretch> suspects(BitSet afterGap) {
        double usual = usualShare();
        double raised = 2 * usual + RISE;
        double ifSlow = Math.log(raised / usual);
        double ifNot = Math.log((1 - raised) / (1 - usual));
        List<Stretch> suspects = new ArrayList<>();
        double sum = 0;
        int first = 0;
        int last = -1;
        for (int i = 0; i <= log.size() && usual <= MOST_USUAL; i++) {
            if (sum <= 0 || i == log.size() || afterGap.get(i)) {
                if (last >= first) {
                    suspects.add(new Stretch(first, last));
                }
                sum = 0;
                first = i;
            }
            sum = Math.min(EVIDENCE, sum + (i < log.size() && slow(i) ? ifSlow : ifNot));
            last = sum >= EVIDENCE ? i : last;
        }
        return suspects;
    }

    private List<String> earliestRoutes(Stretch stretch, IntPredicate isSevere) {
        Map<String, List<Integer>> firsts = new LinkedHashMap<>();
        indexes(stretch).filter(isSevere).forEach(i -> {
            List<Integer> seen = firsts.computeIfAbsent(log.route(i), route -> new ArrayList<>());
            if (seen.size() < ROUTE_EVIDENCE) {
                seen.add(i);
            }
        });
        return firsts.entrySet().stream()
                .filter(route -> route.getValue().size() == ROUTE_EVIDENCE)
                .sorted(Comparator.comparingInt(route -> route.getValue().get(0)))
                .limit(ROUTES_NAMED)
                .map(Map.Entry::getKey)
                .toList();
    }

    private double seconds(Stretch stretch) {
        return log.arrival(stretch.last()) - log.arrival(stretch.first());
    }

    private static int size(Stretch stretch) {
        return stretch.last() - stretch.first() + 1;
    }

    private static IntStream indexes(Stretch stretch) {
        return IntStream.rangeClosed(stretch.first(), stretch.last());
    }

    private static long count(Stretch stretch, IntPredicate which) {
        return indexes(stretch).filter(which).count();
    }
}
