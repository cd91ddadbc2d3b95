package dev.headgate.control.resource;

import dev.headgate.control.predict.Assessment;
import dev.headgate.control.settings.Objective;
import dev.headgate.estimate.Window;
import dev.headgate.estimate.resource.ResourceWindow;
import dev.headgate.estimate.resource.Visit;
import dev.headgate.model.correlated.ClassBoundaries;
import dev.headgate.model.twostate.TwoStateQueue;
import dev.headgate.wire.decision.Estimates;
import dev.headgate.wire.decision.Regime;
import dev.headgate.wire.decision.ResourceFigures;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;

/**
 * One resource as the papers' queue: its units are the servers, and its hold times the demands. The closed forms are
 * evaluated at every decision. What takes a pass over the window is reviewed only when the window has changed.
 */
final class ResourceModel {
    private static final int FEWEST_FOR_LOAD = 10;
    private static final int FEWEST_REQUESTS = 100;

    /** A window must span so many objectives before a replay can show a backlog, within these bounds in seconds. */
    private static final double OBJECTIVES_SPANNED = 10;

    private static final double SHORTEST_SPAN = 3;
    private static final double LONG_ENOUGH = 60;

    /** A review is due when this share of the window is new or gone, and at least this many seconds have passed. */
    private static final double REVIEWED_CHANGE = 0.1;

    private static final double REVIEW_INTERVAL = 5;
    private static final int CLASSES = 3;

    /** A dependency has no load of its own, so its variability is taken on the time scale of this one. */
    private static final double NOMINAL_LOAD = 0.7;

    /** {@code slack} is what the objective leaves a mean request for each of its waits, in seconds. */
    private record Review(
            double measuredWait,
            OptionalInt sizeNeeded,
            List<Double> boundaries,
            double slack,
            Backend backend,
            boolean reachable,
            Optional<TwoStateQueue> twoState) {
        static final Review NONE = new Review(
                Double.NaN, OptionalInt.empty(), List.of(), Double.NaN, new Backend.Untested(), true, Optional.empty());
    }

    private final ResourceWindow resource;
    private final Baseline baseline = new Baseline();
    private Review review = Review.NONE;
    private double reviewedAt = Double.NEGATIVE_INFINITY;
    private long reviewedAdded;
    private int reviewedUses;
    private int reviewedCuts;

    ResourceModel(ResourceWindow resource) {
        this.resource = resource;
    }

    void forgetReview() {
        review = Review.NONE;
        reviewedUses = 0;
        reviewedAt = Double.NEGATIVE_INFINITY;
    }

    /** When {@code hurried}, a review is put off. */
    Finding find(Objective objective, Map<String, Double> ofRoutes, double time, boolean hurried) {
        Window window = resource.window();
        boolean enough = window.size() >= FEWEST_REQUESTS
                && window.span()
                        >= Math.max(SHORTEST_SPAN, Math.min(OBJECTIVES_SPANNED * objective.seconds(), LONG_ENOUGH));
        if (resource.cuts() != reviewedCuts) {
            reviewedCuts = resource.cuts();
            forgetReview();
        }
        boolean pool = resource.size() > 0;
        double offered = window.arrivalRate() * window.meanDemand();
        Assessment assessment = Assessment.of(window, 1, pool ? resource.size() : offered / NOMINAL_LOAD);
        // A busy resource fills its window in less time than that, and a full one is all that there will be.
        if (!enough && !(resource.full() && window.size() >= FEWEST_REQUESTS)) {
            forgetReview();
        } else if (!hurried && due(time)) {
            review = review(assessment, offered, objective, ofRoutes, time);
            reviewedAt = time;
            reviewedAdded = window.added();
            reviewedUses = window.size();
        }
        return new Finding(
                figures(assessment.with(review.twoState())), resource.threads(), review.backend(), review.reachable());
    }

    private boolean due(double time) {
        Window window = resource.window();
        long changed = Math.max(window.added() - reviewedAdded, reviewedUses - window.size());
        return changed >= REVIEWED_CHANGE * reviewedUses && time - reviewedAt >= REVIEW_INTERVAL;
    }

    private Review review(
            Assessment assessment, double offered, Objective objective, Map<String, Double> ofRoutes, double time) {
        List<Visit> visits = resource.visits();
        if (visits.size() < FEWEST_REQUESTS) {
            return Review.NONE;
        }
        Map<String, DoubleSummaryStatistics> holds = new TreeMap<>();
        double waits = 0;
        int granted = 0;
        double responses = 0;
        int uses = 0;
        for (Visit visit : visits) {
            DoubleSummaryStatistics ofRoute =
                    holds.computeIfAbsent(visit.route(), route -> new DoubleSummaryStatistics());
            responses += visit.response();
            for (int use = 0; use < visit.uses(); use++, uses++) {
                ofRoute.accept(visit.hold(use));
                waits += visit.observed() ? visit.waited(use) : 0;
                granted += visit.observed() ? 1 : 0;
            }
        }
        Backend backend = baseline.judge(visits, objective.seconds(), time);
        PoolReplay replay = new PoolReplay(visits, objective, ofRoutes);
        boolean reachable = replay.idleResponse() <= objective.seconds();
        return new Review(
                waits / granted,
                backend.inflatesHolds() || !reachable
                        ? OptionalInt.empty()
                        : replay.fewest(offered, review.sizeNeeded().orElse(1)),
                ClassBoundaries.between(
                        holds.values().stream()
                                .mapToDouble(DoubleSummaryStatistics::getAverage)
                                .toArray(),
                        holds.values().stream()
                                .mapToDouble(route -> (double) route.getCount())
                                .toArray(),
                        CLASSES),
                (objective.seconds() * visits.size() - responses) / uses,
                backend,
                reachable,
                assessment.fitTwoState(resource.window()).twoState());
    }

    private ResourceFigures figures(Assessment assessment) {
        boolean pool = resource.size() > 0;
        boolean measurable =
                assessment.requests() >= (resource.window().span() < SHORTEST_SPAN ? FEWEST_REQUESTS : FEWEST_FOR_LOAD);
        double load = pool && measurable ? assessment.load() : Double.NaN;
        boolean modelled = assessment.requests() >= FEWEST_REQUESTS && assessment.usable();
        Estimates estimates = modelled ? assessment.estimates(0) : Estimates.UNKNOWN;
        // Units come free at size ÷ mean hold a second, so that many waiters are served within the slack.
        double waiters = review.slack() * resource.size() / assessment.meanDemand();
        return new ResourceFigures(
                resource.name(),
                pool ? OptionalInt.of(resource.size()) : OptionalInt.empty(),
                OptionalInt.empty(),
                load,
                estimates.ca2().value(),
                estimates.cs2().value(),
                estimates.cas2().value(),
                modelled
                        ? Optional.of(estimates.regime())
                        : load >= 1 ? Optional.of(Regime.OVERLOAD) : Optional.empty(),
                review.measuredWait(),
                modelled && load < 1
                        ? assessment.queue(assessment.scale(0).variability()).meanWait()
                        : Double.NaN,
                review.sizeNeeded(),
                review.boundaries(),
                pool && waiters >= 0 && Double.isFinite(waiters) ? OptionalInt.of((int) waiters) : OptionalInt.empty());
    }
}
