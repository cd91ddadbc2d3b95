package dev.headgate.actuate;

import dev.headgate.wire.Decision;
import dev.headgate.wire.Threads;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps an actuator in step with the current decisions, on its own thread, and restores the server at the end. */
public final class Actuation implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Actuation.class);
    private static final long PERIOD_MILLIS = 100;
    private static final long RECHECK_NANOS = 1_000_000_000;

    private record Leased(Decision decision, long until) {}

    private final Actuator actuator;
    private final Map<String, Leased> leases = new ConcurrentHashMap<>();
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(Threads.daemons("headgate-actuator"));
    private final AtomicLong failures = new AtomicLong();
    private Map<String, Decision> applied = Map.of();
    private long appliedAt;
    private String lastFailure = "";

    @SuppressWarnings("FutureReturnValueIgnored") // The task ends with its executor.
    public Actuation(Actuator actuator) {
        this.actuator = actuator;
        thread.scheduleWithFixedDelay(this::step, 0, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** Never blocks. A decision that is warming, or not to be enforced, leaves the server its own limits. */
    public void offer(Decision decision) {
        if (decision.enforce() && decision.state() == Decision.State.CONTROLLING) {
            leases.put(decision.node(), new Leased(decision, System.nanoTime() + (long) (decision.ttl() * 1e9)));
        } else {
            leases.remove(decision.node());
        }
    }

    public long failures() {
        return failures.get();
    }

    private void step() {
        long now = System.nanoTime();
        leases.values().removeIf(lease -> now - lease.until() > 0);
        Map<String, Decision> current = new TreeMap<>();
        leases.forEach((node, lease) -> current.put(node, lease.decision()));
        // Applying again now and then notices a reload, and retries a failure.
        if (!current.equals(applied) || now - appliedAt > RECHECK_NANOS) {
            applied = current;
            appliedAt = now;
            apply(current);
        }
    }

    private void apply(Map<String, Decision> decisions) {
        try {
            actuator.apply(decisions);
            lastFailure = "";
        } catch (IOException | RuntimeException e) {
            failures.incrementAndGet();
            String failure = String.valueOf(e.getMessage());
            if (!failure.equals(lastFailure)) {
                LOG.warn("Cannot set {}: {}", actuator.name(), failure);
            }
            lastFailure = failure;
        }
    }

    @Override
    public synchronized void close() {
        if (!thread.isShutdown()) {
            leases.clear();
            thread.execute(() -> apply(Map.of()));
            Threads.stop(thread);
        }
    }
}
