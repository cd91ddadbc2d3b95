package dev.headgate.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.headgate.Outside;
import dev.headgate.simulate.Trace;
import dev.headgate.simulate.Workloads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OfflineCommandsTest {
    @TempDir
    Path folder;

    private Path file(String text) throws IOException {
        return Files.writeString(Files.createTempFile(folder, "input", ""), text);
    }

    @Test
    void solvePassesEveryReferenceCase() throws IOException {
        List<JsonNode> cases = new ObjectMapper()
                .readerFor(JsonNode.class)
                .<JsonNode>readValues(Outside.shared("reference/models.jsonl").toFile())
                .readAll();
        JsonNode answers = Run.of(
                        "solve",
                        file(cases.stream()
                                .map(each -> each.get("spec"))
                                .toList()
                                .toString()))
                .json();
        assertThat(answers).hasSize(32);
        for (int i = 0; i < cases.size(); i++) {
            for (Map.Entry<String, JsonNode> expected :
                    cases.get(i).get("expect").properties()) {
                JsonNode want = expected.getValue();
                JsonNode got = answers.get(i).get(expected.getKey());
                for (int k = 0; k < Math.max(1, want.size()); k++) {
                    assertThat((want.isArray() ? got.get(k) : got).asDouble())
                            .as(cases.get(i).get("name") + " " + expected.getKey())
                            .isCloseTo(
                                    (want.isArray() ? want.get(k) : want).asDouble(),
                                    withinPercentage(
                                            100 * cases.get(i).get("tolerance").asDouble()));
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        {"model":"correlated","arrivalRate":2,"meanDemand":1,"ca2":1,"cs2":1} | arrivalRate and meanDemand give a load of 2
        {"model":"correlated","arrivalRate":0.5,"ca2":1,"cs2":1} | meanDemand is missing
        {"model":"correlated","arrivalRate":0.5,"meanDemand":1,"ca2":1,"cs2":1,"cas":0} | 'cas' is not a field
        {"model":"map-ph","d0":[[-1]],"d1":[[0.5]],"beta":[1],"s":[[-2]]} | d0[0] and d1[0] sum to -0.5
        {"model":"map-ph","d0":[[-3]],"d1":[[3]],"beta":[1],"s":[[-2]]} | unstable
        {"model":"layered","arrivalRates":[1],"routing":[[1]],"meanDemands":[0.1],"cs2":[1],"threads":[1]} | routing is singular
        {"model":"queue"} | model is 'queue'
        {"model": | malformed JSON
        """)
    void aBadSpecIsRefusedByField(String spec, String message) throws IOException {
        Run run = Run.of("solve", file(spec));
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains(message).hasLineCount(1);
    }

    @ParameterizedTest
    @CsvSource({"azure-llm-conv, 0.0880, 0.153, 0.720", "azure-llm-code, 5.63, 10.0, 32.4"})
    void analyzeReproducesThePublishedReplays(String trace, double half, double most, double nearly)
            throws IOException {
        JsonNode loads = Run.of(
                        "analyze", "--json", "--load", "0.5,0.7,0.9", Outside.shared("traces/" + trace + ".csv"))
                .json()
                .at("/nodes/0/loads");
        double[] expected = {half, most, nearly};
        for (int i = 0; i < expected.length; i++) {
            assertThat(loads.get(i).at("/meanResponse/replay").asDouble()).isCloseTo(expected[i], withinPercentage(1));
        }
    }

    @Test
    void analyzeCountsALoneRequestAndSaysWhatItCannotTell() throws IOException {
        JsonNode report = Run.of("analyze", "--json", file("arrival,demand\n1790000000.5,0.1\n"))
                .json();
        assertThat(report.get("events").asInt()).isEqualTo(1);
        assertThat(report.at("/nodes/0/estimates/ca2").isNull()).isTrue();
        assertThat(report.at("/nodes/0/notes").toString()).contains("at least three requests");
    }

    @Test
    void analyzeWarnsOfTrafficThatIsNotStationary() {
        assertThat(Run.of("analyze", "--load", "0.5", Outside.shared("traces/nasa-http.csv"))
                        .out())
                .contains("not stationary", "whole-second", "srpt");
    }

    @ParameterizedTest
    @ValueSource(strings = {"analyze", "plan", "compare", "solve"})
    void aMissingOrEmptyFileGivesOneLineAndStatusTwo(String command) throws IOException {
        for (Run run : List.of(Run.of(command, folder.resolve("absent")), Run.of(command, file("")))) {
            assertThat(run.status()).isEqualTo(2);
            assertThat(run.err()).hasLineCount(1).containsAnyOf("no such file", "empty");
        }
    }

    @Test
    void generateIsSeededAndHasTheLoadAsked() throws IOException {
        Run first = Run.of("generate", "--requests", 900, "--load", 0.6, "--cores", 2, "--workload", "self-similar");
        assertThat(Run.of("generate", "--requests", 900, "--load", 0.6, "--cores", 2, "--workload", "self-similar"))
                .isEqualTo(first);
        assertThat(Run.of("generate", "--requests", 900, "--seed", 2).out())
                .isNotEqualTo(Run.of("generate", "--requests", 900).out());
        assertThat(Run.of("analyze", "--json", "--cores", 2, file(first.out()))
                        .json()
                        .at("/nodes/0/estimates/load")
                        .asDouble())
                .isCloseTo(0.6, within(0.001));
    }

    @Test
    void planAgreesWithErlangsFormula() throws IOException {
        // M/M/c at an offered load of 3.2 responds in 1.746 demands on 4 cores and 1.160 on 5; M/M/1 in 1.5 at a load
        // of 1/3.
        Workloads source = new Workloads(1);
        Trace trace = Trace.ofGaps(source.exponential(100_000, 0.1 / 3.2), source.exponential(100_000, 0.1));
        Path csv = file("arrival,demand\n"
                + IntStream.range(0, trace.size())
                        .mapToObj(i -> trace.arrivals()[i] + "," + trace.demands()[i] + "\n")
                        .collect(Collectors.joining()));
        JsonNode plan = Run.of("plan", "--json", "--slo", "mean:150ms", "--cores", 1, csv)
                .json()
                .at("/nodes/0");
        assertThat(plan.get("coresNeeded").asInt()).isEqualTo(5);
        assertThat(plan.get("growth").asDouble()).isCloseTo(1 / 3.0 / 3.2, withinPercentage(4));
        assertThat(Run.of("plan", "--slo", "10ms", csv).out()).contains("cannot be met even when idle");
    }

    @Test
    void compareShowsHeadgateAheadOfEveryRivalAndAboveTheBound() throws IOException {
        Path csv = file(Run.of("generate", "--requests", 8000, "--seed", 11).out());
        JsonNode played = Run.of("compare", "--json", "--cores", 4, "--load", 1.5, csv)
                .json()
                .at("/cases/0");
        double headgate = played.at("/policies/0/missed").asDouble();
        assertThat(headgate).isGreaterThan(played.get("lowerBound").asDouble());
        assertThat(played.get("policies"))
                .filteredOn(each -> !each.get("policy").asText().startsWith("headgate"))
                .hasSize(18)
                .allSatisfy(rival -> assertThat(rival.get("missed").asDouble()).isGreaterThan(2 * headgate));
    }
}
