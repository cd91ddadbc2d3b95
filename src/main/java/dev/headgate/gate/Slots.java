package dev.headgate.gate;

import java.util.concurrent.atomic.AtomicLong;

/**
 * The count of running requests and whether any wait, in one word, so that a request that need not wait takes a slot
 * with one compare-and-set.
 *
 * <p>Requests are counted under the epoch in which they started. When an epoch ends, the count of the one before it is
 * dropped: that is how the slots of permits that were never closed come back, with no list of permits to keep.
 */
final class Slots {
    static final int NO_SLOT = -1;

    private static final int COUNT_BITS = 24;
    private static final long COUNT = (1L << COUNT_BITS) - 1;
    private static final int EPOCH_SHIFT = 2 * COUNT_BITS;
    private static final int EPOCHS = (1 << 14) - 1;
    private static final long WAITERS = 1L << 62;

    private final AtomicLong word = new AtomicLong();

    /** Takes a slot and gives its epoch, or {@link #NO_SLOT}. Only the waiting room may pass those who wait. */
    int take(int limit, boolean pastWaiters) {
        while (true) {
            long state = word.get();
            if (running(state) >= Math.min(limit, COUNT) || (!pastWaiters && (state & WAITERS) != 0)) {
                return NO_SLOT;
            }
            if (word.compareAndSet(state, state + 1)) {
                return epoch(state);
            }
        }
    }

    /** Gives a slot back, and says whether anyone waits for it. */
    boolean release(int epoch) {
        while (true) {
            long state = word.get();
            int age = (epoch(state) - epoch) & EPOCHS;
            if (word.compareAndSet(state, state - (age == 0 ? 1 : age == 1 ? 1L << COUNT_BITS : 0))) {
                return (state & WAITERS) != 0;
            }
        }
    }

    void setWaiters(boolean any) {
        word.updateAndGet(state -> any ? state | WAITERS : state & ~WAITERS);
    }

    /** Begins an epoch, and says how many slots had been held since before the last one. */
    int reclaim() {
        long last = word.getAndUpdate(state -> (state & WAITERS)
                | (long) ((epoch(state) + 1) & EPOCHS) << EPOCH_SHIFT
                | (state & COUNT) << COUNT_BITS);
        return (int) (last >> COUNT_BITS & COUNT);
    }

    int running() {
        return running(word.get());
    }

    private static int running(long state) {
        return (int) ((state & COUNT) + (state >> COUNT_BITS & COUNT));
    }

    private static int epoch(long state) {
        return (int) (state >> EPOCH_SHIFT) & EPOCHS;
    }
}
