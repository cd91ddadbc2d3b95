package dev.headgate.admission;

/**
 * One pool or dependency as the gate sees it. The last three figures are totals so far.
 *
 * @param size 0 if it is not known
 * @param limit infinite for none
 * @param waiting in the gate, or in the pool itself
 * @param waited seconds
 */
public record ResourceState(
        String name, int size, double limit, int inUse, int waiting, long uses, double waited, long refused) {}
