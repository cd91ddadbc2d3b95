package dev.headgate.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.Outside;
import dev.headgate.control.predict.Assessment;
import dev.headgate.control.predict.Background;
import dev.headgate.control.predict.TailModel;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.estimate.Window;
import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.fleet.Shapes;
import dev.headgate.study.Workload;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.decision.Decision;
import dev.headgate.wire.decision.Prediction;
import dev.headgate.wire.decision.Trust;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;

/** Live predictions beside what an uncontrolled FCFS core really did. */
class TrustTest {
    private static final double EVERY = 10;

    private int decisions;
    private int right;
    private int unmarked;
    private int unmarkedRight;
    private int followed;
    private int followedRight;
    private int mapFollowed;
    private int mapRight;

    private static int within(double predicted, double real) {
        return Math.abs(predicted / real - 1) <= 0.25 ? 1 : 0;
    }

    private Trust play(Trace recorded, double load) {
        Trace trace = recorded.atLoad(load, 1);
        double[] responses = new Scheduler(trace, 1).fcfs();
        NodeController node = new NodeController("n", ControlSettings.of(Objective.DEFAULT, 1), Background.INLINE);
        Trust last = Trust.UNKNOWN;
        double due = EVERY;
        for (int i = 0; i < trace.size(); i++) {
            double demand = trace.demands()[i];
            for (; due < trace.arrivals()[i] + responses[i]; due += EVERY) {
                Decision decision = node.decide(due, false);
                last = decision.prediction().trust();
                int window = Math.min(i, decision.estimates().requests());
                if (window > 0 && decision.state() == Decision.State.CONTROLLING) {
                    score(decision, responses, i, window);
                }
            }
            node.accept(new RequestEvent(
                    "n", trace.arrivals()[i], "/", Outcome.OK, Math.max(0, responses[i] - demand), demand, demand));
        }
        return last;
    }

    private void score(Decision decision, double[] responses, int next, int window) {
        double predicted = decision.prediction().closedForm();
        int hit = within(predicted, StatUtils.mean(responses, next - window, window));
        double map = decision.prediction().mapResponse();
        if (map > 0 && next + window <= responses.length) {
            mapFollowed++;
            mapRight += within(map, StatUtils.mean(responses, next, window));
        }
        decisions++;
        right += hit;
        if (decision.prediction().trust().marks().isEmpty()) {
            unmarked++;
            unmarkedRight += hit;
            if (next + window <= responses.length) {
                followed++;
                followedRight += within(predicted, StatUtils.mean(responses, next, window));
            }
        }
    }

    private void assertNineInTen(String label) {
        System.out.printf(
                Locale.ROOT,
                "%s: %d%% of %d right; %d%% unmarked, of which %d%% right, and %d%% right of the next window%n",
                label,
                100 * right / decisions,
                decisions,
                100 * unmarked / decisions,
                100 * unmarkedRight / unmarked,
                100 * followedRight / followed);
        System.out.println(label + ": the MAP is right of the next window " + mapRight + " times in " + mapFollowed);
        assertThat(unmarked).isGreaterThan(decisions / 10);
        assertThat(unmarkedRight).isGreaterThanOrEqualTo(unmarked * 9 / 10);
    }

    @Test
    void nineInTenUnmarkedPredictionsOfRealTracesAreWithinAQuarter() {
        for (String name : new String[] {"azure-llm-conv", "azure-llm-code", "nasa-http"}) {
            for (double load : new double[] {0.5, 0.7, 0.9}) {
                play(Outside.trace(name), load);
            }
        }
        assertNineInTen("real");
    }

    @Test
    void andOfGeneratedTraffic() {
        Shapes.generated(101).values().forEach(trace -> play(trace.first(10_000), 0.6));
        assertNineInTen("generated");
    }

    @Test
    void theMapIsNotBorneOutByTheRequestsThatItWasFittedTo() {
        Trace trace = Workload.POISSON.generate(6000, 0.05, 0, 1).atLoad(0.5, 1);
        Window window = new Window(trace.size(), Double.POSITIVE_INFINITY);
        TailModel model = new TailModel(Background.INLINE);
        List<Prediction> predictions = new ArrayList<>();
        for (int i = 0; i < trace.size(); i++) {
            window.add(trace.arrivals()[i], trace.demands()[i]);
            if (i == 2999 || i == 3499 || i == 5999) {
                predictions.add(model.complete(
                        Prediction.UNKNOWN, window, Assessment.of(window, 1, 1), trace.arrivals()[i], 1, false));
            }
        }
        assertThat(predictions).allMatch(prediction -> prediction.effectiveLoad() > 0);
        assertThat(predictions).map(prediction -> prediction.mapResponse() > 0).containsExactly(false, false, true);
    }

    @Test
    void steadyTrafficIsTrustedToTheClosedFormAndAnOverloadToNoModel() {
        Trace trace = Workload.POISSON.generate(8000, 0.05, 0, 1);
        assertThat(play(trace, 0.5).model()).isEqualTo(Trust.Model.CORRELATED);
        Trust overloaded = play(trace.first(1000), 1.5);
        assertThat(overloaded.model()).isEqualTo(Trust.Model.REPLAY);
        assertThat(overloaded.marks()).isNotEmpty();
    }
}
