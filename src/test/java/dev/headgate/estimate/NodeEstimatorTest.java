package dev.headgate.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.simulate.GateAdmission;
import dev.headgate.simulate.Server;
import dev.headgate.study.Workload;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.Discipline;
import dev.headgate.wire.decision.Limits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class NodeEstimatorTest {

    /** What a gated, contended server reports, in order of completion. */
    private static List<RequestEvent> events(double load, int count, boolean withDemand) {
        Limits limits = Limits.singleClass(12, Discipline.FIFO, 20, 0.5);
        return new Server(4, 0, new GateAdmission(limits))
                .play(Workload.POISSON.generate(count, 0.05, 0, 1).atLoad(load, 4)).stream()
                        .map(request -> request.event(withDemand))
                        .sorted(Comparator.comparingDouble(RequestEvent::end))
                        .toList();
    }

    private static NodeEstimator feed(List<RequestEvent> events) {
        NodeEstimator estimator = new NodeEstimator(4, 1, 1);
        double second = 0;
        for (RequestEvent event : events) {
            while (second + 1 < event.end()) {
                estimator.advance(++second);
            }
            estimator.accept(event);
        }
        return estimator;
    }

    @Property(tries = 10, seed = "1")
    void shufflingWithinTheLatenessBoundChangesNoEstimate(@ForAll long seed) {
        List<RequestEvent> ordered = events(1.2, 3000, false);
        SplittableRandom random = new SplittableRandom(seed);
        Map<RequestEvent, Double> delivery = new HashMap<>();
        ordered.forEach(event -> delivery.put(event, event.end() + random.nextDouble(0.99)));
        NodeEstimator plain = feed(ordered);
        NodeEstimator shuffled = feed(
                ordered.stream().sorted(Comparator.comparing(delivery::get)).toList());
        assertThat(shuffled.late()).isZero();
        assertThat(shuffled.window().moments())
                .isNotEmpty()
                .isEqualTo(plain.window().moments());
        assertThat(shuffled.window().meanDemand()).isEqualTo(plain.window().meanDemand());
    }

    @Test
    void eventsBeyondTheBoundAreCounted() {
        List<RequestEvent> events = new ArrayList<>(events(0.5, 1000, true));
        events.add(events.remove(100));
        assertThat(feed(events).late()).isEqualTo(1);
    }

    @Test
    void offeredLoadIncludesRefusalsAndIsUndistortedByContention() {
        NodeEstimator estimator = feed(events(1.5, 30_000, false));
        assertThat(estimator.measured().missed()).isGreaterThan(0.2);
        assertThat(estimator.window().arrivalRate()).isCloseTo(120, withinPercentage(2));
        assertThat(estimator.window().meanDemand()).isCloseTo(0.05, withinPercentage(6));
        // The cheapest of six routes, each twice the one before, with shares 35/25/18/12/7/3%.
        assertThat(estimator.routes().named())
                .filteredOn(route -> route.name().equals("/cost-1"))
                .singleElement()
                .satisfies(route -> assertThat(route.meanDemand()).isCloseTo(0.05 / 4.61, withinPercentage(12)));
    }

    @Test
    void theWindowAndTheRoutesAreBounded() {
        NodeEstimator estimator = feed(IntStream.range(0, 120_000)
                .mapToObj(i -> new RequestEvent("n", i / 1000.0, "/" + i, Outcome.OK, 0, 0.001, 0.001))
                .toList());
        assertThat(estimator.window().size()).isEqualTo(NodeEstimator.WINDOW_REQUESTS);
        assertThat(estimator.routes().named()).hasSizeLessThanOrEqualTo(Routes.MAX_ROUTES);
        estimator.advance(2000);
        assertThat(estimator.window().size()).isZero();
    }

    @Test
    void eventsThatAServerDroppedStillCountInTheRate() {
        NodeEstimator estimator = new NodeEstimator(4, 1, 1);
        for (int second = 0; second < 60; second++) {
            for (int i = 0; i < 50; i++) {
                estimator.accept(new RequestEvent("n", second + i / 51.0, "/", Outcome.OK, 0, 0.01, 0.01));
            }
            estimator.accept(new Heartbeat("n", second + 1, 0, 0, 50));
            estimator.advance(second + 1);
        }
        assertThat(estimator.window().arrivalRate() * estimator.thinning()).isCloseTo(100, withinPercentage(3));
    }

    @Test
    void aFloodAtOneInstantIsShedAndCounted() {
        NodeEstimator estimator = new NodeEstimator(4, 1, 1);
        IntStream.range(0, NodeEstimator.MAX_PENDING + 7)
                .forEach(i -> estimator.accept(new RequestEvent("n", 5, "/", Outcome.OK, 0, 0.01, 0.01)));
        assertThat(estimator.shed()).isEqualTo(7);
    }
}
