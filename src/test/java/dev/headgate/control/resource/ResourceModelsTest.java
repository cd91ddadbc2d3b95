package dev.headgate.control.resource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.control.NodeController;
import dev.headgate.control.predict.Background;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.Use;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.Regime;
import dev.headgate.wire.decision.ResourceFigures;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a node's decisions say of its resources. */
class ResourceModelsTest {
    private static final double OBJECTIVE = 0.5;

    private final NodeController node =
            new NodeController("n", ControlSettings.of(new Objective(OBJECTIVE, 0.99), Double.NaN), Background.NEVER);

    /** The decision of each second. */
    private List<Decision> decide(List<RequestEvent> events, int seconds) {
        return decide(events, seconds, second -> Optional.of(beat(second, 0)));
    }

    private static Heartbeat beat(int second, int dropped) {
        return new Heartbeat("n", second, -1, -1, dropped, "", Optional.of(List.of()), 0.05, Optional.empty());
    }

    private List<Decision> decide(List<RequestEvent> events, int seconds, IntFunction<Optional<Heartbeat>> beats) {
        List<RequestEvent> byEnd =
                events.stream().sorted(Comparator.comparingDouble(Event::end)).toList();
        List<Decision> decisions = new ArrayList<>();
        for (int second = 0, next = 0; second <= seconds; second++) {
            while (next < byEnd.size() && byEnd.get(next).end() <= second) {
                node.accept(byEnd.get(next++));
            }
            beats.apply(second).ifPresent(node::accept);
            decisions.add(node.decide(second));
        }
        return decisions;
    }

    private Decision last(List<RequestEvent> events, int seconds) {
        return decide(events, seconds).get(seconds);
    }

    private static ResourceFigures pool(Decision decision) {
        return decision.resources().get(0);
    }

    @Test
    void aPoolOfExponentialHoldsWaitsAsErlangSays() {
        Workloads source = new Workloads(1);
        Trace trace = Trace.ofGaps(source.exponential(16_000, 1 / 40.0), source.exponential(16_000, 0.025));
        Decision decision = last(Pools.play(trace, 2), 390);
        ResourceFigures pool = pool(decision);
        // M/M/2 at a load of a half waits for a third of a hold.
        assertThat(pool.load()).isCloseTo(0.5, within(0.02));
        assertThat(pool.predictedWait()).isCloseTo(0.025 / 3, withinPercentage(15));
        assertThat(pool.measuredWait()).isCloseTo(0.025 / 3, withinPercentage(15));
        assertThat(List.of(pool.ca2(), pool.cs2(), 1 + pool.cas2())).allMatch(term -> Math.abs(term - 1) < 0.1);
        assertThat(pool.regime()).contains(Regime.INDEPENDENT);
        // Two units serve 80 a second, and the objective leaves 0.475 s.
        assertThat(pool.threshold().orElseThrow()).isBetween(36, 39);
        assertThat(decision.reason()).doesNotContain("orders");
    }

    @Test
    void refusedRequestsCountAsLoadAndTheReasonSaysWhatThePoolNeeds() {
        Trace surge = Pools.poisson(130, 0.1, 60, 100);
        List<Decision> decisions =
                decide(Pools.play(Pools.poisson(40, 0.1, 0, 60).then(surge), 10, inUse -> 1, 0.2), 99);
        assertThat(pool(decisions.get(55)).load()).isCloseTo(0.4, within(0.03));
        assertThat(pool(decisions.get(68)).load()).isCloseTo(1.3, within(0.15));
        ResourceFigures pool = pool(decisions.get(99));
        assertThat(pool.regime()).contains(Regime.OVERLOAD);
        assertThat(pool.predictedWait()).isNaN();
        assertThat(pool.sizeNeeded().orElseThrow()).isCloseTo(Pools.needed(surge, OBJECTIVE), within(1));
        assertThat(decisions.get(99).reason())
                .contains("'orders' has 10 connections and needs "
                        + pool.sizeNeeded().orElseThrow() + ".");
        assertThat(node.snapshot(decisions.get(99), 0, 0).load()).isEqualTo(pool.load());
    }

