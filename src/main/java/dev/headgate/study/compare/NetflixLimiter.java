package dev.headgate.study.compare;

import static java.util.Objects.requireNonNull;

import com.netflix.concurrency.limits.Limit;
import com.netflix.concurrency.limits.limit.AIMDLimit;
import com.netflix.concurrency.limits.limit.Gradient2Limit;
import com.netflix.concurrency.limits.limit.VegasLimit;
import com.netflix.concurrency.limits.limit.WindowedLimit;
import dev.headgate.simulate.Admission;
import dev.headgate.simulate.Request;
import dev.headgate.simulate.Server;
import dev.headgate.wire.Outcome;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** One of Netflix's own limit algorithms, in simulated time, enforced as its limiters enforce it. */
public final class NetflixLimiter implements Admission {
    /** Its {@code LifoBlockingLimiter}'s default backlog. */
    private static final int BACKLOG = 100;

    /** The algorithms, with their default settings. AIMD is told the objective as its timeout. */
    public enum Algorithm {
        VEGAS,
        GRADIENT2,
        AIMD;

        public Limit create(double objective, boolean windowed) {
            Limit plain = switch (this) {
                case VEGAS -> VegasLimit.newDefault();
                case GRADIENT2 -> Gradient2Limit.newDefault();
                case AIMD ->
                    AIMDLimit.newBuilder()
                            .timeout(nanos(objective), TimeUnit.NANOSECONDS)
                            .build();
            };
            return windowed ? WindowedLimit.newBuilder().build(plain) : plain;
        }
    }

    private final Limit limit;
    private final double objective;
    private final double backlogTimeout;
    private final Deque<Request> backlog = new ArrayDeque<>();
    private final Map<Request, Integer> inFlightAtStart = new HashMap<>();

    /** A timeout of 0 means no queue. */
    NetflixLimiter(Limit limit, double objective, double backlogTimeout) {
        this.limit = limit;
        this.objective = objective;
        this.backlogTimeout = backlogTimeout;
    }

    @Override
    public void arrived(Request request, Server server) {
        expire(server);
        if (server.running() < limit.getLimit()) {
            start(request, server);
        } else if (backlogTimeout > 0 && backlog.size() < BACKLOG) {
            backlog.addLast(request);
        } else {
            server.refuse(request, Outcome.REJECTED);
        }
    }

    @Override
    public void finished(Request request, Server server) {
        double run = server.now() - request.start();
        limit.onSample(
                nanos(request.start()),
                Math.max(1, nanos(run)),
                requireNonNull(inFlightAtStart.remove(request)),
                run > objective);
        expire(server);
        while (!backlog.isEmpty() && server.running() < Math.max(1, limit.getLimit())) {
            start(backlog.removeLast(), server);
        }
    }

    private void start(Request request, Server server) {
        server.start(request);
        inFlightAtStart.put(request, server.running());
    }

    private void expire(Server server) {
        while (!backlog.isEmpty() && server.now() - backlog.getFirst().arrival() > backlogTimeout) {
            server.refuse(backlog.removeFirst(), Outcome.EXPIRED);
        }
    }

    private static long nanos(double seconds) {
        return (long) (seconds * 1e9);
    }
}
