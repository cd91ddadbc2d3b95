package dev.headgate.actuate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.InForce;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A limit of 5 before four shared cores, in virtual time. The objective is 500 ms, and waiters leave after 200. */
class OccupancyTest {
    private static final double STEP = 0.001;
    private static final int OWN = 100;
    private static final double SCORED_FROM = 10;
    private static final double END = 40;

    /** Poisson, at a rate that depends on the time. A request works on the cores, and then idles. */
    private record Flow(String route, DoubleUnaryOperator rate, double work, double idle) {}

    private static final class Request {
        String route;
        double arrival;
        double start;
        double work;
        double idle;
    }

    private final Map<String, Integer> offered = new HashMap<>();
    private final Map<String, Integer> timely = new HashMap<>();
    private final Map<String, Integer> refused = new HashMap<>();
    private int planned = 5;
    private Order lastOrder;
    private double meanLimit;
    private double logEvery = STEP;
    private double leaseFrom = 2;

    private static Flow steady(String route, double rate, double work, double idle) {
        return new Flow(route, time -> rate, work, idle);
    }

    private static Flow from(double time, String route, double rate, double work, double idle) {
        return new Flow(route, now -> now < time ? 0 : rate, work, idle);
    }

    private static Flow between(double from, double to, String route, double rate, double work, double idle) {
        return new Flow(route, now -> now >= from && now < to ? rate : 0, work, idle);
    }

    /** Twenty within a few milliseconds. */
    private static Flow burstAt(double time, String route, double idle) {
        return new Flow(route, now -> now >= time && now < time + 0.025 ? 800 : 0, 0, idle);
    }

    private void play(Flow... flows) {
        SplittableRandom random = new SplittableRandom(1);
        Occupancy occupancy =
                new Occupancy(Decisions.of("web", 60, Decisions.concurrency(planned)), Decisions.TERMS, 0);
        Deque<Request> waiting = new ArrayDeque<>();
        List<Request> running = new ArrayList<>();
        List<RequestEvent> unshipped = new ArrayList<>();
        int limit = OWN;
        long ended = 0;
        for (int tick = 0; tick * STEP < END + 1; tick++) {
            double now = tick * STEP;
            for (Flow flow : flows) {
                if (now < END && random.nextDouble() < flow.rate().applyAsDouble(now) * STEP) {
                    Request request = new Request();
                    request.route = flow.route();
                    request.arrival = now;
                    request.work = flow.work() * (0.5 + random.nextDouble());
                    request.idle = flow.idle();
                    waiting.add(request);
                    count(offered, request);
                }
            }
            while (!waiting.isEmpty() && now - waiting.peek().arrival > 0.2) {
                Request gone = waiting.remove();
                count(refused, gone);
                unshipped.add(new RequestEvent(
                        "web", gone.arrival, gone.route, Outcome.EXPIRED, 0.2, Double.NaN, Double.NaN));
            }
            while (!waiting.isEmpty() && running.size() < limit) {
                waiting.peek().start = now;
                running.add(waiting.remove());
            }
            for (Request done : advance(running)) {
                ended++;
                unshipped.add(new RequestEvent(
                        "web", done.start, done.route, Outcome.OK, 0, now + STEP - done.start, Double.NaN));
                if (now - done.arrival <= 0.5) {
                    count(timely, done);
                }
            }
            if (tick % Math.round(logEvery / STEP) == 0) {
                unshipped.forEach(event -> occupancy.accept(event, now));
                unshipped.clear();
            }
            if (tick % 40 == 0 && now >= leaseFrom) {
                Order order = occupancy.look(new Actuator.Census(running.size(), ended), now);
                limit = order.limit(planned, OWN);
                lastOrder = now < END ? order : lastOrder;
            }
            meanLimit += now >= SCORED_FROM && now < END ? limit * STEP / (END - SCORED_FROM) : 0;
        }
    }

    private static List<Request> advance(List<Request> running) {
        double speed = Math.min(
                1, 4.0 / running.stream().filter(request -> request.work > 0).count());
        for (Request request : running) {
            request.idle -= request.work > 0 ? 0 : STEP;
            request.work -= speed * STEP;
        }
        List<Request> done = running.stream()
                .filter(request -> request.work <= 0 && request.idle <= 0)
                .toList();
        running.removeAll(done);
        return done;
    }

    private static void count(Map<String, Integer> counts, Request request) {
        counts.merge(request.route, request.arrival >= SCORED_FROM ? 1 : 0, Integer::sum);
    }

    private double missed(String route) {
        return 1 - timely.getOrDefault(route, 0) / (double) offered.get(route);
    }

    @ParameterizedTest
    @ValueSource(doubles = {2, 40, 140})
    void burstsOfStreamsAndManyPollsCostShortRequestsNothing(double rate) {
        play(
                steady("short", rate, 0.02, 0),
                burstAt(12, "events", 600),
                burstAt(20, "events", 600),
                from(25, "poll", 10, 0, 3));
        assertThat(missed("short")).isLessThanOrEqualTo(0.01);
    }

