package dev.headgate.control;

import dev.headgate.control.predict.Assessment;
import dev.headgate.control.predict.Background;
import dev.headgate.control.predict.TailModel;
import dev.headgate.control.resource.Finding;
import dev.headgate.control.resource.ResourceModels;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.estimate.Arrivals;
import dev.headgate.estimate.Measured;
import dev.headgate.estimate.NodeEstimator;
import dev.headgate.estimate.Payers;
import dev.headgate.estimate.Shift;
import dev.headgate.estimate.Window;
import dev.headgate.estimate.knee.Capacity;
import dev.headgate.model.twostate.TwoStateQueue;
import dev.headgate.simulate.Score;
import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.ClassLimit;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.Discipline;
import dev.headgate.wire.decision.Estimates;
import dev.headgate.wire.decision.Lanes;
import dev.headgate.wire.decision.Limits;
import dev.headgate.wire.decision.Prediction;
import dev.headgate.wire.decision.ResourceFigures;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The whole core for one node: events in, decisions out. Not thread-safe. */
public final class NodeController {
    /** Seconds between decisions. */
    public static final double INTERVAL = 1;

    public static final double LEASE = 10;

    private static final int WARM_REQUESTS = 40;
    private static final int FEWEST_REPLAYED = 10;
    private static final int WARMING_QUEUE = 10_000;
    private static final int WARMING_WAIT_OBJECTIVES = 10;
    private static final int TENANTS_SHOWN = 5;

    /** The outcome of the last review. {@code idleResponse} is the objective's figure on an idle server. */
    private record Review(Planner.Choice choice, Prediction replayed, double idleResponse) {}

    private final String node;
    private final TailModel tail;
    private final Reviews reviews = new Reviews();
    private final Holds holds = new Holds();
    private final Health health = new Health();
    private final OverallLimit overall = new OverallLimit();
    private final LanePlanner lanes = new LanePlanner();
    private ControlSettings settings;
    private NodeEstimator estimator;
    private Planner planner;
    private ResourceModels resources;
    private @Nullable Review review;
    private Limits planned;
    private Limits published;
    private Optional<TwoStateQueue> twoState = Optional.empty();

    public NodeController(String node, ControlSettings settings, Background background) {
        this.node = node;
        this.settings = settings;
        estimator = estimatorFor(settings);
        planner = new Planner(settings, estimator);
        resources = new ResourceModels(settings.objective(), settings.pins().objectives());
        tail = new TailModel(background);
        planned = generous();
        published = planned;
    }

    private static NodeEstimator estimatorFor(ControlSettings settings) {
        NodeEstimator estimator = new NodeEstimator(
                settings.cores(), settings.lateness(), settings.objective().seconds());
        estimator.setObjectives(settings.objective().seconds(), settings.pins().objectives());
        return estimator;
    }

    public void accept(Event event) {
        if (event instanceof Heartbeat beat) {
            holds.accept(beat);
            health.accept(beat);
        }
        if (!(event instanceof RequestEvent request && settings.pins().exempts(request.route()))) {
            estimator.accept(event);
        }
    }

    /** Takes new settings. What has been learned is kept, unless it rests on other cores or another lateness. */
    public void reconfigure(ControlSettings next) {
        if (Double.compare(next.cores(), settings.cores()) != 0 || next.lateness() != settings.lateness()) {
            estimator = estimatorFor(next);
        }
        settings = next;
        estimator.setObjectives(next.objective().seconds(), next.pins().objectives());
        planner = new Planner(next, estimator);
        resources = resources.with(next.objective(), next.pins().objectives());
        review = null;
        reviews.demand("the settings changed");
    }

    /** The server runs no more than this many at once, so thresholds are planned for no more. */
    public void setCeiling(int most) {
        overall.setCeiling(most);
    }

    /** Starts from what another replica of the same service knows of the routes. Neither may be in use meanwhile. */
    public void adopt(NodeController peer) {
        estimator.routes().adopt(peer.estimator.routes());
    }

    public NodeEstimator estimator() {
        return estimator;
    }

    /** Brings the estimates up to this time of the node's clock and decides nothing, as when reading a backlog. */
    public void advance(double clock) {
        Shift shift = estimator.advance(clock);
        health.advance(estimator, holds, settings, clock);
        if (shift != null) {
            reviews.demand(Reason.cause(shift));
            twoState = Optional.empty();
        }
    }

