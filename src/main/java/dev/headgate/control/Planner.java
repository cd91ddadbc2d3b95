package dev.headgate.control;

import dev.headgate.control.predict.Assessment;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Lever;
import dev.headgate.estimate.NodeEstimator;
import dev.headgate.model.twostate.TwoStateQueue;
import dev.headgate.simulate.Score;
import dev.headgate.wire.decision.ClassLimit;
import dev.headgate.wire.decision.Discipline;
import dev.headgate.wire.decision.Limits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the limits of one node. The closed forms propose a plan, and a replay of the newest requests decides between
 * it and a few neighbours. The limits in force stay unless a rival wins clearly or they no longer fit the traffic.
 */
final class Planner {
    private static final int RIVALS_PER_ROUND = 2;

    /** By how much a limit may differ from what the traffic now calls for. */
    private static final double DRIFT = 1.35;

    private static final double CALM_LOAD = 0.6;
    private static final double CALM_SECONDS = 15;

    /** Limits, and how they fared in replay. */
    record Choice(Plan plan, Classes classes, Limits limits, Score score) {}

    private final ControlSettings settings;
    private final NodeEstimator estimator;
    private int turn;

    Planner(ControlSettings settings, NodeEstimator estimator) {
        this.settings = settings;
        this.estimator = estimator;
    }

    /** A {@code quick} choice tries no rivals. */
    Choice choose(
            @Nullable Choice current,
            Replay replay,
            Assessment assessment,
            boolean quick,
            IntUnaryOperator concurrency) {
        Plan plan = propose(current, assessment);
        Classes fresh = cut(plan.classCount());
        Drafting drafting = new Drafting(
                settings, replay, current == null ? fresh : current.classes().refreshed(estimator.routes()));
        Limits redrawn = draft(drafting, plan, replay, concurrency);
        boolean keep = current != null && plan.equals(current.plan()) && fits(current.limits(), redrawn);
        Limits limits = current != null && keep ? withRoutes(current.limits(), drafting.classes()) : redrawn;
        Choice best = new Choice(plan, drafting.classes(), limits, replay.score(limits));
        if (quick || best.score().missed() == 0 || !settings.uses(Lever.REPLAY)) {
            // With nothing to choose by, classes follow the traffic only if they are plainly too few.
            boolean coarse = fresh.occupied() > best.classes().occupied();
            return coarse ? trial(new Drafting(settings, replay, fresh), plan, replay, concurrency) : best;
        }
        List<Choice> rivals = new ArrayList<>();
        if (!fresh.routes().equals(best.classes().routes())) {
            Choice recut = trial(new Drafting(settings, replay, fresh), plan, replay, concurrency);
            rivals.add(recut);
            best = fresh.occupied() > best.classes().occupied() ? recut : best;
        }
        List<Plan> neighbours = plan.neighbours(settings, estimator.capacity().given() ? 0 : 1);
        for (int i = 0; i < RIVALS_PER_ROUND && plan.caution() != Plan.PATIENT; i++) {
            Plan rival = neighbours.get(turn++ % neighbours.size());
            boolean sameClasses = rival.classCount() == plan.classCount();
            rivals.add(trial(
                    sameClasses ? drafting : new Drafting(settings, replay, cut(rival.classCount())),
                    rival,
                    replay,
                    concurrency));
        }
        if (plan.caution() == Plan.PATIENT) {
            rivals.add(trial(drafting, plan.withCaution(Plan.USUAL_CAUTION), replay, concurrency));
        }
        double cost = replay.cost(best.score());
        double toBeat = cost - Math.max(4, 0.02 * cost + 0.7 * Math.sqrt(cost));
        return rivals.stream()
                .filter(rival -> replay.cost(rival.score()) < toBeat)
                .min(Comparator.comparingDouble(rival -> replay.cost(rival.score())))
                .orElse(best);
    }

    /** A calm server drops nobody; one near its capacity gets deadlines, and LIFO where backlog will last. */
    private Plan propose(@Nullable Choice current, Assessment assessment) {
        Plan plan = current == null ? Plan.FIRST : current.plan();
        boolean troubled = estimator.measured().missed() > 0.02 || backedUp();
        if (plan.caution() == Plan.PATIENT
                && (troubled || (assessment.load() > 0.85 && estimator.window().size() > 200))) {
            boolean lasting = assessment.load() >= 1
                    || assessment
                            .twoState()
                            .filter(TwoStateQueue::transientOverload)
                            .isPresent();
            return plan.withCaution(Plan.USUAL_CAUTION)
                    .withDiscipline(lasting && settings.uses(Lever.LIFO) ? Discipline.LIFO : Discipline.FIFO);
        }
        boolean calm = assessment.usable()
                && assessment.load() < CALM_LOAD
                && estimator.window().span() > CALM_SECONDS
                && !troubled
                && assessment.queue(assessment.scale(0).variability()).meanWait()
                        < settings.objective().seconds() / 20;
        return calm ? plan.calm() : plan;
    }

    /** Whether a request that joined the end of the queue now would be late. */
    boolean backedUp() {
        return estimator.backlog() > settings.objective().seconds();
    }

    private Classes cut(int most) {
        return Classes.cut(settings.pins(), estimator.routes(), settings.uses(Lever.CLASSES) ? most : 1);
    }

    private static Limits draft(Drafting drafting, Plan plan, Replay replay, IntUnaryOperator concurrency) {
        return drafting.limits(plan, concurrency.applyAsInt(plan.concurrency(replay.slots())));
    }

    private static Choice trial(Drafting drafting, Plan plan, Replay replay, IntUnaryOperator concurrency) {
        Limits limits = draft(drafting, plan, replay, concurrency);
        return new Choice(plan, drafting.classes(), limits, replay.score(limits));
    }

    private static Limits withRoutes(Limits limits, Classes classes) {
        return new Limits(
                limits.concurrency(),
                limits.discipline(),
                limits.classes(),
                classes.routes(),
                classes.defaultClass(),
                limits.exempt(),
                limits.pools());
    }

    private boolean fits(Limits current, Limits wanted) {
        double slack = 0.1 * settings.objective().seconds();
        return Math.abs(current.concurrency() - wanted.concurrency()) <= wanted.concurrency() / 10
                && IntStream.range(0, wanted.classes().size()).allMatch(k -> {
                    ClassLimit have = current.classes().get(k);
                    ClassLimit want = wanted.classes().get(k);
                    return near(have.queueLimit() + 1.0, want.queueLimit() + 1.0)
                            && near(have.share() + 1e-4, want.share() + 1e-4)
                            && have.maxWait() - want.maxWait() < slack
                            && want.maxWait() - have.maxWait() < 2 * slack;
                });
    }

    private static boolean near(double a, double b) {
        return a <= DRIFT * b && b <= DRIFT * a;
    }
}
