package dev.headgate.admission;

import dev.headgate.wire.decision.Limits;

/**
 * The overall limit. A server's own, or one from an agent that plans nothing else, holds as it stands. Otherwise it is there
 * for the CPU, and the agent may have learned it wrongly, so it binds only while the CPU is short: a request that has run
 * while the CPU had room is blocked and gives up its slot, and a limit that keeps requests from an idle CPU is doubled.
 */
final class CpuLimit {
    /** From this share of the processors, the CPU is short. */
    private static final double SATURATED = 0.8;

    /** One such reading may be a collector's pause. */
    private static final int READINGS_IN_A_ROW = 2;

    /** If no slot has come back for so many readings, their holders may be streams, and the CPU busy with something else. */
    private static final int STALLED_READINGS = 20;

    private int concurrency;
    private int whileSaturated = Integer.MAX_VALUE;
    private int maxRunning = Integer.MAX_VALUE;
    private boolean forCpu;
    private int saturatedReadings;

    /** What the CPU has been found to have room for. */
    private int proven;

    /** Whether requests have waited ever since the last reading. */
    private boolean binding;

    /** Readings so far. Slots that were taken before {@code freedBefore} have been given up. */
    private int reading;

    private int freedBefore;
    private int returnedAt;

    /** Slots taken since the last reading, and before it. */
    private int recent;

    private int older;

    CpuLimit(Limits own) {
        concurrency = own.concurrency();
    }

    void set(Limits limits, boolean enforced) {
        concurrency = limits.concurrency();
        whileSaturated = limits.lanes().cpuLimit();
        maxRunning = limits.lanes().bounds().maxRunning();
        forCpu = enforced && limits.lanes().planned();
    }

    boolean saturated() {
        return saturatedReadings == READINGS_IN_A_ROW;
    }

    int slots() {
        return recent + older;
    }

    int limit() {
        int planned = saturatedReadings < READINGS_IN_A_ROW ? concurrency : Math.min(concurrency, whileSaturated);
        return forCpu ? Math.max(planned, proven) : planned;
    }

    /** Whether a request may start beside so many. One whose route only blocks needs no slot. */
    boolean admits(int running, boolean needsSlot) {
        return running < maxRunning && (!needsSlot || slots() < limit());
    }

    boolean needsSlot(Ticket ticket) {
        return !(forCpu && ticket.plan.blocks());
    }

    void take(Ticket ticket) {
        ticket.slot = reading;
        recent++;
    }

    void giveBack(Ticket ticket) {
        recent -= ticket.slot == reading ? 1 : 0;
        older -= ticket.slot >= freedBefore && ticket.slot < reading ? 1 : 0;
        returnedAt = ticket.slot >= freedBefore ? reading : returnedAt;
        ticket.slot = -1;
    }

    /** Gives up the slot of a request that is known to be blocked. True if it had one, and is to take one again. */
    boolean blocks(Ticket ticket) {
        boolean frees = forCpu && ticket.slot >= 0;
        if (frees) {
            giveBack(ticket);
        }
        return frees;
    }

    void nobodyWaits() {
        binding = false;
    }

    /** Takes the share of the processors that was used since the last call; NaN if that is not known. */
    void used(double share, boolean waiters) {
        saturatedReadings = share >= SATURATED ? Math.min(saturatedReadings + 1, READINGS_IN_A_ROW) : 0;
        if (saturatedReadings == READINGS_IN_A_ROW) {
            proven /= 2;
        } else if (saturatedReadings == 0 && binding && slots() >= limit()) {
            proven = (int) Math.min(2L * limit(), Limits.UNLIMITED);
        }
        if (forCpu && (saturatedReadings == 0 || reading - returnedAt > STALLED_READINGS)) {
            older = 0;
            freedBefore = reading;
            returnedAt = reading;
        }
        older += recent;
        recent = 0;
        reading++;
        binding = waiters;
    }
}
