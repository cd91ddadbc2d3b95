package dev.headgate.proxy;

import static java.util.Objects.requireNonNull;

import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts what the proxy could not pass on, and logs each kind now and then. Thread-safe. */
public final class Faults {
    private static final Logger LOG = LoggerFactory.getLogger(Proxy.class);
    private static final long QUIET_NANOS = 10_000_000_000L;

    public enum Kind {
        BAD_REQUEST("Refused a malformed request"),
        TOO_MANY_CONNECTIONS("Closed a new connection"),
        UPSTREAM_FAILED("The upstream failed"),
        TIMEOUT("A request timed out");

        private final String words;

        Kind(String words) {
            this.words = words;
        }
    }

    private record Tally(AtomicLong count, AtomicLong saidAt) {}

    private final Map<Kind, Tally> tallies = new EnumMap<>(Kind.class);

    Faults() {
        for (Kind kind : Kind.values()) {
            tallies.put(kind, new Tally(new AtomicLong(), new AtomicLong(System.nanoTime() - QUIET_NANOS)));
        }
    }

    /** {@code cause} must hold nothing of a request, which may have secrets. */
    void count(Kind kind, String cause) {
        Tally tally = requireNonNull(tallies.get(kind));
        long count = tally.count().incrementAndGet();
        long now = System.nanoTime();
        long last = tally.saidAt().get();
        if (now - last >= QUIET_NANOS && tally.saidAt().compareAndSet(last, now)) {
            LOG.warn("{} ({} so far): {}", kind.words, count, cause);
        }
    }

    public long of(Kind kind) {
        return requireNonNull(tallies.get(kind)).count().get();
    }
}
