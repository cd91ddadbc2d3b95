package dev.headgate.diagnosis;

/**
 * What became of some requests. Each is offered once, as soon as it is known to be in time or not, so one that hangs counts
 * while it hangs.
 *
 * @param missed late or refused
 * @param failed in an error, within the objective
 * @param refused some of which may have been missed earlier
 * @param served answered, in time or not
 */
public record Counts(long offered, long missed, long failed, long refused, long served) {
    public static final Counts NONE = new Counts(0, 0, 0, 0, 0);

    /** Counts until it is taken. Not thread-safe. */
    public static final class Counter {
        public long offered;
        public long missed;
        public long failed;
        public long refused;
        public long served;

        public boolean isEmpty() {
            return offered + refused + served == 0;
        }

        public Counts take() {
            Counts counts = new Counts(offered, missed, failed, refused, served);
            offered = missed = failed = refused = served = 0;
            return counts;
        }
    }

    Counts plus(Counts other) {
        return new Counts(
                offered + other.offered,
                missed + other.missed,
                failed + other.failed,
                refused + other.refused,
                served + other.served);
    }

    long late() {
        return Math.max(0, missed - refused);
    }

    /** Late, refused or failed. */
    public long lost() {
        return missed + failed;
    }

    public double share(long some) {
        return offered == 0 ? 0 : (double) some / (double) offered;
    }

    public double refusedShare() {
        return share(Math.min(refused, missed));
    }
}