    /** The decision at this time of the node's clock. */
    public Decision decide(double clock) {
        return decide(clock, false);
    }

    /**
     * When {@code hurried}, a review that nothing but time calls for is put off. Any other is a quick one, which
     * replays the closed forms' proposal alone, on fewer requests; a full one follows when there is time.
     */
    public Decision decide(double clock, boolean hurried) {
        advance(clock);
        Lanes plans = lanes.plan(settings, estimator, holds, clock);
        overall.update(estimator, holds, clock);
        Assessment assessment = Assessment.of(
                        estimator.window(),
                        estimator.thinning(),
                        estimator.capacity().cores())
                .with(twoState);
        String cause = Reason.cause(Shift.CAPACITY);
        if (estimator.window().size() < FEWEST_REPLAYED) {
            lowerWithoutReplay();
        } else if (estimator.answered() >= WARM_REQUESTS && reviewDue(clock, hurried)) {
            assessment = hurried ? assessment : assessment.fitTwoState(estimator.window());
            cause = review(clock, assessment, hurried);
        }
        Review last = review;
        planned = last == null ? generous() : planned;
        Limits before = published;
        published = publish(planned, plans);
        holds.note(published.concurrency() < Limits.UNLIMITED, clock);
        Estimates estimates = assessment.estimates(0);
        List<Finding> findings = resources.find(estimator.resources(), clock, hurried);
        List<ResourceFigures> figures = findings.stream().map(Finding::figures).toList();
        String measured =
                health.diagnosis().summary() + Diagnosis.OUTLOOK + Reason.advice(findings, settings.objective());
        boolean heldChanged = holds.changed();
        if (last == null) {
            String reason = measured + Reason.warming(estimator.answered(), WARM_REQUESTS);
            return new Decision(
                            node,
                            clock,
                            LEASE,
                            Decision.State.WARMING,
                            settings.enforce(),
                            published,
                            estimates,
                            Prediction.UNKNOWN,
                            reason)
                    .withResources(figures);
        }
        Prediction prediction = predict(last, assessment, clock, hurried);
        String reason = measured
                + (health.blocked()
                        ? Reason.limits(published)
                        : Reason.limits(estimates, estimator.capacity(), published, overall.applies()))
                + Reason.verdict(prediction, settings.objective(), last.idleResponse(), health.diagnosis())
                + Reason.change(before, published, cause, heldChanged);
        return new Decision(
                        node,
                        clock,
                        LEASE,
                        Decision.State.CONTROLLING,
                        settings.enforce(),
                        published,
                        estimates,
                        prediction,
                        reason + ".")
                .withResources(figures);
    }

    /** A cut has left too little to replay, but a server that is piling up cannot wait for more. */
    private void lowerWithoutReplay() {
        int wanted = review == null ? Integer.MAX_VALUE : wanted(review.choice());
        if (wanted < planned.concurrency() / 2) {
            planned = withPools(planned.withConcurrency(wanted));
        }
    }

    private boolean reviewDue(double clock, boolean hurried) {
        Review last = review;
        return last == null
                || reviews.due(
                        estimator,
                        wanted(last.choice()),
                        last.choice().plan().caution() == Plan.PATIENT && planner.backedUp(),
                        clock,
                        hurried);
    }

    /** Gives the cause of any change. */
    private String review(double clock, Assessment assessment, boolean quick) {
        Replay replay = replay(quick ? Reviews.QUICKLY_REPLAYED : Arrivals.REPLAYED);
        Planner.Choice last = review == null ? null : review.choice();
        Planner.Choice next = planner.choose(last, replay, assessment, quick, wanted -> overall.of(wanted, estimator));
        String cause = last == null || last.plan().equals(next.plan()) || reviews.urgent()
                ? reviews.cause()
                : next.plan().caution() == Plan.PATIENT ? "the traffic is calm" : "replay misses fewer that way";
        Prediction replayed = Replay.predict(next.score());
        // The responses of a replay are too many to keep for every node.
        review = new Review(
                new Planner.Choice(next.plan(), next.classes(), next.limits(), Score.of(List.of(), 0)),
                replayed,
                replay.idleResponse());
        twoState = assessment.twoState();
        planned = withPools(next.limits());
        reviews.done(estimator, wanted(next), replayed.missed(), clock, quick);
        return cause;
    }