    @Test
    void downloadsOnAQuickRouteCostItsOtherRequestsNothing() {
        play(steady("file", 40, 0.02, 0), steady("file", 3, 0, 8));
        assertThat(refused).isEmpty();
    }

    @Test
    void aServerOfNothingButLongPollsIsLeftAloneAfterItsTrial() {
        leaseFrom = 0;
        play(steady("poll", 20, 0, 2));
        assertThat(refused.getOrDefault("poll", 0)).isZero();
    }

    /** A third must be missed, and with no limit nearly all are. */
    @ParameterizedTest
    @ValueSource(doubles = {STEP, 1, 5})
    void anOverloadIsHeldHoweverLateTheLogComes(double seconds) {
        logEvery = seconds;
        play(steady("short", 40, 0.02, 0), from(7, "short", 260, 0.02, 0));
        assertThat(meanLimit).isLessThan(8);
        assertThat(missed("short")).isLessThan(0.36);
    }

    @Test
    void anOverloadOfRareCostlyRequestsIsNotTakenForStreams() {
        play(steady("cheap", 200, 0.005, 0), steady("costly", 2, 0.25, 0), from(7, "costly", 18, 0.25, 0));
        assertThat(meanLimit).isLessThan(10);
    }

    /** A log cannot tell this from a route that has turned slow and has room, which must not be refused. */
    @Test
    void whereAPoolMakesAMinorityLateEvenUnderTheLimitThatIsRaisedAndTheOrderSaysSo() {
        planned = 20;
        play(steady("home", 120, 0, 0.003), steady("orders", 8, 0.15, 0), from(7, "orders", 45, 0.15, 0));

        assertThat(meanLimit).isGreaterThan(2 * planned);
        assertThat(lastOrder.inForce(OWN).difference()).contains("The limit in force is 100");
    }

    @Test
    void requestsLongerThanTheObjectiveThatUseTheCoresAreNotTakenForStreams() {
        play(steady("short", 40, 0.02, 0), from(7, "export", 6, 1, 0));
        assertThat(meanLimit).isLessThan(40);
    }

    @Test
    void aRouteThatTurnsSlowButHasRoomIsSoonLeftAlone() {
        play(steady("home", 40, 0.02, 0), between(0, 12, "pay", 40, 0, 0.04), from(12, "pay", 40, 0, 0.9));
        assertThat(refused.get("pay")).as("three seconds' worth").isLessThan(120);
    }

    @Test
    void aSuddenSurgeThatMakesEveryRunLateIsNotTakenForASlowRoute() {
        play(steady("short", 10, 0.08, 0), from(8, "short", 490, 0.08, 0));
        assertThat(timely.get("short")).as("of the 1,500 that the cores can do").isGreaterThan(1350);
    }

    @Test
    void anOverloadThatASlowSpellLeavesBehindIsFoundAgain() {
        play(between(0, 3, "short", 20, 0.08, 0), between(3, 7, "short", 20, 0.08, 1), from(7, "short", 75, 0.08, 0));
        assertThat(timely.get("short")).isGreaterThan(400);
    }

    @Test
    void aServerThatIsOverloadedFromTheStartIsBroughtBack() {
        leaseFrom = 5;
        play(steady("short", 75, 0.08, 0));
        assertThat(missed("short")).isLessThan(0.38);
    }

    @Test
    void aBurstOfStreamsDuringAnOverloadCostsItLittle() {
        play(
                steady("short", 40, 0.02, 0),
                from(7, "short", 260, 0.02, 0),
                burstAt(15, "events", 600),
                burstAt(25, "events", 600));
        assertThat(missed("short")).isLessThan(0.4);
    }

    @Test
    void besideCostlyRequestsABurstOfStreamsCostsLittleToo() {
        play(
                steady("cheap", 100, 0.005, 0),
                steady("costly", 4, 0.25, 0),
                burstAt(15, "events", 600),
                from(25, "poll", 10, 0, 3));
        assertThat(missed("cheap")).isLessThan(0.01);
    }

    @Test
    void streamsThatOpenDuringAnOverloadCostItLittle() {
        play(steady("short", 40, 0.02, 0), from(7, "short", 260, 0.02, 0), from(15, "events", 3, 0, 600));
        assertThat(missed("short")).isLessThan(0.4);
    }

    @Test
    void anOrderSaysWhereTheLimitInForceIsNotTheDecisions() {
        Decision five = Decisions.of("web", 60, Decisions.concurrency(5));
        IntFunction<InForce> withSpare = spare -> new Order(five, spare, true, true, Map.of()).inForce(OWN);

        assertThat(withSpare.apply(0)).isEqualTo(new InForce(OptionalInt.of(5), ""));
        assertThat(withSpare.apply(20).applyTo(five).reason()).contains("The limit in force is 25: 20 slots are added");
        assertThat(withSpare.apply(Order.LIFTED).difference()).contains("is 100", "is lifted");
    }
}
