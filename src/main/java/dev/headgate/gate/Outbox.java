package dev.headgate.gate;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;

/** Ended requests on their way to the agent. Adding never blocks: beyond the bound, it counts a drop. */
final class Outbox {
    static final int CAPACITY = 65_536;

    private static final int STRIPES = 4;

    /** References from one stack's top to the next, so that each has its own cache line. */
    private static final int SPACING = 32;

    private final AtomicReferenceArray<Permit> tops = new AtomicReferenceArray<>((STRIPES + 1) * SPACING);
    private final LongAdder dropped = new LongAdder();

    void add(Permit permit) {
        int stripe = (int) Thread.currentThread().getId();
        for (int full = 0; full < STRIPES; ) {
            int index = (1 + ((stripe + full) & (STRIPES - 1))) * SPACING;
            Permit top = tops.get(index);
            permit.below = top;
            permit.depth = top == null ? 1 : top.depth + 1;
            if (permit.depth > CAPACITY / STRIPES) {
                full++;
            } else if (tops.compareAndSet(index, top, permit)) {
                return;
            }
        }
        permit.below = null;
        dropped.increment();
    }

    /** Empties the box. Each thread's requests come out in the order in which they ended. */
    List<Permit> drain() {
        Permit[] stacks = new Permit[STRIPES];
        int count = 0;
        for (int stripe = 0; stripe < STRIPES; stripe++) {
            Permit top = tops.getAndSet((1 + stripe) * SPACING, null);
            stacks[stripe] = top;
            count += top == null ? 0 : top.depth;
        }
        Permit[] permits = new Permit[count];
        for (Permit top : stacks) {
            for (Permit permit = top; permit != null; ) {
                permits[--count] = permit;
                Permit below = permit.below;
                permit.below = null;
                permit = below;
            }
        }
        return Arrays.asList(permits);
    }

    void countDropped(long events) {
        dropped.add(events);
    }

    long dropped() {
        return dropped.sum();
    }
}
