package dev.headgate.model.twostate;

import dev.headgate.model.Require;

/** The leading terms of each policy's means as switching becomes slow, for a stable queue whose heavy load exceeds 1. */
public record SlowSwitching(TwoStateQueue queue) {
    private static final int LAS_STEPS = 4000;

    public SlowSwitching {
        Require.that(queue.load() < 1 && queue.heavyLoad() > 1, "these limits need transient overload");
    }

    /** Theorem 2. */
    public TwoStateQueue.ByClass fcfsWaits() {
        return backlog(queue.arrivalRate() / queue.lightRate(), queue.heavyLoad());
    }

    /** The mean work present in each state of the fluid queue with these loads. */
    private TwoStateQueue.ByClass backlog(double lightLoad, double heavyLoad) {
        double light = queue.lightShare();
        double unit = (heavyLoad - 1) / ((1 - light * lightLoad - (1 - light) * heavyLoad) * queue.switchRate());
        return new TwoStateQueue.ByClass((1 - light) / light * (heavyLoad - 1) * unit, (1 - lightLoad) * unit);
    }

    /** Theorem 3: the same for LCFS, preemptive LCFS and OPT, under which heavy requests hold all the backlog. */
    public double lcfsHeavyWait() {
        return queue.mean(fcfsWaits()) / heavyShareOfTime();
    }

    private double heavyShareOfTime() {
        return (1 - queue.lightShare()) * queue.heavyLoad();
    }

    /** Lemma 4. */
    public double optLightResponse() {
        return 1 / (queue.lightRate() - queue.arrivalRate());
    }

    /** Lemma 4. */
    public double preemptiveLcfsLightResponse() {
        return (1 - heavyShareOfTime()) / (queue.lightRate() * (1 - queue.load()));
    }

    /** Lemma 4 with Corollary 2: a light request waits out the busy period of whichever request it finds running. */
    public double lcfsLightResponse() {
        double p = queue.lightShare();
        double lambda = queue.arrivalRate();
        double light = queue.lightRate();
        double heavy = queue.heavyRate();
        double lightLoad = lambda / light;
        double growth = (1 - p) / p * (queue.heavyLoad() - queue.load()) / (1 - queue.load());
        double afterLight = (1 + growth * (lambda - heavy) / (light - heavy)) / (light - lambda);
        double survives = 1 - (1 - lightLoad) * (heavy / lambda) / (1 - lambda / (light + lambda - heavy));
        double afterHeavy = light / (heavy * (light - lambda)) * (1 + growth * survives);
        double behindHeavy = (1 - p) * (lambda - heavy) / ((1 - p) * lambda + (p - queue.load()) * heavy);
        return behindHeavy * (1 - lightLoad) * afterHeavy + lightLoad * afterLight + 1 / light;
    }

    /** Theorem 4, averaged over each class's demands. Of heavy requests, only those large enough to overload a heavy run count. */
    public TwoStateQueue.ByClass lasResponses() {
        double p = queue.lightShare();
        double heavyRun = 1 / (p * queue.switchRate());
        double step = 30 / queue.heavyRate() / LAS_STEPS;
        double light = 0;
        double heavy = 0;
        for (int i = 0; i < LAS_STEPS; i++) {
            double size = (i + 0.5) * step;
            double lightLoad = truncatedLoad(queue.lightRate(), size);
            double heavyLoad = truncatedLoad(queue.heavyRate(), size);
            if (heavyLoad > 1) {
                TwoStateQueue.ByClass work = backlog(lightLoad, heavyLoad);
                double spare = 1 - p * lightLoad - (1 - p) * heavyLoad;
                light += density(queue.lightRate(), size) * step * work.light() / spare;
                heavy += density(queue.heavyRate(), size)
                        * step
                        * (heavyRun + (work.heavy() + (heavyLoad - 1) * heavyRun) / spare);
            } else {
                light += density(queue.lightRate(), size) * step * lasAmongLight(size);
            }
        }
        return new TwoStateQueue.ByClass(light, heavy);
    }

    /** The response to a request of this size in M/M/1 under LAS. */
    private double lasAmongLight(double size) {
        double rate = queue.lightRate();
        double spare = 1 - truncatedLoad(rate, size);
        double residual = queue.arrivalRate() * (1 - Math.exp(-rate * size) * (1 + rate * size)) / (rate * rate);
        return (residual / spare + size) / spare;
    }

    private double truncatedLoad(double rate, double size) {
        return -Math.expm1(-rate * size) * queue.arrivalRate() / rate;
    }

    private static double density(double rate, double size) {
        return rate * Math.exp(-rate * size);
    }
}
