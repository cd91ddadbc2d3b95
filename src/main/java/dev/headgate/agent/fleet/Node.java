package dev.headgate.agent.fleet;

import dev.headgate.agent.service.Services;
import dev.headgate.control.NodeController;
import dev.headgate.control.Snapshot;
import dev.headgate.control.predict.Background;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.diagnosis.IncidentLog;
import dev.headgate.estimate.NodeEstimator;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Event;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.InForce;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** One server's controller and its latest decision. Thread-safe. */
public final class Node {
    /** Bytes beside the estimator's: the controller, decisions, history, meters, and their text during a scrape. */
    static final long OVERHEAD = 165_000;

    /** A proxy's log names several services in turn. Its node stays with one until that has been silent for so long. */
    private static final double LOYALTY_SECONDS = 30;

    private static final int CHANGES_KEPT = 12;
    private static final int EVENTS_BETWEEN_WEIGHINGS = 16;

    /** Decisions after which a node is taken to have reached its size. */
    private static final int GROWING = 60;

    private static final Logger LOG = LoggerFactory.getLogger(Node.class);

    public record Change(double time, String reason) {}

    private final String name;
    private final Background background;
    private final Deque<Change> changes = new ArrayDeque<>();
    private final IncidentLog incidents = new IncidentLog();
    private final History history = new History();
    private final Presence presence;
    private ControlSettings settings;
    private NodeController controller;
    private volatile String service = "";

    /** When its service was last named, by its own clock. */
    private double named = Double.NEGATIVE_INFINITY;

    private volatile @Nullable Snapshot view;
    private volatile Optional<InForce> inForce = Optional.empty();
    private long lateBefore;
    private long shedBefore;

    private final long reserved;
    private volatile long bytes = OVERHEAD;
    private volatile int age;
    private int windowRequests = NodeEstimator.WINDOW_REQUESTS;
    private int accepted;

    /** {@code reserved} is the heap that it is expected to grow to. */
    Node(String name, ControlSettings settings, Background background, long reserved, int round) {
        presence = new Presence(round);
        this.reserved = reserved;
        this.name = name;
        this.settings = settings;
        this.background = background;
        controller = new NodeController(name, settings, background);
    }

    public String name() {
        return name;
    }

    Presence presence() {
        return presence;
    }

    synchronized void accept(Event event) {
        controller.accept(event);
        if (!service.isEmpty() && service.equals(event.service())) {
            named = event.end();
        }
        if (++accepted % EVENTS_BETWEEN_WEIGHINGS == 0) {
            weigh();
        }
    }

    /** Empty if it has named none. */
    public String service() {
        return service;
    }

    /** Whether this event moves it to another service. */
    boolean movedBy(Event event) {
        if (event.service().isEmpty() || event.service().equals(service)) {
            return false;
        }
        synchronized (this) {
            return Math.abs(event.end() - named) > LOYALTY_SECONDS;
        }
    }

    synchronized void join(Event first, ControlSettings own) {
        service = first.service();
        named = first.end();
        reconfigure(own);
    }

    synchronized void reconfigure(ControlSettings next) {
        if (!next.equals(settings)) {
            settings = next;
            controller.reconfigure(next);
            limitWindow(windowRequests);
        }
    }

    /** Its server runs no more than this many at once. */
    public synchronized void setCeiling(int most) {
        controller.setCeiling(most);
    }

    /** Empty where no actuator sets its server. */
    public void setInForce(Optional<InForce> limit) {
        inForce = limit;
    }

    public Optional<InForce> inForce() {
        return inForce;
    }

    synchronized void adopt(NodeController peer) {
        controller.adopt(peer);
    }

    /** Requests so far that have shown their cost. */
    synchronized long answered() {
        return controller.estimator().answered();
    }

    private void weigh() {
        bytes = OVERHEAD + controller.estimator().bytes();
    }

    /** About how much of the heap it holds. */
    long bytes() {
        return bytes;
    }

    /** The same, or what it is expected to grow to. */
    long promised() {
        return age < GROWING ? Math.max(bytes, reserved) : bytes;
    }

    synchronized void limitWindow(int requests) {
        windowRequests = requests;
        controller.estimator().limitWindow(requests);
        weigh();
    }

    synchronized void advance(double clock) {
        controller.advance(clock);
    }

    /** Starts again, because the node's clock has jumped. */
    synchronized void reset() {
        lateBefore = late();
        shedBefore = shed();
        controller = new NodeController(name, settings, background);
        limitWindow(windowRequests);
    }

    /** At {@code clock} of the node's own time, stamped with {@code time}. */
    synchronized Decision decide(double clock, double time, boolean hurried, Services services) {
        Decision own = controller.decide(clock, hurried).at(time);
        Decision sized = service.isEmpty() ? own : services.sizing(service).applyTo(own, service);
        Decision decision = inForce.map(limit -> limit.applyTo(sized)).orElse(sized);
        if (view().filter(last -> last.decision().state() == decision.state()).isEmpty()
                || decision.reason().contains("; changed ")) {
            changes.addFirst(new Change(time, decision.reason()));
            if (changes.size() > CHANGES_KEPT) {
                changes.removeLast();
            }
        }
        Snapshot latest = controller.snapshot(decision, lateBefore, shedBefore);
        view = latest;
        history.add(latest);
        for (IncidentLog.Line line : incidents.add(latest.diagnosis(), time)) {
            LOG.atLevel(line.warning() ? Level.WARN : Level.INFO)
                    .log("Node {}: {}", BadInputException.quote(name), line.text());
        }
        age = Math.min(GROWING, age + 1);
        weigh();
        return decision;
    }

    /** Empty before the first decision. */
    public Optional<Snapshot> view() {
        return Optional.ofNullable(view);
    }

    /** The decisions that changed something, newest first. */
    public synchronized List<Change> changes() {
        return List.copyOf(changes);
    }

    public IncidentLog incidents() {
        return incidents;
    }

    public synchronized History.Points history() {
        return history.points();
    }

    public synchronized <T> T inspect(Function<NodeController, T> question) {
        return question.apply(controller);
    }

    public synchronized long late() {
        return lateBefore + controller.estimator().late();
    }

    public synchronized long shed() {
        return shedBefore + controller.estimator().shed();
    }
}
