package dev.headgate.ingest;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Counts bad input, and reports the first few and then ever fewer. Thread-safe. */
public final class Skipped {
    private static final int ALWAYS_SHOWN = 10;

    private final Consumer<String> report;
    private final AtomicLong count = new AtomicLong();

    public Skipped(Consumer<String> report) {
        this.report = report;
    }

    public void add(String place, String cause) {
        long number = count.incrementAndGet();
        if (number <= ALWAYS_SHOWN || Long.bitCount(number) == 1) {
            report.accept(place + ": " + cause
                    + (number < ALWAYS_SHOWN ? "; skipped" : "; skipped (" + number + " so far, not all shown)"));
        }
    }

    public long count() {
        return count.get();
    }
}
