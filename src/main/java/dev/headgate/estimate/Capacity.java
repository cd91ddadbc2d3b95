package dev.headgate.estimate;

import java.util.ArrayList;
import java.util.List;
/** How many requests the server works on at once at full speed, whether its cores or a pool behind it set the limit. */
public final class Capacity {
    private static final int SMALLEST_BATCH = 20;
    private static final int BATCH = 50;
    private static final int MOST_SAMPLES = 150;
    private static final int PROBE_BATCHES = 5;

    /** Work this many times the demand means that requests block. */
    private static final double BLOCKING = 1.3;

    /** What is known of the knee. */
    public enum Knowledge {
        /** Requests have never been seen to slow each other. */
        NONE,
        /** They seem to, on little evidence. */
        SUSPECTED,
        KNOWN,
        /** Runs changed while the gate was full: only letting more in can tell a slow dependency from lost capacity. */
        PROBING
    }

    private final double cores;
    private final KneeEvidence evidence = new KneeEvidence();
    private final List<Sample> batch = new ArrayList<>();
    private double knee = Double.POSITIVE_INFINITY;
    private double expected = Double.NaN;
    private double peak = 1;
    private double recentPeak = 1;
    private double work;
    private double demand;
    private int sinceFull = Integer.MAX_VALUE / 2;
    private int sinceProbe = Integer.MAX_VALUE / 2;
    private int probeInterval = PROBE_BATCHES;

    /** {@code cores} is the operator's figure, or NaN. */
    Capacity(double cores) {
        this.cores = cores;
    }

    public Knowledge knowledge() {
        if (given() && !blocking()) {
            return Knowledge.KNOWN;
        }
        if (Double.isFinite(evidence.highest())) {
            return evidence.certain() || given() ? Knowledge.KNOWN : Knowledge.SUSPECTED;
        }
        return given() ? Knowledge.KNOWN : sinceProbe < PROBE_BATCHES ? Knowledge.PROBING : Knowledge.NONE;
    }

    /** Requests at once at full speed. Where no knee has been seen, the most that have run at once. */
    public double slots() {
        return Double.isFinite(knee()) ? knee() : Math.ceil(peak);
    }

    /** The slots in terms of demand, which leaves out time blocked. */
    public double cores() {
        return given() ? cores : blocking() ? slots() * demand / work : slots();
    }

    /** The most that have run at once in the last few seconds. */
    public double recentPeak() {
        return recentPeak;
    }

    public boolean given() {
        return !Double.isNaN(cores);
    }

    /** The knee with which to recover work; infinite if there seems to be none. */
    double knee() {
        if (!given()) {
            return knee;
        }
        return blocking() ? Math.max(cores, Math.min(knee, Math.rint(cores * work / demand))) : cores;
    }

    private boolean blocking() {
        return work > BLOCKING * demand;
    }

    /** Takes a settled stretch: its requests before their work is recovered, and the most that ran at once. */
    void observe(List<Sample> samples, Overlap overlap, int running) {
        peak = Math.max(Math.max(1, running), 0.998 * peak);
        recentPeak = Math.max(Math.max(1, running), 0.7 * recentPeak);
        if (given() && !blocking()) {
            return;
        }
        int stride = samples.size() / MOST_SAMPLES + 1;
        for (int i = 0; i < samples.size(); i += stride) {
            Sample sample = samples.get(i);
            if (sample.typical() && sample.ran()) {
                batch.add(sample);
            }
        }
        if (batch.size() >= SMALLEST_BATCH) {
            int parts = batch.size() >= BATCH ? 2 : 1;
            for (int part = 0; part < parts; part++) {
                weigh(batch.subList(part * batch.size() / parts, (part + 1) * batch.size() / parts), overlap);
            }
            batch.clear();
            sinceProbe++;
            choose();
        }
    }

    /** Takes the sums over a stretch's typical requests, once their work is recovered. */
    void recovered(double workSum, double demandSum) {
        work = 0.5 * work + workSum;
        demand = 0.5 * demand + demandSum;
    }

    /** The start of the oldest run whose overlap is still needed. */
    double oldestNeeded() {
        return batch.stream().mapToDouble(sample -> sample.event.start()).min().orElse(Double.POSITIVE_INFINITY);
    }

    private void weigh(List<Sample> samples, Overlap overlap) {
        boolean full = 2 * samples.stream().filter(sample -> sample.event.waited() > 0).count() > samples.size();
        sinceFull = full ? 0 : sinceFull + 1;
        // At a full gate the limit sets the overlap, so a change of limit is an experiment worth remembering.
        evidence.begin(sinceFull < 4 ? 0.85 : 0);
        samples.forEach(sample -> evidence.add(sample, overlap));
        if (evidence.compared() < 5) {
            return;
        }
        double change = full && evidence.certain() && narrow() && sinceProbe > probeInterval ? evidence.levelChange(knee) : 1;
        if (change == 1) {
            evidence.end(1);
            return;
        }
        probeInterval = sinceProbe > 4 * probeInterval ? PROBE_BATCHES : 2 * probeInterval;
        sinceProbe = 0;
        expected = knee / change;
        evidence.clear();
    }

    private boolean narrow() {
        return evidence.highest() <= 2 * evidence.lowest() || Double.isFinite(expected);
    }

    private void choose() {
        double lowest = evidence.lowest();
        double highest = evidence.highest();
        if (Double.isInfinite(highest)) {
            knee = sinceProbe < PROBE_BATCHES ? Math.max(knee, lowest) : Double.POSITIVE_INFINITY;
        } else if (highest <= 2 * lowest) {
            expected = Double.NaN;
            knee = evidence.plausible(knee) && Math.abs(Math.log(knee / evidence.likeliest())) < 0.2 ? knee : evidence.likeliest();
        } else if (Double.isFinite(expected)) {
            knee = Math.max(lowest, Math.min(Math.rint(expected), highest));
        } else {
            // Every overlap seen so far was beyond the knee. A lower limit will show whether it still is.
            double likeliest = evidence.likeliest();
            knee = evidence.plausible(1) ? Math.max(1, Math.min(likeliest, Math.rint(highest / 2.5))) : likeliest;
        }
    }
}
