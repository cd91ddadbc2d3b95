package dev.headgate.gate.rules;

import static java.util.Objects.requireNonNull;

import dev.headgate.wire.ClassLimit;
import dev.headgate.wire.Discipline;
import dev.headgate.wire.Limits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The requests that wait for a slot: who is let in, who expires and who goes next. Not thread-safe.
 *
 * <p>A class earns its {@code share} in credit at every start that finds it waiting, and a whole credit buys the next
 * slot ahead of the classes above it. Times are seconds on any clock that does not go back.
 */
public final class WaitingRoom<W extends Waiter> {
    private final Consumer<W> onExpiry;
    private Limits limits;
    private Line[] lines;
    private int size;

    /** One class's waiters, from oldest to newest. */
    private static final class Line {
        ClassLimit limit;

        @Nullable
        Waiter oldest;

        @Nullable
        Waiter newest;

        double credit;

        Line(ClassLimit limit) {
            this.limit = limit;
        }
    }

    public WaitingRoom(Limits limits, Consumer<W> onExpiry) {
        this.onExpiry = onExpiry;
        this.limits = limits;
        this.lines = linesFor(limits);
    }

    private static Line[] linesFor(Limits limits) {
        return limits.classes().stream().map(Line::new).toArray(Line[]::new);
    }

    public int size() {
        return size;
    }

    public Limits limits() {
        return limits;
    }

    /** Changes the limits. Those who wait keep their age, and move to their route's new class. */
    public void setLimits(Limits next) {
        Limits last = limits;
        limits = next;
        if (next.classes().size() == lines.length
                && next.defaultClass() == last.defaultClass()
                && next.routes().equals(last.routes())) {
            for (int k = 0; k < lines.length; k++) {
                lines[k].limit = next.classes().get(k);
            }
            return;
        }
        List<Waiter> waiters = new ArrayList<>(size);
        Line[] fresh = linesFor(next);
        for (int k = 0; k < lines.length; k++) {
            for (Waiter waiter = lines[k].oldest; waiter != null; waiter = waiter.newer) {
                waiters.add(waiter);
            }
            fresh[Math.min(k, fresh.length - 1)].credit = lines[k].credit;
        }
        waiters.sort(Comparator.comparingDouble(waiter -> waiter.since));
        lines = fresh;
        size = 0;
        for (Waiter waiter : waiters) {
            waiter.priorityClass = next.classOf(waiter.route);
            append(waiter);
        }
    }

    /** Queues the request, unless as many are waiting as its class allows. */
    public boolean offer(W waiter, double now) {
        waiter.since = now;
        waiter.priorityClass = limits.classOf(waiter.route);
        int queueLimit = lines[waiter.priorityClass].limit.queueLimit();
        if (size >= queueLimit) {
            expire(now);
        }
        if (size >= queueLimit) {
            return false;
        }
        append(waiter);
        return true;
    }

    /** Takes the request that is owed a free slot, or null if none is left waiting. */
    public @Nullable W poll(double now) {
        expire(now);
        Line first = null;
        Line owed = null;
        for (Line line : lines) {
            if (line.oldest != null) {
                first = first == null ? line : first;
                line.credit += line.limit.share();
                if (line.credit >= 1 && (owed == null || line.credit > owed.credit)) {
                    owed = line;
                }
            }
        }
        Line chosen = owed == null ? first : owed;
        if (chosen == null) {
            return null;
        }
        chosen.credit = Math.max(0, chosen.credit - 1);
        return unlink(requireNonNull(limits.discipline() == Discipline.FIFO ? chosen.oldest : chosen.newest));
    }

    /** Drops those who have waited longer than their class allows. */
    public void expire(double now) {
        for (Line line : lines) {
            while (line.oldest != null && now - line.oldest.since > line.limit.maxWait()) {
                onExpiry.accept(unlink(line.oldest));
            }
        }
    }

    /** Takes out a request that has given up. False if it was no longer waiting. */
    public boolean remove(W waiter) {
        if (!waiter.queued) {
            return false;
        }
        unlink(waiter);
        return true;
    }

    private void append(Waiter waiter) {
        Line line = lines[waiter.priorityClass];
        waiter.older = line.newest;
        waiter.newer = null;
        if (line.newest == null) {
            line.oldest = waiter;
        } else {
            line.newest.newer = waiter;
        }
        line.newest = waiter;
        waiter.queued = true;
        size++;
    }

    @SuppressWarnings("unchecked") // Only offer(W) adds waiters.
    private W unlink(Waiter waiter) {
        Line line = lines[waiter.priorityClass];
        if (waiter.older == null) {
            line.oldest = waiter.newer;
        } else {
            waiter.older.newer = waiter.newer;
        }
        if (waiter.newer == null) {
            line.newest = waiter.older;
        } else {
            waiter.newer.older = waiter.older;
        }
        waiter.older = null;
        waiter.newer = null;
        waiter.queued = false;
        size--;
        return (W) waiter;
    }
}
