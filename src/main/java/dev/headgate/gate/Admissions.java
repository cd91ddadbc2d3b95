package dev.headgate.gate;

import static java.util.Objects.requireNonNull;

import dev.headgate.admission.Rules;
import dev.headgate.admission.Terms;
import dev.headgate.gate.adapter.FailOpen;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.decision.Discipline;
import dev.headgate.wire.decision.Limits;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Takes requests, and their uses of resources, through the gate's rules, and gives those their clock. Thread-safe. */
final class Admissions {
    /** No limit. Its wait is endless so that those who are waiting when it comes into force start, and do not expire. */
    static final Limits OPEN =
            Limits.singleClass(Integer.MAX_VALUE, Discipline.FIFO, Integer.MAX_VALUE, Double.POSITIVE_INFINITY);

    /** How a request's caller would wait at the door. */
    enum Waiting {
        NEVER,
        ON_THREAD,
        WITHOUT_THREAD
    }

    final Guard guard;
    volatile Overrides overrides = Overrides.NONE;
    volatile IntSupplier workerQueue = () -> 0;
    private final FailOpen failOpen = new FailOpen(Gate.class, "the server's queue for a worker goes unseen");
    private final LongSupplier nanoTime;
    private final long origin;
    private final Outbox outbox = new Outbox();
    private final AtomicLongArray refusals = new AtomicLongArray(2 * Limits.MAX_CLASSES);
    private final CpuClock cpuClock;

    /** A thread's work outside any request. The rules refer to it for as long as it holds anything. */
    @SuppressWarnings("ThreadLocalUsage") // Each gate has its own.
    private final ThreadLocal<WeakReference<Passage>> background = new ThreadLocal<>();

    private volatile Limits limits;
    private volatile boolean probes = true;
    private volatile double tickedAt;
    private final AtomicInteger leaked = new AtomicInteger();

    /** What fresh rules have to be told. */
    private Consumer<Rules> orders = rules -> {};

    private Consumer<Rules> workers = rules -> {};

    Admissions(Limits own, CpuClock cpuClock, LongSupplier nanoTime) {
        this.cpuClock = cpuClock;
        this.nanoTime = nanoTime;
        origin = nanoTime.getAsLong();
        limits = own;
        guard = new Guard(() -> new Rules(own));
    }

    /** Seconds since the gate was built. */
    double now() {
        return (nanoTime.getAsLong() - origin) * 1e-9;
    }

    /** Starts, queues or refuses the request. Unless it has started, it has an {@link Passage#answer}. */
    Passage enter(String route, Terms terms, Waiting waiting) {
        Passage passage = new Passage(this, route, overrides.applyTo(route, terms), now());
        if (waiting == Waiting.ON_THREAD) {
            passage.waitsOnThread();
        }
        guard.change(rules -> {
            passage.rules = rules;
            if (!rules.arrive(passage, waiting != Waiting.NEVER)) {
                CompletableFuture<Permit> answer = new CompletableFuture<>();
                guard.waits(passage);
                passage.answer = answer;
            }
        });
        return passage;
    }

    void finish(Passage passage, boolean streams) {
        double now = now();
        guard.locked(() -> {
            if (passage.closed) {
                return;
            }
            passage.closed = true;
            passage.ended = now;
            boolean failed = passage.outcome == Outcome.ERROR;
            if (failed && passage.useRefused) {
                refusal(passage, Outcome.REJECTED);
            } else if (Double.isNaN(passage.started())) {
                outbox.countDropped(1);
            } else if (!passage.exempt()) {
                outbox.add(passage);
            }
            if (!guard.follows(passage.rules)) {
                return;
            }
            if (streams) {
                guard.rules().detach(passage, now);
            } else {
                guard.rules().finish(passage, failed, now);
            }
        });
    }

    /** Takes a caller that has gone out of the queue, and frees the slot that it may just have been given. */
    @SuppressWarnings("FutureReturnValueIgnored") // A refusal needs no handling.
    void abandon(Passage passage) {
        double now = now();
        guard.change(rules -> {
            if (passage.rules == rules) {
                rules.withdraw(passage, now);
            }
        });
        requireNonNull(passage.answer).thenAccept(permit -> {
            permit.failed();
            permit.close();
        });
    }

    /** Called by the rules, under the lock. */
    void refused(Passage passage, Outcome outcome) {
        passage.ended = now();
        passage.retryAfter = guard.rules().retryAfter(passage, passage.ended);
        refusal(passage, outcome);
        guard.answered(passage);
    }

