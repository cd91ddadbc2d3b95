package dev.headgate.study;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.headgate.Outside;
import dev.headgate.cli.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.DoublePredicate;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The advice on logs with failures, incidents, gaps and a daily cycle in them. */
class BadDaysTest {
    private static final double START = 1_790_000_000;
    private static final String HEADER = "start,route,status,duration_s\n";

    @TempDir
    Path folder;

    /** Four workers, first come first served, at 20 ms a request. A locked order waits for the lock's end. */
    private Path log(long seed, double seconds, DoubleUnaryOperator rate, DoublePredicate locked) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        PriorityQueue<Double> free = new PriorityQueue<>(List.of(0.0, 0.0, 0.0, 0.0));
        StringBuilder text = new StringBuilder(HEADER);
        for (double time = 0; time < seconds; ) {
            if (rate.applyAsDouble(time) == 0) {
                time++;
                continue;
            }
            boolean order = random.nextInt(10) == 0;
            double end = Math.max(time, free.remove()) + 0.01 + 0.01 * random.nextExponential();
            free.add(end);
            while (order && locked.test(end)) {
                end += 0.5;
            }
            text.append(String.format(
                    Locale.ROOT, "%.4f,%s,200,%.5f\n", START + time, order ? "/order" : "/item", end - time));
            time += random.nextExponential() / rate.applyAsDouble(time);
        }
        return Files.writeString(folder.resolve("log.csv"), text);
    }

    private static JsonNode json(Object... arguments) throws IOException {
        Run run = Run.of(arguments);
        assertThat(run.status()).as(run.err()).isZero();
        return new ObjectMapper().readTree(run.out());
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    void aLockASurgeAndAGapAreListedAndTheAdviceIsThatOfTheCalm(long seed) throws IOException {
        Path calm = log(seed, 200, time -> 30, time -> false);
        double objective = json("analyze", "--json", "--load", "0.5", calm)
                .get("suggestedObjective")
                .asDouble();
        Path bad = log(
                seed,
                600,
                time -> time > 400 && time < 500 ? 0 : time > 250 && time < 260 ? 400 : 30,
                time -> time > 100 && time < 130);
        Path page = folder.resolve("report.html");

        JsonNode report = json("analyze", "--json", "--load", "0.5", "--html", page, bad);

        JsonNode node = report.at("/nodes/0");
        assertThat(node.get("incidents")).hasSize(2);
        assertThat(node.at("/incidents/0/from").asDouble() - START).isCloseTo(100, within(2.0));
        assertThat(node.at("/incidents/0/to").asDouble() - START).isCloseTo(130, within(5.0));
        assertThat(node.at("/incidents/0/slowedFirst")).hasToString("[\"/order\"]");
        assertThat(node.at("/incidents/0/arrivalsRose").asBoolean()).isFalse();
        assertThat(node.at("/incidents/1/from").asDouble() - START).isCloseTo(250, within(2.0));
        assertThat(node.at("/incidents/1/arrivalsRose").asBoolean()).isTrue();
        assertThat(node.at("/gaps/0/to").asDouble() - START).isCloseTo(500, within(2.0));
        assertThat(node.at("/estimates/arrivalRate").asDouble()).isCloseTo(30, within(1.5));
        assertThat(report.get("suggestedObjective").asDouble()).isBetween(objective / 1.5, objective * 1.5);
        assertThat(report.get("events").asInt())
                .isEqualTo(Files.readAllLines(bad).size() - 1);
        assertThat(Files.readString(page)).contains("Incidents and gaps", "&quot;label&quot;:&quot;gap&quot;");
    }

    @ParameterizedTest
    @ValueSource(doubles = {100, 180, 190})
    void aBusyQueueIsNoIncident(double rate) throws IOException {
        JsonNode plan = json("plan", "--json", "--cores", "4", "--slo", "1s", log(3, 120, time -> rate, time -> false));

        assertThat(plan.at("/nodes/0/notes").toString()).doesNotContain("incident");
    }

    @Test
    void aDailyCycleIsSizedForItsPeak() throws IOException {
        Path day = log(4, 86_400, time -> time > 36_000 && time < 43_200 ? 0.5 : 0.1, time -> false);

        JsonNode plan =
                json("plan", "--json", "--cores", "4", "--slo", "1s", day).at("/nodes/0");

        assertThat(plan.get("notes").toString()).contains("Traffic follows the day");
        assertThat(plan.get("load").asDouble()).isCloseTo(0.5 * 0.02 / 4, within(3e-4));
    }

    @Test
    void capacityThatWasNeverReachedIsUnknown() throws IOException {
        Path idle = log(5, 200, time -> 10, time -> false);

        JsonNode plan = json("plan", "--json", "--slo", "1s", idle).at("/nodes/0");

        assertThat(plan.get("capacityKnown").asBoolean()).isFalse();
        assertThat(plan.get("growth").isNull()).isTrue();
        assertThat(Run.of("plan", "--slo", "1s", idle).out()).containsPattern("growth left +unknown");
    }

    @Test
    void theMostReplicasAreNoFewerThanANodeNeeds() throws IOException {
        StringBuilder text = new StringBuilder("arrival,run,demand\n");
        for (int i = 0; i < 100; i++) {
            text.append(String.format(Locale.ROOT, "%.2f,0.05,0.05\n", START + i / 100.0));
        }
        Path log = Files.writeString(folder.resolve("short.csv"), text);

        JsonNode plan = json("plan", "--json", "--cores", "1", "--slo", "200ms", log);

        assertThat(plan.at("/nodes/0/replicas").asInt()).isGreaterThan(1);
        assertThat(plan.at("/services/0/mostNeeded").asInt())
                .isGreaterThanOrEqualTo(plan.at("/nodes/0/replicas").asInt());
    }

    @Test
    void aShortLogIsRepeatedOrSaidToBeTooShort() throws IOException {
        assertThat(Run.of("compare", "--cores", "4", "--slo", "1s", log(7, 33, time -> 10, time -> false))
                        .err())
                .contains("so it is played 4 times.");
        assertThat(Run.of("compare", "--cores", "4", "--slo", "1s", log(7, 5, time -> 10, time -> false))
                        .err())
                .contains("too short to compare on");
    }

    @Test
    void timeoutsAreCountedAndGiveNoObjective() throws IOException {
        Path log = Outside.shared("samples/misleading/mostly-timeouts.log");

        assertThat(Run.of("analyze", log).out())
                .contains("40 requests, 0 refused, 0 errors, 30 timed out, 0 abandoned", "No objective can be taken")
                .doesNotContain("within reach");
        assertThat(json("analyze", "--json", log).at("/routes/0/timeouts").asInt())
                .isEqualTo(30);
    }

    @Test
    void anAbandonedRequestIsTheWorkThatItTook() throws IOException {
        Path log = Files.writeString(
                folder.resolve("left.csv"),
                HEADER + "1790000000,/page,200,0.5\n1790000001,/favicon.ico,0,0.00002\n1790000002,/page,500,0.5\n");

        JsonNode routes = json("analyze", "--json", log).get("routes");

        assertThat(routes.at("/0/errors").asInt()).isOne();
        assertThat(routes.at("/1/abandoned").asInt()).isOne();
        assertThat(routes.at("/1/share").asDouble()).isCloseTo(2e-5, within(1e-6));
    }

    @Test
    void halfASurrogatePairDoesNotCutTheReportOff() throws IOException {
        Path log = Files.writeString(folder.resolve("half.jsonl"), """
                {"time":1790000000,"path":"/a\\ud83d","status":200,"duration_ms":5}
                {"time":1790000001,"path":"/b","status":200}
                """);
        Path page = folder.resolve("half.html");

        Run run = Run.of("analyze", "--html", page, log);

        assertThat(run.out()).contains("some requests have no duration").doesNotContain("no durations");
        assertThat(Files.readString(page)).endsWith("</html>\n");
    }
}
