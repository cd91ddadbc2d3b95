package dev.headgate.study.services;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.Outside;
import dev.headgate.control.settings.Bounds;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Lever;
import dev.headgate.control.settings.Objective;
import dev.headgate.control.settings.Pins;
import dev.headgate.simulate.service.BlockingService;
import dev.headgate.simulate.service.Policy;
import dev.headgate.simulate.service.ServiceSpec;
import dev.headgate.simulate.service.Step;
import dev.headgate.simulate.service.Tally;
import dev.headgate.study.compare.DistantAgent;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.Lanes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The gate's rules and the controller on services that block, against no control and against hand-made bulkheads. */
class BlockingServicesTest {
    private static final List<ServiceSpec> OWN = read(Path.of("src/test/resources/dev/headgate/services.jsonl"));

    private static List<ServiceSpec> read(Path file) {
        try {
            return ServiceFile.read(file.toString());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static ServiceSpec own(String name) {
        return OWN.stream().filter(spec -> spec.name().equals(name)).findFirst().orElseThrow();
    }

    private static Stream<ServiceSpec> ofKind(List<ServiceSpec> specs, String kind) {
        return specs.stream().filter(spec -> spec.kind().equals(kind));
    }

    private static List<Tally> headgate(ServiceSpec spec) {
        return BlockingService.play(spec, 1, agenda -> new HeadgatePolicy(spec, agenda));
    }

    private static double missed(List<Tally> tallies) {
        return Tally.sum(tallies).missed();
    }

    private static Tally of(ServiceSpec spec, List<Tally> tallies, String labels) {
        return IntStream.range(0, tallies.size())
                .filter(i -> spec.flows().get(i).label().matches(labels))
                .mapToObj(tallies::get)
                .reduce(Tally::plus)
                .orElseThrow();
    }

    private static void assertUnharmed(ServiceSpec spec) {
        List<Tally> tallies = headgate(spec);
        assertThat(missed(tallies) - missed(BlockingService.play(spec, 1, agenda -> Policy.NONE)))
                .as(spec.name())
                .isLessThanOrEqualTo(0.005);
        IntStream.range(0, tallies.size())
                .filter(i -> !spec.flows().get(i).fails())
                .forEach(i -> assertThat(tallies.get(i).refusedShare())
                        .as(spec.name())
                        .isLessThanOrEqualTo(0.01));
    }

    private static ServiceSpec with(
            ServiceSpec spec, List<ServiceSpec.Flow> flows, List<ServiceSpec.Incident> incidents, double seconds) {
        return new ServiceSpec(
                spec.name(),
                spec.kind(),
                spec.objective(),
                seconds,
                spec.scoredFrom(),
                spec.capacity(),
                flows,
                incidents,
                spec.retries(),
                spec.gusts(),
                spec.pause(),
                spec.cpuSeen(),
                spec.rough());
    }

    private static ServiceSpec.Flow flow(String route, double rate, String resource, double seconds) {
        return new ServiceSpec.Flow(
                route,
                route,
                rate,
                List.of(new Step.Work(resource, seconds, Step.Work.EVEN, Double.POSITIVE_INFINITY, false)),
                false,
                null,
                "",
                0,
                OptionalDouble.empty(),
                false);
    }

    private static ServiceSpec.Incident triples(String flows, double from, double to) {
        return new ServiceSpec.Incident(from, to, flows, 3, null, 1, 0, false, null);
    }

    @Test
    void withNoControlOneUnitIsTheQueueOfPollaczekAndKhinchine() {
        ServiceSpec spec = with(own("sequence"), List.of(flow("a", 25, "row", 0.02)), List.of(), 3600);
        DoubleSummaryStatistics responses = new DoubleSummaryStatistics();
        BlockingService.play(spec, 1, agenda -> attempt -> {
            double began = agenda.now();
            attempt.start(() -> responses.accept(agenda.now() - began));
        });
        assertThat(responses.getAverage()).isCloseTo(0.02 + 0.02 * Math.exp(0.16) / 2, withinPercentage(2));
    }

    @Test
    void theReferenceIncidentsMissLittleAndTheHarmlessCasesAreLeftAlone() {
        List<ServiceSpec> specs = read(Outside.shared("reference/services.jsonl"));
        assertThat(ofKind(specs, "incident")
                        .mapToDouble(spec -> missed(headgate(spec)))
                        .average()
                        .orElseThrow())
                .isLessThanOrEqualTo(0.095);
        ofKind(specs, "harmless").forEach(BlockingServicesTest::assertUnharmed);
    }

    @Test
    void theReferenceCasesOfWorthSpareThoseWhoMatter() {
        ofKind(read(Outside.shared("reference/services.jsonl")), "worth").forEach(spec -> {
            List<Tally> tallies = headgate(spec);
            assertThat(spared(spec, "user|checkout|quiet-.*")).as(spec.name()).isLessThanOrEqualTo(0.025);
            assertThat(missed(tallies))
                    .as(spec.name())
                    .isLessThanOrEqualTo(1.2 * missed(Bulkheads.perResource(spec, 1)));
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"small-pool", "two-steps", "sequence", "hang-forever", "retries"})
    void anIncidentCostsLittleMoreThanWithBulkheadsTunedInHindsight(String name) {
        assertThat(missed(headgate(own(name)))).isLessThanOrEqualTo(1.5 * missed(Bulkheads.perResource(own(name), 1)));
    }

    @Test
    void slowIsNotCongested() {
        ofKind(OWN, "harmless").forEach(BlockingServicesTest::assertUnharmed);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "critical-costly",
                "sheddable-cheap",
                "three-tiers",
                "costly-tenant",
                "cheap-tenant",
                "two-noisy",
                "tenant-rush",
                "sheddable-rush"
            })
    void criticalityAndFairnessComeBeforeCost(String name) {
        assertThat(spared(own(name), "spared.*")).isLessThanOrEqualTo(0.05);
    }

    /** One run has only a few hundred of them. */
    private static double spared(ServiceSpec spec, String labels) {
        return LongStream.rangeClosed(1, 3)
                .mapToObj(seed -> BlockingService.play(spec, seed, agenda -> new HeadgatePolicy(spec, agenda)))
                .map(tallies -> of(spec, tallies, labels))
                .reduce(Tally.NONE, Tally::plus)
                .missed();
    }

    @ParameterizedTest
    @ValueSource(strings = {"slows-6", "surge-then-slower"})
    void aBackendThatIsBothSlowerAndOverloadedCostsUnderHalfOfWhatNoControlDoes(String name) {
        assertThat(missed(headgate(own(name))))
                .isLessThan(0.5 * missed(BlockingService.play(own(name), 1, agenda -> Policy.NONE)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"roomy-x10", "roomy-two", "roomy-slow-step", "late-surge", "mix-shifts"})
    void theLargestTenantIsLeftAloneWhereNothingIsShort(String name) {
        ServiceSpec spec = own(name);
        List<ServiceSpec.Flow> split = spec.flows().stream()
                .flatMap(flow -> Stream.of(ofTenant(flow, "large", 0.8), ofTenant(flow, "small", 0.2)))
                .toList();
        assertUnharmed(with(spec, split, spec.incidents(), spec.seconds()));
    }

    private static ServiceSpec.Flow ofTenant(ServiceSpec.Flow flow, String tenant, double share) {
        return new ServiceSpec.Flow(
                flow.route(),
                flow.label(),
                share * flow.rate(),
                flow.steps(),
                false,
                null,
                tenant,
                0,
                flow.patience(),
                false);
    }

    @Test
    void aRouteWhoseCacheGoesColdDoesNoWorseThanUnderTheBestSingleLimit() {
        assertThat(missed(headgate(own("cold-cache"))))
                .isLessThanOrEqualTo(1.05 * missed(Bulkheads.oneLimit(own("cold-cache"), 1)));
    }

    @Test
    void aHangIsContainedWithFewerWorkersThanAssumedAndUnnoticedWhenTheirNumberIsTold() {
        ServiceSpec spec = own("hang-few-workers");
        assertThat(of(spec, headgate(spec), "GET /s.*").missed()).isLessThan(0.15);
        List<Tally> told = BlockingService.play(spec, 1, agenda -> {
            HeadgatePolicy policy = new HeadgatePolicy(spec, agenda);
            policy.rules().setWorkers(spec.workers());
            return policy;
        });
        assertThat(of(spec, told, "GET /s.*").missed()).isZero();
    }

    @Test
    void aRouteOfOneRequestAMinuteIsNotStarved() {
        ServiceSpec shop = own("rare-route");
        List<ServiceSpec.Flow> flows = new ArrayList<>(shop.flows().subList(0, 4));
        flows.add(flow("GET /rare", 1 / 60.0, "sql", 0.09));
        ServiceSpec spec = with(shop, flows, List.of(triples("GET /sql", 20, 900)), 900);
        assertThat(of(spec, headgate(spec), "GET /rare").refusedShare()).isLessThan(0.35);
    }

    @Test
    void aThousandRareRoutesShareLanesByCost() {
        Random random = new Random(1);
        List<ServiceSpec.Flow> flows = IntStream.range(0, 1000)
                .mapToObj(i -> flow("GET /sql/" + i, 0.08, "sql", 0.015 * Math.exp(2 * random.nextDouble())))
                .toList();
        ServiceSpec spec = with(own("costly-flood"), flows, List.of(triples("GET", 20, 50)), 65);
        assertThat(missed(headgate(spec))).isLessThan(missed(Bulkheads.oneLimit(spec, 1)));
    }

    @Test
    void theFirstOverloadIsHandledAsWellAsTheTenth() {
        ServiceSpec shop = own("rare-route");
        List<ServiceSpec.Incident> ten = IntStream.range(0, 10)
                .mapToObj(i -> triples("GET /sql", 20 + 45 * i, 50 + 45 * i))
                .toList();
        assertThat(missed(headgate(with(shop, shop.flows(), ten, 65))))
                .isLessThan(1.25 * missed(headgate(with(shop, shop.flows(), ten, 470))));
    }

    /** As in a servlet container, where only so many may wait, each on a thread. */
    @ParameterizedTest
    @ValueSource(ints = {0, 10})
    void aLaneDrainsAlsoWhenFewMayWait(int mayWait) {
        ServiceSpec spec = own("one-route");
        List<Tally> tallies = BlockingService.play(spec, 1, agenda -> {
            HeadgatePolicy policy = new HeadgatePolicy(spec, agenda);
            return attempt -> policy.admit(attempt, policy.rules().waiting() < mayWait);
        });
        assertThat(missed(tallies)).isLessThan(1.25 * missed(Bulkheads.oneLimit(spec, 1)));
    }

    private static List<Decision> decisions(ServiceSpec spec, boolean enforce, Consumer<HeadgatePolicy> before) {
        List<Decision> decisions = new ArrayList<>();
        ControlSettings settings = new ControlSettings(
                new Objective(spec.objective(), 0.99),
                Double.NaN,
                enforce,
                1,
                0.05,
                Pins.NONE,
                Bounds.NONE,
                0,
                Set.of());
        List<Tally> tallies = BlockingService.play(spec, 1, agenda -> {
            HeadgatePolicy policy = new HeadgatePolicy(spec, agenda, settings);
            policy.agent().onDecision(decisions::add);
            before.accept(policy);
            return policy;
        });
        assertThat(Tally.sum(tallies).refused() > 0).isEqualTo(enforce);
        return decisions;
    }

    @Test
    void theReasonSaysWhichRouteIsHeldBackSinceWhenAndWhy() {
        List<Decision> decisions = decisions(own("sequence"), true, policy -> {});
        assertThat(decisions.get(10).reason()).doesNotContain("Holding back");
        assertThat(decisions.get(27).reason()).containsPattern("Holding back .*'GET /sql/orders' for 1?\\ds, as");
        assertThat(decisions.get(44).reason())
                .containsPattern("'GET /rates' has \\d+ requests in flight, for 1\\ds where .* its requests hang");
        assertThat(decisions.get(44).prediction().missed())
                .as("replay knows nothing of lanes")
                .isNaN();
        assertThat(decisions.get(10).limits().lanes().of("GET /sql/orders").usual())
                .isCloseTo(0.09, withinPercentage(30));
    }

    @Test
    void observingRefusesNothingAndSaysWhatWouldHaveBeenHeldBack() {
        List<HeadgatePolicy> policies = new ArrayList<>();
        assertThat(decisions(own("costly-flood"), false, policies::add).get(25).reason())
                .contains("Would hold back", "'GET /sql/orders'");
        assertThat(policies.get(0).rules().wouldRefuse()).isPositive();
    }

    /** As HAProxy would: it has no reflex, and refuses what exceeds a route's limit. */
    private static List<Tally> behindAProxy(ServiceSpec spec) {
        return BlockingService.play(spec, 1, agenda -> {
            DistantAgent agent = new DistantAgent(
                    ControlSettings.of(new Objective(spec.objective(), 0.99), Double.NaN)
                            .without(Set.of(Lever.DEADLINES, Lever.FLOOR)),
                    0);
            AtomicReference<Lanes> lanes = new AtomicReference<>(Lanes.NONE);
            Map<String, Integer> running = new HashMap<>();
            DoubleSupplier now = () -> agenda.now() - BlockingService.START;
            agenda.repeat(
                    1,
                    () -> agent.tick(
                            now.getAsDouble(),
                            () -> new Heartbeat("default", now.getAsDouble(), -1, -1, 0),
                            decision -> lanes.set(decision.limits().lanes())));
            return attempt -> {
                String route = attempt.flow().route();
                double began = now.getAsDouble();
                int limit = lanes.get().of(route).limit();
                if (limit > 0 && running.getOrDefault(route, 0) >= limit) {
                    agent.report(
                            new RequestEvent("default", began, route, Outcome.REJECTED, 0, Double.NaN, Double.NaN));
                    attempt.refuse();
                    return;
                }
                running.merge(route, 1, Integer::sum);
                attempt.start(() -> {
                    running.merge(route, -1, Integer::sum);
                    agent.report(new RequestEvent(
                            "default", began, route, Outcome.OK, 0, now.getAsDouble() - began, Double.NaN));
                });
            };
        });
    }

    @Test
    void aServerWithNoReflexGetsLimitsForTheRoutesThatCongestAndForNoOthers() {
        ServiceSpec surge = own("rare-route");
        assertThat(missed(behindAProxy(surge)))
                .isLessThan(0.4 * missed(BlockingService.play(surge, 1, agenda -> Policy.NONE)));
        ofKind(OWN, "harmless")
                .forEach(spec -> assertThat(Tally.sum(behindAProxy(spec)).refused())
                        .as(spec.name())
                        .isZero());
    }
}
