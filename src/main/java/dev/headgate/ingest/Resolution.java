package dev.headgate.ingest;

/** Works out, from the events themselves, whether their stamps were cut to seconds or milliseconds. */
final class Resolution {
    private static final int ENOUGH = 20;

    private boolean seconds = true;
    private boolean millis = true;
    private boolean tied;
    private double last = Double.NaN;
    private int seen;

    void observe(double stamp) {
        seconds &= stamp == Math.rint(stamp);
        millis &= Math.abs(stamp * 1e3 - Math.rint(stamp * 1e3)) < 4e-4;
        tied |= stamp == last;
        last = stamp;
        seen = Math.min(seen + 1, ENOUGH);
    }

    /** 0 if they seem exact. Round stamps with no ties may be a timer's, and are left alone. */
    double step() {
        return seen < ENOUGH || !tied ? 0 : seconds ? 1 : millis ? 1e-3 : 0;
    }
}
