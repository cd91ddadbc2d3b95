package dev.headgate.diagnosis;

import dev.headgate.control.Snapshot;
import dev.headgate.control.settings.Bounds;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.control.settings.Pins;
import dev.headgate.simulate.service.Agenda;
import dev.headgate.simulate.service.BlockingService;
import dev.headgate.simulate.service.Policy;
import dev.headgate.simulate.service.ServiceSpec;
import dev.headgate.study.services.HeadgatePolicy;
import dev.headgate.wire.Diagnosis;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * A simulated service's first replica, second by second: what its agent showed, and what its clients met. The gate stands where
 * the servlet filter does.
 */
public record Played(ServiceSpec spec, List<Second> seconds, List<Snapshot> shown, List<Request> requests) {

    /** In the service's own time. */
    public record Second(double time, Diagnosis diagnosis) {}

    /** As its client saw it. Its fate is sealed when it ends, or when its objective passes. */
    public static final class Request {
        double sealed;
        boolean missed = true;
        boolean refused;
    }

    /** The agent gives the gate its objective and no more, which is all that a diagnosis needs, and far quicker. */
    public static Played byTheGate(ServiceSpec spec, boolean enforce) {
        return of(spec, enforce, false);
    }

    public static Played withItsAgent(ServiceSpec spec, boolean enforce) {
        return of(spec, enforce, true);
    }

    /** The same service, with arrivals for so many seconds. */
    public static ServiceSpec lasting(ServiceSpec given, double seconds) {
        return new ServiceSpec(
                given.name(),
                given.kind(),
                given.objective(),
                seconds,
                given.scoredFrom(),
                given.capacity(),
                given.flows(),
                given.incidents(),
                given.retries(),
                given.gusts(),
                given.pause(),
                given.cpuSeen(),
                true);
    }

    private static Played of(ServiceSpec given, boolean enforce, boolean withAgent) {
        ServiceSpec spec = lasting(given, given.seconds());
        ControlSettings settings = new ControlSettings(
                new Objective(spec.objective(), Objective.DEFAULT.percentile()),
                Double.NaN,
                enforce,
                ControlSettings.DEFAULT_LATENESS,
                ControlSettings.DEFAULT_FLOOR,
                Pins.NONE,
                Bounds.NONE,
                0,
                Set.of());
        Played played = new Played(spec, new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        List<Policy> replicas = new ArrayList<>();
        BlockingService.play(spec, 1, agenda -> {
            HeadgatePolicy policy = new HeadgatePolicy(spec, agenda, settings);
            replicas.add(policy);
            policy.agent().onDecision(first -> policy.agent().startAt(Double.POSITIVE_INFINITY));
            if (replicas.size() > 1) {
                return policy;
            }
            if (withAgent) {
                policy.agent()
                        .onDecision(decision -> played.shown.add(policy.agent().snapshot(decision)));
            }
            agenda.repeat(2, () -> {
                if (agenda.now() != Math.rint(agenda.now())) {
                    played.seconds.add(new Second(Math.floor(agenda.now()), policy.diagnosis()));
                }
            });
            return attempt -> policy.admit(played.watched(attempt, agenda));
        });
        return played;
    }

    public List<Second> between(double from, double to) {
        return seconds.stream()
                .filter(each -> each.time() >= from && each.time() <= to)
                .toList();
    }

    /** Of the requests whose fate was sealed in this time. */
    public double missed(double from, double to) {
        int all = 0;
        int missed = 0;
        for (Request request : requests) {
            if (request.sealed > from && request.sealed <= to) {
                all++;
                missed += request.missed ? 1 : 0;
            }
        }
        return all == 0 ? 0 : (double) missed / all;
    }

    public long refused() {
        return requests.stream().filter(request -> request.refused).count();
    }

    private Policy.Attempt watched(Policy.Attempt attempt, Agenda agenda) {
        Request request = new Request();
        request.sealed = agenda.now() + spec.objective();
        requests.add(request);
        return new Policy.Attempt() {
            @Override
            public ServiceSpec.Flow flow() {
                return attempt.flow();
            }

            @Override
            public void takeWorker(Runnable then) {
                attempt.takeWorker(then);
            }

            @Override
            public void start(Policy.Visit visit) {
                attempt.start(new Policy.Visit() {
                    @Override
                    public void use(String resource, int size, Consumer<Policy.Use> granted, Runnable refused) {
                        visit.use(resource, size, granted, () -> {
                            request.refused = true;
                            refused.run();
                        });
                    }

                    @Override
                    public void ended() {
                        request.missed = attempt.failed() || agenda.now() > request.sealed;
                        request.sealed = Math.min(request.sealed, agenda.now());
                        visit.ended();
                    }
                });
            }

            @Override
            public void refuse() {
                request.sealed = Math.min(request.sealed, agenda.now());
                request.refused = true;
                attempt.refuse();
            }

            @Override
            public boolean failed() {
                return attempt.failed();
            }
        };
    }
}
