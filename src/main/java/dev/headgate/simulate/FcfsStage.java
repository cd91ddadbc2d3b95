package dev.headgate.simulate;

import java.util.Arrays;

/** Servers that take requests in the order offered: Lindley's recursion, as Kiefer and Wolfowitz extend it. */
public final class FcfsStage {
    /** When each server is next free, as a binary heap. */
    private final double[] free;

    public FcfsStage(int servers) {
        free = new double[servers];
        Arrays.fill(free, Double.NEGATIVE_INFINITY);
    }

    double nextFree() {
        return free[0];
    }

    /** Books a server, and says when the request starts. */
    public double start(double arrival, double demand) {
        double start = Math.max(arrival, free[0]);
        int at = 0;
        for (int child = 1; child < free.length; child = 2 * at + 1) {
            child += child + 1 < free.length && free[child + 1] < free[child] ? 1 : 0;
            if (free[child] >= start + demand) {
                break;
            }
            free[at] = free[child];
            at = child;
        }
        free[at] = start + demand;
        return start;
    }
}