    private void refusal(Passage passage, Outcome outcome) {
        passage.outcome = outcome;
        refusals.incrementAndGet(2 * limits.classOf(passage.route()) + (outcome == Outcome.REJECTED ? 0 : 1));
        outbox.add(passage);
    }

    /** The request that this thread works for, if it is one of this gate's and has not ended. */
    @Nullable
    Passage current() {
        Passage passage = Permit.current();
        return passage != null && passage.admissions == this && passage.running() && !passage.closed ? passage : null;
    }

    /** Stands for all that this thread does outside any request, so that it is known to hold one unit when it asks for two. */
    Passage threadsBackground() {
        WeakReference<Passage> last = background.get();
        Passage passage = last == null ? null : last.get();
        if (passage == null || !guard.follows(passage.rules)) {
            passage = background();
            background.set(new WeakReference<>(passage));
        }
        return passage;
    }

    Passage background() {
        Passage passage = new Passage(this, "", Terms.NONE, now());
        passage.rules = guard.rules();
        return passage;
    }

    /** Grants, queues or refuses a use. Unless it is granted, it has an {@link Turn#answer}. */
    Turn acquire(Resource resource, Passage passage) {
        Rules seen = guard.rules();
        Passage asker = passage.rules == seen ? passage : background();
        Turn turn = new Turn(resource, seen, asker, now());
        guard.change(rules -> {
            if (rules != seen || !resource.watched()) {
                return;
            }
            asker.asks(turn);
            if (!rules.acquire(turn)) {
                CompletableFuture<Resource.Use> answer = new CompletableFuture<>();
                guard.waits(turn);
                turn.answer = answer;
            }
        });
        return turn;
    }

    /** Gives a unit back. A use that is still waiting leaves the queue, and is answered as if it had been granted. */
    void release(Turn turn, boolean failed) {
        double now = now();
        guard.change(rules -> {
            if (turn.rules == rules) {
                if (turn.answer != null && !turn.answer.isDone()) {
                    guard.answered(turn);
                }
                turn.end(now);
                rules.release(turn, failed, now);
            }
        });
    }

    void enforce(Limits next) {
        order(next, rules -> rules.enforce(next, now()));
    }

    /** {@code shadow} is what would be enforced, if there is a decision. */
    void observe(Limits own, @Nullable Limits shadow) {
        order(own, rules -> rules.observe(own, shadow, now()));
    }

    private synchronized void order(Limits inForce, Consumer<Rules> next) {
        orders = next;
        limits = inForce;
        guard.change(next);
    }

    synchronized void setWorkers(int count) {
        workers = rules -> rules.setWorkers(count);
        guard.change(workers);
    }

    synchronized void setProbes(boolean pass) {
        probes = pass;
        guard.change(rules -> rules.setProbes(pass));
    }

    boolean passes(String route) {
        return Rules.passes(limits, probes, route);
    }

    /** Expires and starts whoever is due. */
    void tick() {
        tickedAt = now();
        if (guard.fault != null) {
            recover();
        }
        int queued = queuedForWorkers();
        guard.change(rules -> {
            rules.setBacklog(queued, now());
            leaked.addAndGet(rules.tick(now()));
        });
    }

    private int queuedForWorkers() {
        Integer queued = failOpen.attempt(() -> workerQueue.getAsInt());
        return queued == null ? 0 : Math.max(0, queued);
    }

    /** How many permits and units have been taken back since the last call, from holders that never gave them up. */
    int takeLeaked() {
        return leaked.getAndSet(0);
    }

    private synchronized void recover() {
        guard.recover(workers.andThen(rules -> rules.setProbes(probes)).andThen(orders));
    }

    /** Does the timer's work if that has not been done for so many seconds. */
    void tickIfOverdue(double seconds) {
        if (now() - tickedAt > seconds) {
            tick();
        }
    }

    /** The requests that have ended since the last call, in that order. */
    List<Passage> drain() {
        AtomicReference<List<Passage>> ended = new AtomicReference<>(List.of());
        guard.locked(() -> ended.set(outbox.drain()));
        return requireNonNull(ended.get());
    }

    void countDropped(long events) {
        outbox.countDropped(events);
    }

    long dropped() {
        return outbox.dropped();
    }

    long refusals(RefusedException.Cause cause, int priorityClass) {
        return refusals.get(2 * priorityClass + (cause == RefusedException.Cause.REJECTED ? 0 : 1));
    }

    Limits limits() {
        return limits;
    }

    CpuClock cpuClock() {
        return cpuClock;
    }
}