    private int wanted(Planner.Choice choice) {
        return overall.of(choice.plan().concurrency(estimator.capacity().slots()), estimator);
    }

    private Limits publish(Limits limits, Lanes plans) {
        int concurrency = overall.published(limits.concurrency(), estimator.capacity());
        if (concurrency == limits.concurrency()) {
            return limits.withLanes(plans);
        }
        Map<String, Integer> pools = new TreeMap<>(limits.pools());
        pools.replace(Limits.DEFAULT_POOL, concurrency);
        return settings.bounds()
                .apply(limits.withConcurrency(concurrency).withPools(pools))
                .withLanes(plans.withCpuLimit(limits.concurrency()));
    }

    /** Replay knows one shared limit and nothing of lanes or resources, so it says nothing of a time in which those mattered. */
    private boolean replaySpeaks() {
        Window window = estimator.window();
        double replayed = Math.min(window.span(), Arrivals.REPLAYED / window.arrivalRate());
        // Under an overall limit the wait for the CPU is all that is left, wherever the gate first put it down to.
        boolean blocked =
                published.concurrency() == Limits.UNLIMITED ? health.blockedWithin(replayed) : health.blocked();
        return !blocked && !holds.byLanesWithin(replayed);
    }

    private Prediction predict(Review last, Assessment assessment, double clock, boolean hurried) {
        return tail.complete(
                replaySpeaks() ? last.replayed() : Prediction.UNKNOWN,
                estimator.window(),
                assessment,
                clock,
                settings.objective().seconds(),
                hurried);
    }

    /** What the present limits would give if requests came this many times as fast. */
    public Prediction whatIf(double factor) {
        if (review == null || !replaySpeaks() || estimator.window().size() < FEWEST_REPLAYED) {
            return Prediction.UNKNOWN;
        }
        return Replay.predict(replay(Arrivals.REPLAYED).spedUp(factor).score(planned));
    }

    /** To go with the decision just made. The counts are of an earlier controller of the same node. */
    public Snapshot snapshot(Decision decision, long lateBefore, long shedBefore) {
        Measured measured = estimator.measured();
        Payers payers = estimator.payers();
        return new Snapshot(
                decision,
                overall.onCpu(),
                measured.meanResponse(),
                measured.p99Response(),
                health.diagnosis(),
                holds.held(),
                payers.criticalities(),
                payers.tenants(TENANTS_SHOWN),
                lateBefore + estimator.late(),
                shedBefore + estimator.shed());
    }

    public List<RouteRow> routes(int most) {
        return RouteRow.of(estimator.routes(), holds, most);
    }

    private Replay replay(int most) {
        return Replay.of(estimator, most, settings.objective(), settings.pins().objectives());
    }

    /** Without a budget, named pools share a few times the slots, in coarse steps. */
    private Limits withPools(Limits limits) {
        Capacity capacity = estimator.capacity();
        int concurrency = overall.applies() ? limits.concurrency() : Limits.UNLIMITED;
        double slots = overall.applies() ? capacity.slots() : capacity.peak();
        int derived = Math.max(
                Math.min(concurrency, 2 * Integer.highestOneBit((int) (2 * slots + 1))),
                2 * estimator.journeys().pools().size());
        int budget = settings.threadBudget() > 0 ? settings.threadBudget() : derived;
        Map<String, Integer> split = PoolPlanner.split(estimator.journeys(), capacity.cores(), budget, planned.pools());
        return settings.bounds()
                .apply(limits.withPools(split.isEmpty() ? Map.of(Limits.DEFAULT_POOL, limits.concurrency()) : split));
    }

    private Limits generous() {
        int concurrency = OverallLimit.warming(settings.cores(), estimator.capacity());
        ClassLimit all = new ClassLimit(
                Double.POSITIVE_INFINITY,
                WARMING_QUEUE,
                Math.max(LEASE, WARMING_WAIT_OBJECTIVES * settings.objective().seconds()),
                0);
        return settings.bounds()
                .apply(new Limits(
                        concurrency,
                        Discipline.FIFO,
                        List.of(all),
                        Map.of(),
                        0,
                        settings.pins().exempt(),
                        Map.of(Limits.DEFAULT_POOL, concurrency)));
    }
}
