package dev.headgate.estimate;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * How many requests the server works on at once at full speed, whether its cores or a pool behind it set the limit.
 *
 * <p>It is the knee of {@link KneeFit}, fitted to the newest runs at each level of overlap. A knee stands until they
 * speak against it, so a gate that holds the overlap constant for an hour changes nothing. A slower dependency also
 * lengthens runs while the overlap rises; so a knee is only suspected until requests of one moment show it among
 * themselves, or a full gate has tested it.
 */
public final class Capacity {
    private static final int SMALLEST_BATCH = 8;
    private static final int LARGEST_BATCH = 150;

    private static final int FIRST_TEST = 6;

    private static final int PROBE_BATCHES = 4;
    private static final int CONFIRMATIONS = 3;

    /** Work this many times the demand means that requests block. */
    public static final double BLOCKING = 1.3;

    /** What is known of the knee. */
    public enum Knowledge {
        /** Requests have not been seen to slow each other. */
        NONE,
        /** They seem to. */
        SUSPECTED,
        KNOWN,
        /** Runs changed while the gate was full: only letting more in can tell a slow dependency from lost capacity. */
        PROBING
    }

    private final double cores;
    private final double objective;
    private final Descent descent;
    private final Paces kept = new Paces();
    private final List<Pace> batch = new ArrayList<>();
    private LevelWatch watch = new LevelWatch();
    private long serial;
    private int waited;
    private double knee = Double.POSITIVE_INFINITY;
    private double expected = Double.NaN;
    private double peak = 1;
    private double lastPeak = 1;
    private double work;
    private double demand;
    private int confirmations;
    private int probing;
    private int testing;
    private int doubted;

    /** Whether measured demands account for the knee, which a slower dependency cannot imitate. */
    private boolean onCpu;

    private int untested;
    private int testInterval = FIRST_TEST;

    /** {@code cores} is the operator's figure, or NaN. */
    Capacity(double cores, double objective) {
        this.objective = objective;
        descent = new Descent(objective);
        this.cores = cores;
    }

    public Knowledge knowledge() {
        if (given()) {
            return Knowledge.KNOWN;
        }
        if (probing > 0 || testing > 0) {
            return Knowledge.PROBING;
        }
        if (Double.isInfinite(knee)) {
            return Knowledge.NONE;
        }
        return confirmations >= CONFIRMATIONS || onCpu ? Knowledge.KNOWN : Knowledge.SUSPECTED;
    }

    /** Requests at once at full speed. Where no knee has been seen, the most that have run at once. */
    public double slots() {
        return Double.isFinite(knee()) ? knee() : Math.ceil(peak);
    }

    /** The slots in terms of demand, which leaves out time blocked. */
    public double cores() {
        return given() ? cores : blocking() && Double.isFinite(knee) ? knee * demand / work : slots();
    }

    /** How many times the usual concurrency a probe needs: enough to make up for runs that have grown longer. */
    public double probeFactor() {
        return probing > 0 && knee > expected ? Math.max(2, Math.min(knee / expected, 8)) : 2;
    }

    /** The most that ran at once in the last second. */
    public double running() {
        return lastPeak;
    }

    public boolean given() {
        return !Double.isNaN(cores);
    }

    /** The knee with which to recover work; infinite if there seems to be none. */
    double knee() {
        if (!given()) {
            return knee;
        }
        return blocking()
                ? Math.max(
                        cores, Math.min(probing > 0 ? Double.POSITIVE_INFINITY : knee, onGrid(cores * work / demand)))
                : cores;
    }

    private boolean blocking() {
        return demand > 0 && work > BLOCKING * demand;
    }

    /**
     * Takes a settled stretch.
     *
     * @param running the most that ran at once
     * @param meanRun of recent requests
     */
    void observe(List<Sample> samples, Predicate<Sample> sure, Overlap overlap, int running, double meanRun) {
        boolean rising = running > 1.3 * lastPeak + 4;
        lastPeak = Math.max(1, running);
        peak = Math.max(lastPeak, 0.998 * peak);
        if (given() && !blocking()) {
            return;
        }
        if (descending(descent.observe(samples, running, meanRun, knee))) {
            return;
        }
        int stride = samples.size() / LARGEST_BATCH + 1;
        for (int i = 0; i < samples.size(); i += stride) {
            Sample sample = samples.get(i);
            if (sample.typical() && sample.ran() && overlap.covers(sample.event.start()) && sure.test(sample)) {
                batch.add(Pace.of(sample, overlap, serial++));
                waited += sample.event.waited() > 0 ? 1 : 0;
            }
        }
        if (batch.size() >= SMALLEST_BATCH) {
            weigh(2 * waited > batch.size(), rising, meanRun > objective / 2);
            batch.clear();
            waited = 0;
        }
    }

    private boolean descending(Descent.Verdict verdict) {
        if (verdict == Descent.Verdict.NONE) {
            return false;
        }
        forget(false);
        batch.clear();
        waited = 0;
        expected = Double.NaN;
        knee = verdict == Descent.Verdict.USELESS ? Double.POSITIVE_INFINITY : onGrid(descent.slots());
        confirmations = verdict == Descent.Verdict.CUTTING ? CONFIRMATIONS : 0;
        // The cut has put the overlap somewhere beyond the knee. A test at twice that, and the fit, will say where.
        untested = verdict == Descent.Verdict.HELPED ? FIRST_TEST : 0;
        testInterval = FIRST_TEST;
        testing = 0;
        return true;
    }

    /** Takes the sums over a stretch's typical requests, once their work is recovered. */
    void recovered(double workSum, double demandSum) {
        work = 0.5 * work + workSum;
        demand = 0.5 * demand + demandSum;
    }

