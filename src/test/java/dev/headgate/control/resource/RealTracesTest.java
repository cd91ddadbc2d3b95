package dev.headgate.control.resource;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.Outside;
import dev.headgate.control.NodeController;
import dev.headgate.control.predict.Assessment;
import dev.headgate.control.predict.Background;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.estimate.resource.ResourceWindows;
import dev.headgate.estimate.resource.Visit;
import dev.headgate.simulate.Trace;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.ResourceFigures;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The three real traces played through a pool. It prints the figures of docs/models.md. */
class RealTracesTest {
    private static final double[] LOADS = {0.5, 0.7, 0.9};
    private static final int WINDOW = 2000;

    private static ResourceFigures figures(ResourceWindows windows, double objective) {
        return new ResourceModels(new Objective(objective, 0.99), Map.of())
                .find(windows, 0, false)
                .get(0)
                .figures();
    }

    @ParameterizedTest
    @ValueSource(strings = {"azure-llm-conv", "azure-llm-code", "nasa-http"})
    void theSizeNeededIsWhatAnIndependentReplayFinds(String name) {
        Trace recorded = Outside.trace(name);
        double slow = StatUtils.percentile(recorded.demands(), 99);
        for (int size : new int[] {4, 10}) {
            for (double load : LOADS) {
                Trace trace = recorded.atLoad(load, size);
                ResourceWindows windows = ResourceWindows.ofRecording(Pools.play(trace, size), trace.size());
                for (double objective : new double[] {1.5 * slow, 4 * slow}) {
                    int replayed = Pools.needed(trace, objective);
                    int needed = figures(windows, objective).sizeNeeded().orElse(-1);
                    System.out.printf(
                            Locale.ROOT,
                            "%s, %d units at %.1f, %.2f s: needs %d, replay %d%n",
                            name,
                            size,
                            load,
                            objective,
                            needed,
                            replayed);
                    assertThat(needed).isBetween(replayed - 1, (int) (1.2 * replayed));
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"azure-llm-conv", "azure-llm-code", "nasa-http"})
    void andSoItIsInMostDecisionsOfALiveAgent(String name) {
        Trace trace = Outside.trace(name).atLoad(0.7, 4);
        double objective = 2 * StatUtils.percentile(trace.demands(), 99);
        NodeController node =
                new NodeController("n", ControlSettings.of(new Objective(objective, 0.99), 1), Background.NEVER);
        List<RequestEvent> events = Pools.play(trace, 4).stream()
                .sorted(Comparator.comparingDouble(RequestEvent::end))
                .toList();
        int decisions = 0;
        int given = 0;
        int right = 0;
        int queues = 0;
        int second = 1;
        for (RequestEvent event : events) {
            for (; second < event.end(); second++) {
                Decision decision = node.decide(second);
                if (second % 10 != 0 || decision.resources().isEmpty()) {
                    continue;
                }
                decisions++;
                queues += decision.reason().contains("would not help") ? 1 : 0;
                int needed = decision.resources().get(0).sizeNeeded().orElse(0);
                if (needed > 0) {
                    List<Visit> window =
                            node.estimator().resources().all().iterator().next().visits();
                    int replayed = Pools.needed(
                            between(
                                    trace,
                                    window.get(0).arrival(),
                                    window.get(window.size() - 1).arrival()),
                            objective);
                    given++;
                    right += needed >= replayed - 1 && needed <= 1.2 * replayed ? 1 : 0;
                }
            }
            node.accept(event);
        }
        System.out.printf(
                Locale.ROOT,
                "%s, live: %d decisions, %d take the backend to queue, %d give a size, %d of them right%n",
                name,
                decisions,
                queues,
                given,
                right);
        assertThat(given).isGreaterThan(decisions / 2);
        assertThat(right).isGreaterThanOrEqualTo(given * 9 / 10);
    }

    private static Trace between(Trace trace, double from, double to) {
        int[] kept = IntStream.range(0, trace.size())
                .filter(i -> trace.arrivals()[i] >= from && trace.arrivals()[i] <= to)
                .toArray();
        return new Trace(
                Arrays.stream(kept).mapToDouble(i -> trace.arrivals()[i]).toArray(),
                Arrays.stream(kept).mapToDouble(i -> trace.demands()[i]).toArray(),
                Arrays.stream(kept).mapToObj(i -> trace.routes()[i]).toArray(String[]::new));
    }

    /** Mean waits in mean holds: two forecasts from one window, what it had, and what the next had. */
    private record Forecast(double correlated, double independent, double measured, double next) {}

    @ParameterizedTest
    @ValueSource(strings = {"azure-llm-conv", "azure-llm-code", "nasa-http"})
    void theNextWindowsWaitIsUsuallyWithinAFactorOfFour(String name) {
        List<Forecast> forecasts = new ArrayList<>();
        int overloaded = 0;
        for (int size : new int[] {4, 10}) {
            for (double load : LOADS) {
                List<RequestEvent> events = Pools.play(Outside.trace(name).atLoad(load, size), size);
                for (int end = WINDOW; end + WINDOW <= events.size(); end += WINDOW / 2) {
                    ResourceWindows windows = ResourceWindows.ofRecording(events.subList(end - WINDOW, end), WINDOW);
                    ResourceFigures pool = figures(windows, 0.1);
                    Assessment assessment =
                            Assessment.of(windows.all().iterator().next().window(), 1, size);
                    if (pool.load() >= 1) {
                        overloaded++;
                        continue;
                    }
                    double next = events.subList(end, end + WINDOW).stream()
                            .mapToDouble(event -> event.uses().get(0).waited())
                            .average()
                            .orElseThrow();
                    double hold = assessment.meanDemand();
                    forecasts.add(new Forecast(
                            pool.predictedWait() / hold,
                            assessment.queue(assessment.curve().marginal()).meanWait() / hold,
                            pool.measuredWait() / hold,
                            next / hold));
                }
            }
        }
        System.out.println(name + ": " + forecasts.size() + " windows, and " + overloaded + " with no prediction");
        report("own window, with the terms", forecasts, Forecast::correlated, Forecast::measured);
        report("own window, without them", forecasts, Forecast::independent, Forecast::measured);
        double factor = report("next window, with the terms", forecasts, Forecast::correlated, Forecast::next);
        report("next window, without them", forecasts, Forecast::independent, Forecast::next);
        report("next window, by the measured wait", forecasts, Forecast::measured, Forecast::next);
        assertThat(factor).isLessThan(4);
    }

    /** Gives the median factor between forecast and truth. A hundredth of a hold is added to both, as shorter waits matter to nobody. */
    private static double report(
            String label,
            List<Forecast> forecasts,
            ToDoubleFunction<Forecast> forecast,
            ToDoubleFunction<Forecast> truth) {
        double[] ratios = forecasts.stream()
                .mapToDouble(each -> (forecast.applyAsDouble(each) + 0.01) / (truth.applyAsDouble(each) + 0.01))
                .toArray();
        double[] factors =
                Arrays.stream(ratios).map(ratio -> Math.max(ratio, 1 / ratio)).toArray();
        System.out.printf(
                Locale.ROOT,
                "  %s: median ratio %.2f; off by a factor of %.1f (median), %.1f (90th percentile)%n",
                label,
                StatUtils.percentile(ratios, 50),
                StatUtils.percentile(factors, 50),
                StatUtils.percentile(factors, 90));
        return StatUtils.percentile(factors, 50);
    }
}
