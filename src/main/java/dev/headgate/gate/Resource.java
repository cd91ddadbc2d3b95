package dev.headgate.gate;

import dev.headgate.admission.Bulkhead;
import dev.headgate.admission.Rules;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Something that requests wait for: a pool of so many units, or a dependency whose capacity is not known. While the gate
 * enforces, its waiters queue here, in order of worth, and no route can take all of it. Otherwise every use is granted at
 * once, so this is no semaphore. Thread-safe.
 *
 * <pre>{@code
 * Resource pool = gate.resource("db", 10);
 * try (Resource.Use use = pool.acquire()) { … }
 * }</pre>
 */
public final class Resource {
    private final Admissions admissions;
    private final Waits waits;
    private final String name;
    private final Kind kind;
    private volatile int size;
    private volatile double timeout = Bulkhead.DEFAULT_TIMEOUT;
    private volatile @Nullable Books books;

    /** One unit, or one call. What a request has not closed by its end is given back for it. */
    public interface Use extends AutoCloseable {
        /** Says that it ended in an error, so that its time is not taken for the usual. Call it before closing. */
        void failed();

        /** Any thread may close it, and closing it again does nothing. */
        @Override
        void close();
    }

    enum Kind {
        WATCHED,
        EXECUTOR,
        WORKERS,
        /** One dependency too many. Its uses pass unseen. */
        UNWATCHED
    }

    /** A bulkhead belongs to one instance of the rules, and a fault replaces that. */
    private record Books(Rules rules, Bulkhead bulkhead) {}

    Resource(Admissions admissions, Waits waits, String name, Kind kind) {
        this.admissions = admissions;
        this.waits = waits;
        this.name = name;
        this.kind = kind;
    }

    public String name() {
        return name;
    }

    /** Sets the longest that any use waits, which should be what the pool itself would allow. By default 30 s. */
    public Resource timeout(Duration longestWait) {
        if (longestWait.isNegative()) {
            throw new IllegalArgumentException("the timeout of " + name + " cannot be negative");
        }
        timeout = (double) longestWait.getSeconds() + longestWait.getNano() / 1e9;
        configure();
        return this;
    }

    /**
     * Waits for a unit, on a platform or a virtual thread: for the request that this thread works for, or else as
     * background work. That, and a request that has already used a resource, is refused a pool's unit only at the timeout.
     *
     * @throws RefusedException if it gets none
     */
    public Use acquire() throws InterruptedException {
        Passage request = admissions.current();
        Turn turn = admissions.acquire(this, request == null ? admissions.threadsBackground() : request);
        return turn.answer == null ? turn : waits.await(turn.answer, turn::abandon);
    }

    /**
     * As {@link #acquire}, for this permit's request, and without holding a thread. The future fails with
     * {@link RefusedException}, and otherwise behaves as that of {@link Gate#acquireAsync(String)}.
     */
    public CompletableFuture<Use> acquireAsync(Permit permit) {
        return later(admissions.acquire(this, permit.passage()));
    }

    /** Likewise for the request that this thread works for, or else as background work. */
    public CompletableFuture<Use> acquireAsync() {
        return later(ask());
    }

    Turn ask() {
        Passage request = admissions.current();
        return admissions.acquire(this, request == null ? admissions.background() : request);
    }

    private CompletableFuture<Use> later(Turn turn) {
        return turn.answer == null ? CompletableFuture.completedFuture(turn) : waits.later(turn.answer, turn::abandon);
    }

    boolean watched() {
        return kind != Kind.UNWATCHED;
    }

    /** 0 for a dependency. */
    int size() {
        return size;
    }

    void resize(int units) {
        if (units != size) {
            size = units;
            configure();
        }
    }

    private void configure() {
        admissions.guard.change(rules -> bulkheadIn(rules).configure(size, timeout));
    }

    Bulkhead bulkheadIn(Rules rules) {
        Books known = books;
        return known != null && known.rules == rules ? known.bulkhead : open(rules);
    }

    private synchronized Bulkhead open(Rules rules) {
        Books known = books;
        if (known == null || known.rules != rules) {
            Bulkhead bulkhead = switch (kind) {
                case EXECUTOR -> Bulkhead.ofExecutor(name, size);
                case WORKERS -> Bulkhead.ofWorkers(name, size);
                case WATCHED, UNWATCHED -> new Bulkhead(name, size);
            };
            bulkhead.configure(size, timeout);
            known = new Books(rules, bulkhead);
            books = known;
        }
        return known.bulkhead;
    }

    /** For figures that any thread may read. */
    Bulkhead bulkhead() {
        return bulkheadIn(admissions.guard.rules());
    }

    @Override
    public String toString() {
        return name;
    }
}
