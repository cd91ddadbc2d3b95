package dev.headgate.estimate;

import java.util.DoubleSummaryStatistics;
import java.util.List;

/**
 * The way out of a collapse. When runs alone outlast the objective and requests keep piling up, those that end say too
 * little for a fit. Nearly all are missed anyway, so the limit is cut to where Little's law would put runs well within
 * the objective, and the requests that start after the pile has drained say whether the cut helped.
 */
final class Descent {
    private static final int PILING_SECONDS = 3;
    private static final int FEWEST_TRIED = 10;
    private static final int REST_SECONDS = 600;

    /** What a second has shown. */
    enum Verdict {
        NONE,
        /** The cut is in force, and has not yet been judged. */
        CUTTING,
        HELPED,
        /** The server is slow however few run. */
        USELESS
    }

    private final double objective;
    private DoubleSummaryStatistics tried = new DoubleSummaryStatistics();
    private double slots;
    private double runBefore;
    private double drainedAt = Double.NaN;
    private double throughput;
    private int lastRunning;
    private int piling;
    private int resting;

    Descent(double objective) {
        this.objective = objective;
    }

    /** The knee to assume while cutting. */
    double slots() {
        return slots;
    }

    Verdict observe(List<Sample> samples, int running, double meanRun, double knee) {
        List<Sample> ran = samples.stream().filter(Sample::ran).toList();
        if (runBefore > 0) {
            return judge(ran, running, meanRun);
        }
        boolean gateFull =
                2 * ran.stream().filter(sample -> sample.event.waited() > 0).count() > ran.size();
        boolean growing = running - lastRunning > 0.1 * ran.size();
        lastRunning = running;
        throughput = 0.5 * (throughput + ran.size());
        resting = meanRun > objective ? Math.max(0, resting - 1) : 0;
        piling = meanRun > objective && (growing || gateFull) && !ran.isEmpty() ? piling + 1 : 0;
        double target = Math.max(1, throughput * objective / 4);
        if (piling < PILING_SECONDS || resting > 0 || knee < 2 * target || running < 4 * target + FEWEST_TRIED) {
            return Verdict.NONE;
        }
        slots = target;
        runBefore = meanRun;
        drainedAt = Double.NaN;
        tried = new DoubleSummaryStatistics();
        return Verdict.CUTTING;
    }

    private Verdict judge(List<Sample> ran, int running, double meanRun) {
        if (Double.isNaN(drainedAt) && running <= 2.5 * slots + 3 && !ran.isEmpty()) {
            drainedAt = ran.get(ran.size() - 1).end;
        }
        ran.stream()
                .filter(sample -> sample.event.start() >= drainedAt)
                .forEach(sample -> tried.accept(sample.end - sample.event.start()));
        if (tried.getCount() < FEWEST_TRIED && meanRun > objective / 4) {
            return Verdict.CUTTING;
        }
        boolean helped = tried.getAverage() < runBefore / 2;
        runBefore = 0;
        piling = 0;
        resting = helped ? 0 : REST_SECONDS;
        return helped ? Verdict.HELPED : Verdict.USELESS;
    }
}
