package dev.headgate.gate;

import dev.headgate.admission.ResourceState;
import dev.headgate.admission.Terms;
import dev.headgate.control.Snapshot;
import dev.headgate.daemon.Threads;
import dev.headgate.diagnosis.Reading;
import dev.headgate.diagnosis.Stance;
import dev.headgate.gate.Admissions.Waiting;
import dev.headgate.gate.adapter.Link;
import dev.headgate.page.GatePage;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Labels;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides, in nanoseconds and without waiting for the agent, whether a request runs now, waits or is refused.
 * Thread-safe. Without a current decision it applies the service's own limits, which by default are none.
 *
 * <pre>{@code
 * Gate gate = Gate.builder("web-1").agent(URI.create("http://127.0.0.1:9464")).build();
 * String page = gate.call("GET /items/{id}", () -> render(id));  // or throws RefusedException
 * }</pre>
 */
public final class Gate implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Gate.class);
    private static final long TICK_MILLIS = 10;
    private static final int DEFAULT_MAX_POOL = 1024;

    /** Whose limits are in force. */
    public enum Mode {
        /** There is no current decision: the service's own limits hold. */
        FALLBACK,
        /** The agent runs without {@code --enforce}, and the service's own limits hold; or the gate is switched off. */
        OBSERVING,
        ENFORCING
    }

    private final Admissions admissions;
    private final Follower follower;
    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(Threads.daemons("headgate-timer"));
    private final ScheduledExecutorService reporting =
            Executors.newSingleThreadScheduledExecutor(Threads.daemons("headgate-reporter"));
    private final ScheduledExecutorService monitoring =
            Executors.newSingleThreadScheduledExecutor(Threads.daemons("headgate-monitor"));
    private final Monitor monitor;
    private final Waits waits;
    private final Resources resources;
    private final Reporter reporter;
    private final List<Consumer<Snapshot>> listeners;
    private volatile boolean workersFixed;
    private volatile OptionalInt workers = OptionalInt.empty();
    private final LongAdder badHeaders = new LongAdder();

    @SuppressWarnings("FutureReturnValueIgnored") // The tasks end with their executors.
    Gate(
            String node,
            String service,
            Admissions admissions,
            Follower.OwnBounds bounds,
            boolean agentIsLocal,
            boolean worksHere,
            Supplier<Link> link,
            List<Consumer<Snapshot>> listeners) {
        this.listeners = listeners;
        this.admissions = admissions;
        waits = new Waits(admissions);
        resources = new Resources(admissions, waits);
        follower = new Follower(node, admissions, resources, bounds, agentIsLocal);
        monitor = new Monitor(admissions, follower);
        reporter = new Reporter(node, service, admissions, link, follower::receive, monitor::diagnosis, worksHere);
        timer.scheduleWithFixedDelay(surviving(this::tick), TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
        monitoring.scheduleWithFixedDelay(surviving(monitor), 0, Monitor.POLL_MILLIS, TimeUnit.MILLISECONDS);
        reporting.scheduleWithFixedDelay(surviving(reporter), 0, Reporter.PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** An executor never again runs a periodic task that has thrown, even for a passing want of memory. */
    private static Runnable surviving(Runnable task) {
        return () -> {
            try {
                task.run();
            } catch (RuntimeException | Error e) {
                LOG.error("A background task of the gate failed and will run again", e);
            }
        };
    }

    /** {@code node} names this server to the agent. */
    public static GateBuilder builder(String node) {
        return new GateBuilder(node);
    }

    /**
     * Runs the work inside the gate and reports its CPU time. This is the form that cannot leak a permit. Called
     * within a request, as are the {@code acquire} methods that block, it is part of that request and never waits.
     *
     * @throws RefusedException if it was not let in
     */
    public <T> T call(String route, Callable<T> work) throws Exception {
        return within(acquire(route), work);
    }

    /** As {@link #call(String, Callable)}. */
    public <T> T call(Call call, Callable<T> work) throws Exception {
        return within(acquire(call), work);
    }

    private <T> T within(Permit permit, Callable<T> work) throws Exception {
        boolean failed = true;
        try (Permit.Scope scope = permit.enter()) {
            T result = work.call();
            failed = false;
            return result;
        } finally {
            try {
                if (failed) {
                    permit.failed();
                }
                permit.close();
            } catch (StackOverflowError e) {
                admissions.guard.fault = e;
            }
        }
    }

    /**
     * Waits for a slot, on a platform or a virtual thread. The permit is tied to no thread: for CPU time and stages to
     * be reported, use {@link #call} or {@link Permit#enter}.
     *
     * @throws RefusedException if it was not let in
     */
    public Permit acquire(String route) throws InterruptedException {
        return await(RouteNames.bounded(route), Terms.NONE, Waiting.ON_THREAD);
    }

    /** As {@link #acquire(String)}. */
    public Permit acquire(Call call) throws InterruptedException {
        return await(call.route(), call.terms(), Waiting.ON_THREAD);
    }

    /**
     * Takes a slot only if one is free now.
     *
     * @throws RefusedException if none is
     */
    public Permit acquireWithoutWaiting(String route) throws InterruptedException {
        return await(RouteNames.bounded(route), Terms.NONE, Waiting.NEVER);
    }

    /** As {@link #acquireWithoutWaiting(String)}. */
    public Permit acquireWithoutWaiting(Call call) throws InterruptedException {
        return await(call.route(), call.terms(), Waiting.NEVER);
    }

    private Permit await(String route, Terms terms, Waiting waiting) throws InterruptedException {
        Passage outer = admissions.current();
        if (outer != null) {
            return new Permit(outer, true);
        }
        Passage passage = admissions.enter(route, terms, waiting);
        return passage.answer == null
                ? new Permit(passage, false)
                : waits.await(passage.answer, () -> admissions.abandon(passage));
    }

    /**
     * Waits for a slot without holding a thread. The future fails with {@link RefusedException} if the request is not
     * let in. Cancelling it, or letting it time out, gives up the place in the queue. After a wait it completes on one
     * of a few threads of the gate's, so give blocking work to an executor of your own.
     */
    public CompletableFuture<Permit> acquireAsync(String route) {
        return later(admissions.enter(RouteNames.bounded(route), Terms.NONE, Waiting.WITHOUT_THREAD));
    }

    /** As {@link #acquireAsync(String)}. */
    public CompletableFuture<Permit> acquireAsync(Call call) {
        return later(admissions.enter(call.route(), call.terms(), Waiting.WITHOUT_THREAD));
    }

    private CompletableFuture<Permit> later(Passage passage) {
        return passage.answer == null
                ? CompletableFuture.completedFuture(new Permit(passage, false))
                : waits.later(passage.answer, () -> admissions.abandon(passage));
    }

    /** A pool of so many units, such as connections. The same name gives the same resource, which takes the new size. */
    public Resource resource(String name, int size) {
        return sized(name, size, Resource.Kind.WATCHED);
    }

    /**
     * For a proxy: the resource {@code workers}, which are those of the server behind it. Each request uses one for all of its work.
     * Whoever waits for one does so here and holds nothing, so this process's own are not scarce.
     */
    public Resource upstreamWorkers(int count) {
        workers(0);
        return sized("workers", count, Resource.Kind.WORKERS);
    }

    private Resource sized(String name, int size, Resource.Kind kind) {
        GateBuilder.requireName("a resource's name", name);
        if (size < 1) {
            throw new IllegalArgumentException("resource " + name + " must have 1 or more units, not " + size);
        }
        return resources.pool(name, size, kind);
    }

    /**
     * A dependency, whose capacity is not known. The same name gives the same resource, and asking is cheap. Up to 256
     * are watched; calls to any more pass unseen until one of those has been idle for a minute.
     */
    public Resource resource(String name) {
        return resources.dependency(RouteNames.bounded(name));
    }

    /** As {@link #pool(String, ThreadPoolExecutor, int, int)}, with 1 to 1,024 threads. */
    public ExecutorService pool(String name, ThreadPoolExecutor executor) {
        return pool(name, executor, 1, DEFAULT_MAX_POOL);
    }

    /**
     * Wraps a pool so that decisions resize it, within these bounds. Tasks given to the wrapper from within
     * {@link #call}, the servlet filter or {@link Permit#enter} are reported as stages of their request. Its threads are
     * a {@link Resource}, but a task is never refused: it is its route that is held back, on arrival.
     */
    public ExecutorService pool(String name, ThreadPoolExecutor executor, int minThreads, int maxThreads) {
        GateBuilder.requireName("a pool's name", name);
        GateBuilder.requireRange("a pool's threads", minThreads, maxThreads);
        if (executor.getQueue() instanceof SynchronousQueue) {
            throw new IllegalArgumentException("pool " + name + " has no queue, so shrinking it would reject tasks");
        }
        TaskQueue queue = new TaskQueue(executor, resources.executor(name), waits);
        ManagedPool pool = new ManagedPool(name, executor, queue, minThreads, maxThreads, admissions.cpuClock());
        follower.add(pool);
        return pool;
    }

    /** Whether requests of this route pass unseen, as probes and exempt routes do. */
    public boolean passes(String route) {
        return admissions.passes(RouteNames.bounded(route));
    }

    /** As {@link GateBuilder#workers}, for a server that starts after its gate. A count given to the builder stands. */
    public void workers(int count) {
        GateBuilder.requireWorkers(count);
        if (!workersFixed) {
            admissions.setWorkers(count);
            workers = OptionalInt.of(count);
        }
    }

    /**
     * Shows the gate how many requests wait in the server for a worker, which it asks a hundred times a second. Without that,
     * a route can take all of a few workers while it is still in time. The servlet filter asks its container.
     */
    public void workerQueue(IntSupplier length) {
        admissions.workerQueue = length;
    }

    void fixWorkers(int count) {
        workers(count);
        workersFixed = true;
    }

    /** The routes that the operator has exempted, pinned or given an objective. The set is the same until they change. */
    public Set<String> namedRoutes() {
        return follower.namedRoutes();
    }

    /**
     * For {@code GateMetrics}: shows it each decision of the agent in this process, if there is one. This method and its
     * argument are not part of the public API.
     */
    public void onLocalDecision(Consumer<Snapshot> listener) {
        listeners.add(listener);
    }

    /** Likewise for {@code GateMetrics}, once a second, and no part of the public API. */
    public void onReading(BiConsumer<Reading, List<ResourceState>> listener) {
        monitor.listeners.add(reading -> listener.accept(reading, resources.all()));
    }

    /**
     * The switch. Off takes effect at once, whatever the agent says: all who wait go on, and nobody waits or is refused, not even
     * under the service's own limits. On makes an agent in this process enforce, and gives any other its say again. It is
     * logged, and like the pins it lasts until the gate is closed.
     */
    public void enforce(boolean on) {
        follower.enforce(on);
    }

    /** Gives the route's requests this criticality from now on, whatever they or the settings state. */
    public void pin(String route, Criticality criticality) {
        follower.pin(route, Labels.of(criticality), pin -> new Overrides.Pin(criticality, false, pin.objective()));
    }

    /** Gives the route an objective of its own from now on. */
    public void pin(String route, Duration objective) {
        double seconds = GateBuilder.objectiveOf(objective).seconds();
        follower.pin(
                route,
                "in time within " + Durations.format(seconds),
                pin -> new Overrides.Pin(pin.criticality(), pin.exempt(), seconds));
    }

    /** Lets the route's requests pass unseen from now on, in place of any criticality that it was pinned to. */
    public void exempt(String route) {
        follower.pin(route, "exempt", pin -> new Overrides.Pin(null, true, pin.objective()));
    }

    /** Takes back all that {@code pin} and {@code exempt} have said of the route. */
    public void unpin(String route) {
        follower.pin(route, "as its settings have it", pin -> Overrides.Pin.NONE);
    }

    /**
     * The mode, the reason, the last incidents, the routes, the resources and the decision, as plain values for people to read.
     * Its keys may change.
     */
    public Map<String, Object> status() {
        return StatusMap.of(
                follower, monitor, workers, admissions.guard.rules().routes(admissions.now()), resources.all());
    }

    /** The same as one HTML document, which needs no other and reloads itself. It shows the names of routes. */
    public String statusPage() {
        return GatePage.of(status());
    }

    /** Whether {@link #enforce} has switched it off. */
    public boolean switchedOff() {
        return follower.stance() == Stance.SWITCHED_OFF;
    }

    public Mode mode() {
        return follower.mode();
    }

    /** The limit in force; {@link Integer#MAX_VALUE} for none. */
    public int concurrency() {
        return admissions.limits().concurrency();
    }

    /** 0 goes first. */
    public int priorityClass(String route) {
        return admissions.limits().classOf(RouteNames.bounded(route));
    }

    public int running() {
        return admissions.guard.rules().running();
    }

    public int waiting() {
        return admissions.guard.rules().waiting();
    }

    /** So far, in a class from 0 to 63. */
    public long refused(RefusedException.Cause cause, int priorityClass) {
        return admissions.refusals(cause, priorityClass);
    }

    /** A rough count of the requests, so far, that ran in observe mode but would have been refused. */
    public long wouldHaveRefused() {
        return admissions.guard.wouldRefuse();
    }

    /** Times, so far, that the gate's own rules failed. It then lets requests through, and starts afresh. */
    public long faults() {
        return admissions.guard.faults();
    }

    /** Events, so far, that did not reach the agent. */
    public long droppedEvents() {
        return admissions.dropped();
    }

    /** Decisions, so far, that were malformed or of an unknown version. */
    public long badDecisions() {
        return follower.ignored();
    }

    /** Headers, so far, that were named as trusted but had a malformed or huge value. */
    public long badHeaders() {
        return badHeaders.sum();
    }

    void countBadHeader() {
        badHeaders.increment();
    }

    /** Sends the last events, restores the pools, and lets every request through from now on. */
    @Override
    public synchronized void close() {
        if (!timer.isShutdown()) {
            // First, so that nobody waits for the last report.
            follower.stop();
            admissions.tick();
            timer.shutdownNow();
            monitoring.shutdown();
            waits.close();
            reporting.execute(reporter::close);
            Threads.stop(reporting);
        }
    }

    Admissions admissions() {
        return admissions;
    }

    private void tick() {
        follower.checkLease();
        admissions.tick();
        int freed = admissions.takeLeaked();
        if (freed > 0) {
            LOG.warn("Took back {} permits or units that had been held for ten minutes: close every one", freed);
        }
    }
}
