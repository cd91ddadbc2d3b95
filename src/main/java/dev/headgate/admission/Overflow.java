package dev.headgate.admission;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Tells those who really hold a unit from those who wait in the pool itself. While the gate does not enforce, it grants every
 * claim at once, and the pool serves them in order of arrival.
 */
final class Overflow {
    /** A claim that has left stays here until it is the oldest. */
    private final Deque<Claim> claims = new ArrayDeque<>();

    private int waiting;

    /** Seconds that claims have waited for a unit, here or in the gate, before they got one. */
    double waited;

    int waiting() {
        return waiting;
    }

    /** The claim counts as in use already. */
    void granted(Claim claim, Bulkhead pool, double now) {
        if (pool.size() > 0 && pool.inUse() - waiting > pool.size()) {
            claim.overflows = true;
            claims.add(claim);
            waiting++;
        } else {
            hold(claim, now);
        }
    }

    private void hold(Claim claim, double now) {
        claim.overflows = false;
        claim.heldFrom = now;
        claim.share().usage.take(now);
        waited += now - claim.asked;
    }

    /** The claim no longer counts as in use. */
    void released(Claim claim, Bulkhead pool, double now) {
        if (claim.overflows) {
            claim.overflows = false;
            waited += now - claim.asked;
            waiting--;
        } else {
            claim.share().usage.give(now);
        }
        for (Claim next; (next = claims.peek()) != null; claims.remove()) {
            if (next.overflows) {
                if (pool.inUse() - waiting >= pool.size()) {
                    break;
                }
                waiting--;
                hold(next, now);
            }
        }
    }
}