    @Test
    void requestsRefusedAtThePoolCountToo() {
        List<RequestEvent> events = Pools.play(Pools.poisson(150, 0.1, 0, 30), 10, inUse -> 1, 0.2).stream()
                .map(event -> event.outcome().refused()
                        ? Pools.event(
                                event.arrival(), "*", Outcome.ERROR, 0.2, new Use("orders", 10, 0, 0.2, Double.NaN))
                        : event)
                .toList();
        assertThat(pool(last(events, 29)).load()).isCloseTo(1.5, within(0.1));
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 8})
    void aLargerPoolIsNeverAdvisedInFrontOfADatabaseOfFewerCores(int cores) {
        Trace trace = Pools.poisson(15, 0.1, 0, 60).then(Pools.poisson(130, 0.1, 60, 760));
        List<Decision> decisions =
                decide(Pools.play(trace, 10, inUse -> Math.max(1, (double) inUse / cores), 0.2), 750);
        assertThat(decisions).noneMatch(decision -> decision.reason().contains("and needs"));
        assertThat(decisions.subList(70, 751))
                .allMatch(decision -> pool(decision).sizeNeeded().isEmpty());
        assertThat(decisions.get(750).reason()).contains("'orders' has 10 connections, and more would not help");
    }

    @Test
    void norWhileHoldsAreAboveTheirBaselineAndItIsSizedAgainOnceTheyAreBack() {
        Trace trace = Pools.poisson(80, 0.03, 0, 60)
                .then(Pools.poisson(80, 0.15, 60, 120))
                .then(Pools.poisson(80, 0.03, 120, 200));
        List<Decision> decisions = decide(Pools.play(trace, 10, inUse -> 1, 0.2), 195);
        assertThat(decisions).noneMatch(decision -> decision.reason().contains("and needs"));
        assertThat(decisions.get(110).reason()).contains("more would not help");
        assertThat(pool(decisions.get(110)).sizeNeeded()).isEmpty();
        assertThat(pool(decisions.get(195)).sizeNeeded()).hasValue(3);
    }

    @Test
    void norWhereOtherReplicasSlowTheDatabaseAndFewUnitsAreInUseHere() {
        Trace trace = Pools.poisson(8, 0.01, 0, 60).then(Pools.poisson(8, 0.04, 60, 200));
        List<Decision> decisions = decide(Pools.play(trace, 10), 195);
        assertThat(pool(decisions.get(55)).sizeNeeded()).hasValue(1);
        assertThat(decisions.subList(90, 195))
                .allMatch(decision -> pool(decision).sizeNeeded().isEmpty());
    }

    @Test
    void aFewHoldsThatHangDoNotInflateTheSize() {
        Trace trace = Pools.poisson(100, 0.035, 0, 100);
        for (int i = 3000; i < 3800; i += 100) {
            trace.demands()[i] = 20;
        }
        List<Decision> decisions = decide(Pools.play(trace, 20), 99);
        int usual = pool(decisions.get(29)).sizeNeeded().orElseThrow();
        assertThat(decisions.subList(30, 100))
                .allMatch(decision -> pool(decision).sizeNeeded().orElse(0) <= usual + 1);
    }

    @Test
    void aSurgeOfACostlyRouteIsNotTakenForASlowerBackendAndGetsAClassOfItsOwn() {
        Trace trace = Pools.poisson(100, 0.02, 0, 120);
        for (int i = 0; i < trace.size(); i++) {
            if (i % (trace.arrivals()[i] < 60 ? 10 : 2) == 0) {
                trace.routes()[i] = "/report";
                trace.demands()[i] *= 5;
            }
        }
        Decision decision = last(Pools.play(trace, 5, inUse -> 1, 0.2), 119);
        assertThat(decision.reason()).contains("'orders' has 5 connections and needs");
        assertThat(pool(decision).boundaries()).singleElement().matches(hold -> hold > 0.02 && hold < 0.1);
    }

    @Test
    void aPoolThatWasNeverSeenOtherThanFullGetsAWarningInPlaceOfAdvice() {
        assertThat(last(Pools.play(Pools.poisson(150, 0.1, 0, 30), 10, inUse -> 1, 0.2), 29)
                        .reason())
                .contains("first check that what is behind it does not queue")
                .doesNotContain("and needs");
    }

    @Test
    void noSizeIsGivenForRequestsThatAreTooSlowWithoutWaiting() {
        Decision decision = last(Pools.play(Pools.poisson(20, 0.45, 0, 60), 10), 59);
        assertThat(pool(decision).sizeNeeded()).isEmpty();
        assertThat(decision.reason()).contains("no number meets the objective");
    }

    @ParameterizedTest
    @ValueSource(ints = {5, 60, 300})
    void afterAGapInEventsTheFiguresAreUnknownOrRight(int gap) {
        Trace trace = Pools.poisson(55, 0.1, 0, 200 + gap);
        int needed = Pools.needed(trace, OBJECTIVE);
        List<Decision> decisions = decide(
                Pools.play(trace, 10).stream()
                        .filter(event -> event.end() < 100 || event.end() > 100 + gap)
                        .toList(),
                199 + gap,
                second -> second > 100 && second <= 100 + gap ? Optional.empty() : Optional.of(beat(second, 0)));
        assertThat(pool(decisions.get(100 + gap)).load()).isNaN();
        assertRightOrUnknown(decisions.subList(100, decisions.size()), needed);
    }

    @Test
    void asTheyAreAfterEventsWereDropped() {
        Trace trace = Pools.poisson(55, 0.1, 0, 200);
        List<Decision> decisions = decide(
                Pools.play(trace, 10).stream()
                        .filter(event -> event.end() < 100 || event.end() > 140 || event.end() % 1 < 0.3)
                        .toList(),
                199,
                second -> Optional.of(beat(second, second > 100 && second <= 140 ? 38 : 0)));
        assertThat(pool(decisions.get(130)).sizeNeeded()).isEmpty();
        assertRightOrUnknown(decisions.subList(100, 200), Pools.needed(trace, OBJECTIVE));
    }

    private static void assertRightOrUnknown(List<Decision> decisions, int needed) {
        assertThat(decisions).map(ResourceModelsTest::pool).allSatisfy(pool -> {
            assertThat(pool.sizeNeeded().orElse(needed)).isCloseTo(needed, within(1));
            assertThat(Double.isNaN(pool.load()) ? 0.55 : pool.load()).isCloseTo(0.55, within(0.15));
        });
        assertThat(pool(decisions.get(decisions.size() - 1)).sizeNeeded()).isPresent();
    }

    /** A request each second with four uses of 0.2 s, so that k units take 0.2 s × ⌈4/k⌉ if they are asked for at once. */
    @Test
    void usesSideBySideWaitSideBySide() {
        Use use = new Use("orders", 10, 0, 0, 0.2);
        List<RequestEvent> events = IntStream.range(0, 120)
                .mapToObj(second -> Pools.event(second, "*", Outcome.OK, 0.2, use, use, use, use))
                .toList();
        assertThat(pool(last(events, 119)).sizeNeeded()).hasValue(2);
    }

    /** Three requests at once, each with two uses in a row. On two units the last ends after 0.45 s, and on one after 0.9 s. */
    @Test
    void aWaitDelaysTheUsesThatFollowItAndWaitsElsewhereAreLeftOut() {
        List<RequestEvent> events = IntStream.range(0, 360)
                .mapToObj(i -> Pools.event(
                        Math.floorDiv(i, 3),
                        "*",
                        Outcome.OK,
                        0.7,
                        new Use("other", 1, 0, 0.4, 0),
                        new Use("orders", 10, 0.4, 0, 0.15),
                        new Use("orders", 10, 0.55, 0, 0.15)))
                .toList();
        assertThat(pool(last(events, 119)).sizeNeeded()).hasValue(2);
    }

    @Test
    void foldedUsesCountOneByOne() {
        List<RequestEvent> events = IntStream.range(0, 120)
                .mapToObj(second -> Pools.event(second, "*", Outcome.OK, 0.4, new Use("orders", 1, 0, 0.08, 0.32, 8)))
                .toList();
        assertThat(pool(last(events, 119)).measuredWait()).isCloseTo(0.01, within(1e-6));
    }

    @Test
    void aDependencyHasVariabilityButNoLoad() {
        Trace trace = Pools.poisson(50, 0.1, 0, 30);
        List<RequestEvent> events = IntStream.range(0, trace.size())
                .mapToObj(i -> Pools.event(
                        trace.arrivals()[i],
                        "*",
                        Outcome.OK,
                        trace.demands()[i],
                        new Use("bank", 0, 0, 0, trace.demands()[i])))
                .toList();
        ResourceFigures bank = pool(last(events, 29));
        assertThat(bank.size()).isEmpty();
        assertThat(List.of(bank.load(), bank.predictedWait())).allMatch(figure -> figure.isNaN());
        assertThat(bank.cs2()).isCloseTo(Math.expm1(0.25), within(0.07));
    }

    @Test
    void aThousandHostsNeitherCrowdOutAPoolNorTakeMoreMemory() {
        List<RequestEvent> events = IntStream.range(0, 10_000)
                .mapToObj(i -> {
                    Use[] uses = new Use[8];
                    Arrays.setAll(uses, k -> new Use("host-" + (k == 0 ? i % 1000 : (i + k) % 20), 0, 0, 0, 0.001));
                    uses[7] = i < 2000 ? uses[7] : new Use("orders", 10, 0, 0, 0.001);
                    return Pools.event(i / 500.0, "/" + i % 2000, Outcome.OK, 0.001, uses);
                })
                .toList();
        Decision decision = last(events, 20);
        assertThat(decision.resources()).hasSize(ResourceFigures.MOST);
        assertThat(pool(decision).load()).isCloseTo(0.05, within(0.005));
        assertThat(node.estimator().resources().bytes()).isLessThan(3_500_000);
    }

    @Test
    void aResourceThatIsNoLongerUsedIsForgotten() {
        List<Decision> decisions = decide(Pools.play(Pools.poisson(20, 0.1, 0, 20), 10), 630);
        assertThat(decisions.get(300).resources()).hasSize(1);
        assertThat(decisions.get(630).resources()).isEmpty();
    }
}
