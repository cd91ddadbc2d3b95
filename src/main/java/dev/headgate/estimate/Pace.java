package dev.headgate.estimate;

/**
 * How long one request ran, beside how many others. Both are logarithms.
 *
 * @param crowd the harmonic mean of the number running during its run
 * @param slowness its run, over its demand where that is known
 * @param level which of {@link KneeFit#KNEES} the number running was nearest when it started
 */
record Pace(Route route, float crowd, float slowness, boolean perDemand, int level, long serial) {

    static Pace of(Sample sample, Overlap overlap, long serial) {
        double start = sample.event.start();
        double run = sample.end - start;
        double size = sample.event.demand() > 0 ? sample.event.demand() : 1;
        return new Pace(
                sample.route(),
                (float) Math.log(overlap.crowd(start, sample.end)),
                (float) Math.log(run / size),
                sample.event.demand() > 0,
                KneeFit.indexOf(overlap.countAt(start)),
                serial);
    }
}
