package dev.headgate.gate;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;

/** The calling thread's CPU time in nanoseconds, or -1 where it is not measured, as on a virtual thread. */
enum CpuClock {
    OFF,
    THREAD;

    /** Loaded only when wanted: a trimmed runtime may lack java.management. */
    private static final class Management {
        static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();
    }

    static CpuClock of(boolean wanted) {
        try {
            return wanted && Management.THREADS.isCurrentThreadCpuTimeSupported() ? THREAD : OFF;
        } catch (LinkageError noManagement) {
            return OFF;
        }
    }

    long read() {
        try {
            return this == OFF ? -1 : Management.THREADS.getCurrentThreadCpuTime();
        } catch (UnsupportedOperationException onVirtualThread) {
            return -1;
        }
    }
}
