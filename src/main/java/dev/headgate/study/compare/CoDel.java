package dev.headgate.study.compare;

import dev.headgate.simulate.Admission;
import dev.headgate.simulate.Request;
import dev.headgate.simulate.Server;
import dev.headgate.wire.Outcome;
import java.util.ArrayDeque;
import java.util.Deque;

/** A fixed concurrency behind a queue that turns LIFO and impatient when it has not emptied within an interval. */
final class CoDel implements Admission {
    private final int concurrency;
    private final double interval;
    private final double target;
    private final Deque<Request> queue = new ArrayDeque<>();
    private double lastEmpty;

    CoDel(int concurrency, double interval, double target) {
        this.concurrency = concurrency;
        this.interval = interval;
        this.target = target;
    }

    @Override
    public void arrived(Request request, Server server) {
        lastEmpty = queue.isEmpty() ? server.now() : lastEmpty;
        queue.addLast(request);
        finished(request, server);
    }

    @Override
    public void finished(Request request, Server server) {
        boolean standing = server.now() - lastEmpty > interval;
        while (!queue.isEmpty() && server.now() - queue.getFirst().arrival() > (standing ? target : interval)) {
            server.refuse(queue.removeFirst(), Outcome.EXPIRED);
        }
        while (!queue.isEmpty() && server.running() < concurrency) {
            server.start(standing ? queue.removeLast() : queue.removeFirst());
        }
    }
}