    private void weigh(boolean gateFull, boolean rising, boolean tooSlow) {
        double change = confirmations >= CONFIRMATIONS ? watch.change(batch, knee) : 1;
        if (change != 1) {
            // This batch straddles the change, so it goes too.
            forget(gateFull);
            expected = knee / change;
            return;
        }
        KneeFit recent = new KneeFit(batch);
        // While a backlog drains, the requests that end are no fair sample.
        boolean draining = tooSlow || (gateFull && lastPeak > 3 * knee + 3);
        if (confirmations < CONFIRMATIONS && !draining && !recent.plausible(knee) && !recent.bounded()) {
            forget(gateFull);
        }
        if (confirmations <= 2 * CONFIRMATIONS && !draining && kept.contradicts(batch)) {
            // The runs kept from before a slower dependency make a knee out of nothing.
            kept.forgetBefore(serial - 3L * batch.size());
            confirmations = 0;
            knee = Double.POSITIVE_INFINITY;
        }
        // Once the knee is known, overlaps far beyond it say more of thrashing than of its place.
        kept.add(batch, confirmations > CONFIRMATIONS ? 4 * knee : Double.POSITIVE_INFINITY);
        KneeFit fit = kept.fit();
        double chosen = choose(fit, gateFull, tooSlow);
        chosen = tooSlow && lastPeak > 3 * knee + 3 ? Math.min(chosen, knee) : chosen;
        chosen = chosen < knee && confirmations > 2 * CONFIRMATIONS ? lowered(chosen, tooSlow) : chosen;
        doubted = chosen == knee && !fit.plausible(knee) ? doubted + 1 : 0;
        watch = chosen == knee ? watch : new LevelWatch();
        testInterval = chosen > 1.3 * knee || chosen < knee / 1.3 ? FIRST_TEST : testInterval;
        knee = chosen;
        onCpu = busyCores() == knee && (onCpu || (fit.bounded() && kept.someRanUnhindered()));
        boolean confirmed = fit.bounded()
                && !tooSlow
                && (gateFull || (recent.bounded() && !rising && batch.size() >= 4 * SMALLEST_BATCH));
        confirmations = Double.isInfinite(knee) ? 0 : confirmations + (confirmed ? 1 : 0);
        scheduleTest(gateFull && !tooSlow && !onCpu);
    }

    /** A knee learned from runs alone may be too low, which a full gate would hide. It is tested ever more rarely. */
    private void scheduleTest(boolean inDoubt) {
        testing = Math.max(0, testing - 1);
        untested += inDoubt && Double.isFinite(knee) ? 1 : 0;
        if (untested > testInterval) {
            untested = 0;
            testInterval *= 10;
            testing = PROBE_BATCHES - 1;
        }
    }

    /**
     * Too low a knee wastes capacity, so a settled one comes down a step at a time, each tested before the next. A
     * change of level upsets the fit as well, and the wait lets the watch call it one.
     */
    private double lowered(double chosen, boolean tooSlow) {
        boolean evident = tooSlow || chosen == busyCores();
        double step = KneeFit.KNEES[KneeFit.indexOf(knee) - 1];
        return doubted < CONFIRMATIONS && !(evident && chosen >= step)
                ? knee
                : evident ? chosen : Math.max(chosen, step);
    }

    private void forget(boolean gateFull) {
        kept.forgetBefore(Long.MAX_VALUE);
        watch = new LevelWatch();
        confirmations = 0;
        probing = gateFull ? PROBE_BATCHES : 0;
    }

    private double choose(KneeFit fit, boolean gateFull, boolean tooSlow) {
        boolean probed = probing > 0;
        probing = fit.bounded() ? 0 : Math.max(0, probing - 1);
        if (!fit.bounded()) {
            if (fit.plausible(1) && tooSlow && !probed) {
                // The overlap has been constant and runs are too long: only letting fewer in can say why.
                return Math.min(knee, onGrid(lastPeak / 2.5));
            }
            if (fit.plausible(knee) || Double.isInfinite(knee)) {
                return knee;
            }
            probing = gateFull ? PROBE_BATCHES : 0;
            return gateFull ? Math.min(fit.lowest(), onGrid(2 * knee)) : Double.POSITIVE_INFINITY;
        }
        double busyCores = busyCores();
        if (busyCores > 0 && fit.plausible(busyCores)) {
            return busyCores;
        }
        if (!fit.plausible(1) || fit.highest() <= 3) {
            expected = Double.NaN;
            boolean stands = fit.plausible(knee)
                    && knee > fit.likeliest() / 1.3
                    && (confirmations > CONFIRMATIONS || knee < 1.3 * fit.likeliest());
            return stands ? knee : fit.likeliest();
        }
        // Every overlap seen was beyond the knee. With no expectation of it, a lower limit will show where it is.
        if (Double.isFinite(expected)) {
            return Math.min(onGrid(expected), fit.highest());
        }
        return fit.plausible(knee) && !tooSlow
                ? knee
                : Math.min(
                        fit.plausible(knee) ? knee : fit.likeliest(), onGrid(Math.min(fit.highest(), lastPeak) / 2.5));
    }

    /** On the grid, and equal to the knee if near it; 0 if demands are not measured. */
    private double busyCores() {
        double busy = kept.busyCores();
        return !(busy > 0.7) ? 0 : Math.abs(Math.log(busy / knee)) < 0.15 ? knee : onGrid(busy);
    }

    private static double onGrid(double slots) {
        return KneeFit.KNEES[KneeFit.indexOf(Math.min(8192, 0.93 * slots))];
    }
}
