package dev.headgate.gate.lending;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.headgate.daemon.Threads;
import dev.headgate.gate.Gate;
import dev.headgate.gate.Resource;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Keeps one resource in step with its pool: the size, the timeout, and the connections that are out.
 *
 * <p>A connection can go back without its wrapper being closed: through a statement, by eviction, or as abandoned. So
 * each caller, and a timer for those who already wait, compares the loans with the pool's own count and ends the surplus.
 */
public final class Ledger<C> {
    /** The longest that a waiter goes without a connection that came back unseen, or that a resize added. */
    private static final long AUDIT_MILLIS = 50;

    /** The timer's thread ends after this long without loans, so a ledger needs no closing. */
    private static final long IDLE_MILLIS = 10_000;

    /** What HikariCP takes for no timeout: 24 days. */
    private static final long FOREVER_MILLIS = Integer.MAX_VALUE;

    /** A resource cannot lose its size, so a pool whose limit is lifted gets one that no database reaches. */
    private static final int LIFTED_SIZE = 100_000;

    private final Gate gate;
    private final String name;
    private final @Nullable Pool pool;
    private final Predicate<C> closed;
    private final Set<Loan> loans = ConcurrentHashMap.newKeySet();
    private final ScheduledThreadPoolExecutor timer;
    private final AtomicBoolean auditDue = new AtomicBoolean();
    private final AtomicBoolean warned = new AtomicBoolean();
    private volatile @Nullable Told told;

    /** What the gate was last told of the pool. Telling it takes its lock, so only changes are told. */
    private record Told(int size, long timeoutMillis, Resource resource) {}

    /** With no {@code pool} it is a dependency of unknown size. */
    public Ledger(Gate gate, String name, @Nullable Pool pool, Predicate<C> closed) {
        if (name.isBlank()) {
            throw new IllegalArgumentException("a connection pool's name cannot be blank");
        }
        this.gate = gate;
        this.name = name;
        this.pool = pool;
        this.closed = closed;
        timer = new ScheduledThreadPoolExecutor(1, Threads.daemons("headgate-pool-" + name));
        timer.setKeepAliveTime(IDLE_MILLIS, MILLISECONDS);
        timer.allowCoreThreadTimeOut(true);
    }

    /** One connection that is out. */
    public final class Loan {
        private final Resource.Use use;
        private final WeakReference<C> connection;
        private final long since = System.nanoTime();

        private Loan(Resource.Use use, C connection) {
            this.use = use;
            this.connection = new WeakReference<>(connection);
        }

        /** Call it before the pool has the connection back, or an audit would take the loan for a surplus. */
        public void returning() {
            loans.remove(this);
        }

        /** Call it once the pool has the connection back, so that the next caller finds it there. */
        public void returned() {
            use.close();
        }

        private boolean gone() {
            C held = connection.get();
            return held == null || closed.test(held);
        }

        private void writeOff() {
            if (loans.remove(this)) {
                abandon(use);
            }
        }
    }

    /** The resource, brought into step with the pool. */
    public Resource resource() {
        if (pool == null) {
            return gate.resource(name);
        }
        if (!loans.isEmpty() && loans.size() > pool.active().getAsInt()) {
            writeOffSurplus(pool);
        }
        Told last = told;
        return last != null
                        && last.size() == pool.size().getAsInt()
                        && last.timeoutMillis() == pool.timeoutMillis().getAsLong()
                ? last.resource()
                : tell(pool);
    }

    private synchronized Resource tell(Pool changed) {
        int size = changed.size().getAsInt();
        if (size < 1 && told == null) {
            return gate.resource(name);
        }
        long timeout = changed.timeoutMillis().getAsLong();
        Resource resource = gate.resource(name, size < 1 ? LIFTED_SIZE : size)
                .timeout(Duration.ofMillis(timeout < 0 ? FOREVER_MILLIS : Math.max(1, timeout)));
        told = new Told(size, timeout, resource);
        return resource;
    }

    /** Shows the gate the pool before its first use. */
    public void open() {
        try {
            resource();
        } catch (RuntimeException | LinkageError e) {
            fault(e);
        }
    }

    /** Gives the connection in its wrapper, or as it is if that fails. */
    public C lend(Resource.Use use, C connection, Function<Loan, C> wrapper) {
        try {
            Loan loan = new Loan(use, connection);
            C wrapped = wrapper.apply(loan);
            loans.add(loan);
            scheduleAudit();
            return wrapped;
        } catch (RuntimeException | LinkageError e) {
            fault(e);
            abandon(use);
            return connection;
        }
    }

    /** Ends a use whose length says nothing of the usual hold time. */
    public static void abandon(Resource.Use use) {
        use.failed();
        use.close();
    }

    /** For the exception that the driver's users expect. */
    public String refusal(Throwable cause) {
        return name + " - Connection is not available: " + cause.getMessage();
    }

    /** Says once that the adapter itself has failed. The caller then goes on without the gate. */
    public void fault(Throwable cause) {
        if (!warned.getAndSet(true)) {
            LoggerFactory.getLogger(Ledger.class)
                    .warn("Cannot keep count of the connections of {}, so its callers pass the gate by", name, cause);
        }
    }

    private synchronized void writeOffSurplus(Pool counted) {
        // Only a loan that is out both before and after the pool is asked is certain to be in its count.
        List<Loan> out = new ArrayList<>(loans);
        int active = counted.active().getAsInt();
        out.retainAll(loans);
        int surplus = out.size() - active;
        if (surplus <= 0) {
            return;
        }
        // An evicted connection does not say that it is closed, so the oldest loans stand for such ones.
        out.sort(Comparator.comparingLong(loan -> loan.since));
        List<Loan> suspects = new ArrayList<>(out.stream().filter(Loan::gone).toList());
        out.removeAll(suspects);
        suspects.addAll(out);
        suspects.stream().limit(surplus).forEach(Loan::writeOff);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // An audit reports its own faults.
    private void scheduleAudit() {
        if (!auditDue.get() && auditDue.compareAndSet(false, true)) {
            timer.schedule(this::audit, AUDIT_MILLIS, MILLISECONDS);
        }
    }

    private void audit() {
        try {
            if (pool == null) {
                loans.stream().filter(Loan::gone).forEach(Loan::writeOff);
            } else {
                resource();
            }
        } catch (RuntimeException | LinkageError e) {
            fault(e);
            loans.forEach(Loan::writeOff);
        }
        auditDue.set(false);
        if (!loans.isEmpty()) {
            scheduleAudit();
        }
    }
}
