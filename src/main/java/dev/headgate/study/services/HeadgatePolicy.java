package dev.headgate.study.services;

import dev.headgate.admission.Bulkhead;
import dev.headgate.admission.Claim;
import dev.headgate.admission.Rules;
import dev.headgate.admission.Terms;
import dev.headgate.admission.Ticket;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.diagnosis.Diagnoser;
import dev.headgate.diagnosis.Stance;
import dev.headgate.simulate.service.Agenda;
import dev.headgate.simulate.service.BlockingService;
import dev.headgate.simulate.service.Policy;
import dev.headgate.simulate.service.ServiceSpec;
import dev.headgate.study.compare.DistantAgent;
import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.Event;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.Uses;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.Limits;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The gate's real rules and the real controller, told the objective. In a rough service the gate stands where the servlet
 * filter does: a request has its worker before it asks, and only so many may wait.
 */
public final class HeadgatePolicy implements Policy {
    private static final int TICKS_PER_SECOND = 100;
    private static final double DEMAND = 30e-6;
    private static final double FEEDBACK_DELAY = 1;

    private final ServiceSpec spec;
    private final Agenda agenda;
    private final Rules rules = new Rules(Limits.none());
    private final Diagnoser diagnoser = new Diagnoser();
    private final DistantAgent agent;
    private final ThreadAllowance allowance;
    private final Map<String, Bulkhead> resources = new HashMap<>();
    private Limits limits = Limits.none();
    private Diagnosis diagnosis = Diagnosis.NONE;
    private int backlog;
    private int atTheDoor;
    private boolean blind;

    public HeadgatePolicy(ServiceSpec spec, Agenda agenda) {
        this(
                spec,
                agenda,
                ControlSettings.of(new Objective(spec.objective(), Objective.DEFAULT.percentile()), Double.NaN));
    }

    public HeadgatePolicy(ServiceSpec spec, Agenda agenda, ControlSettings settings) {
        this.spec = spec;
        this.agenda = agenda;
        agent = new DistantAgent(settings, FEEDBACK_DELAY);
        allowance = new ThreadAllowance(spec.workers());
        if (spec.rough()) {
            rules.setWorkers(spec.workers());
        }
        Stance stance = settings.enforce() ? Stance.ENFORCING : Stance.OBSERVING;
        agenda.repeat(TICKS_PER_SECOND, () -> {
            double now = now();
            if (now == Math.rint(now)) {
                diagnosis = diagnoser.next(rules.read(now), stance);
            }
            agent.tick(
                    now,
                    () -> rules.heartbeat(Event.DEFAULT_NODE, now, 0, 0, now).with(diagnosis),
                    decision -> follow(decision, now));
            rules.setBacklog(backlog, now);
            rules.tick(now);
        });
    }

    /** Shown no pool and no dependency. */
    static Policy blind(ServiceSpec spec, Agenda agenda) {
        HeadgatePolicy policy = new HeadgatePolicy(spec, agenda);
        policy.blind = true;
        return policy;
    }

    private void follow(Decision decision, double now) {
        limits = decision.limits();
        Map<String, Integer> advice = decision.resourceLimits();
        resources.forEach((name, each) -> each.advise(advice.containsKey(name) ? advice.get(name) : Double.NaN));
        if (decision.enforce()) {
            rules.enforce(decision.limits(), now);
        } else {
            rules.observe(Limits.none(), decision.limits(), now);
        }
    }

    public DistantAgent agent() {
        return agent;
    }

    /** As of the last whole second. */
    public Diagnosis diagnosis() {
        return diagnosis;
    }

    public Rules rules() {
        return rules;
    }

    /** Events cannot be stamped before 0. */
    private double now() {
        return agenda.now() - BlockingService.START;
    }

    @Override
    public void admit(Attempt attempt) {
        if (spec.rough()) {
            ServiceSpec.Flow flow = attempt.flow();
            backlog++;
            attempt.takeWorker(() -> {
                backlog--;
                admit(attempt, allowance.mayWait(atTheDoor, flow.worth(), limits.classOf(flow.route()) == 0));
            });
        } else {
            admit(attempt, true);
        }
    }

    void admit(Attempt attempt, boolean mayWait) {
        Request request = new Request(attempt);
        atTheDoor++;
        if (spec.rough()) {
            request.waitsOnThread();
        }
        if (rules.arrive(request, mayWait)) {
            request.admitted();
        }
    }

    private final class Request extends Ticket implements Visit {
        private final Attempt attempt;
        private final List<Turn> turns = new ArrayList<>();
        private boolean useRefused;

        Request(Attempt attempt) {
            super(
                    attempt.flow().route(),
                    new Terms(attempt.flow().worth(), attempt.flow().tenant(), Double.POSITIVE_INFINITY, false),
                    now());
            this.attempt = attempt;
        }

        @Override
        protected void admitted() {
            atTheDoor--;
            attempt.start(this);
        }

        @Override
        public void use(String resource, int size, Consumer<Use> granted, Runnable refused) {
            if (blind) {
                Visit.super.use(resource, size, granted, refused);
                return;
            }
            // A pool of this name stands for the server behind a proxy.
            Bulkhead bulkhead = resources.computeIfAbsent(
                    resource,
                    name -> name.equals("workers") ? Bulkhead.ofWorkers(name, size) : new Bulkhead(name, size));
            Turn turn = new Turn(bulkhead, granted, refused);
            turns.add(turn);
            if (rules.acquire(turn)) {
                granted.accept(turn::release);
            }
        }

        /** The rules are still at work when they call back, so the request goes on afterwards. */
        private final class Turn extends Claim {
            private final Bulkhead resource;
            private final Consumer<Use> onGrant;
            private final Runnable onRefusal;
            private double ended = Double.NaN;

            Turn(Bulkhead resource, Consumer<Use> onGrant, Runnable onRefusal) {
                super(resource, Request.this, now());
                this.resource = resource;
                this.onGrant = onGrant;
                this.onRefusal = onRefusal;
            }

            @Override
            protected void admitted() {
                agenda.soon(() -> onGrant.accept(this::release));
            }

            @Override
            protected void refused(Outcome outcome) {
                useRefused = true;
                ended = now();
                agenda.soon(onRefusal);
            }

            void release(boolean failed) {
                ended = now();
                rules.release(this, failed, ended);
            }

            dev.headgate.wire.Use report() {
                double from = Double.isNaN(granted()) ? Double.isNaN(ended) ? now() : ended : granted();
                return new dev.headgate.wire.Use(
                        resource.name(), resource.size(), asked() - arrival(), from - asked(), ended - granted());
            }
        }

        @Override
        public void ended() {
            rules.finish(this, attempt.failed(), now());
            report(
                    useRefused ? Outcome.REJECTED : attempt.failed() ? Outcome.ERROR : Outcome.OK,
                    started() - arrival(),
                    now() - started(),
                    spec.cpuSeen() ? DEMAND : Double.NaN);
        }

        @Override
        protected void refused(Outcome outcome) {
            atTheDoor--;
            report(outcome, now() - arrival(), Double.NaN, Double.NaN);
            attempt.refuse();
        }

        private void report(Outcome outcome, double waited, double run, double demand) {
            agent.report(new RequestEvent(
                    Event.DEFAULT_NODE,
                    arrival(),
                    route(),
                    outcome,
                    waited,
                    run,
                    demand,
                    -1,
                    List.of(),
                    "",
                    worth(),
                    tenant(),
                    Uses.folded(turns.stream().map(Turn::report).toList())));
        }
    }
}
