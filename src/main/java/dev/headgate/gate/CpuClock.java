package dev.headgate.gate;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;

/** The calling thread's CPU time in nanoseconds, or -1 where it is not measured, as on a virtual thread. */
enum CpuClock {
    OFF,
    THREAD;

    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    static CpuClock of(boolean wanted) {
        return wanted && THREADS.isCurrentThreadCpuTimeSupported() ? THREAD : OFF;
    }

    long read() {
        try {
            return this == OFF ? -1 : THREADS.getCurrentThreadCpuTime();
        } catch (UnsupportedOperationException onVirtualThread) {
            return -1;
        }
    }
}
