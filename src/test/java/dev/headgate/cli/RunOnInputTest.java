package dev.headgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.headgate.Child;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RunOnInputTest {
    @TempDir
    Path folder;

    private static String request(double arrival) {
        return "{\"arrival\":" + BigDecimal.valueOf(arrival).toPlainString() + ",\"run\":0.02,\"demand\":0.02}\n";
    }

    private static String steady(double from, int seconds, int rate) {
        return IntStream.range(0, seconds * rate)
                .mapToObj(i -> request(from + (i + 0.37) / rate))
                .collect(Collectors.joining());
    }

    private Run run(String events, String... flags) throws IOException {
        Path input = Files.writeString(folder.resolve("events.jsonl"), events);
        return Run.of(Stream.concat(Stream.of("run", "--input", input.toString()), Arrays.stream(flags))
                .toArray());
    }

    @Test
    void writesAWholeDecisionAtEachSecondAndEnforcesNothingUnasked() throws IOException {
        List<JsonNode> decisions =
                run(steady(1_790_000_000, 10, 20), "--cores", "1").lines();
        assertThat(decisions)
                .extracting(each -> each.get("time").asLong())
                .containsExactlyElementsOf(
                        LongStream.range(1_790_000_001, 1_790_000_010).boxed().toList());
        assertThat(decisions.get(0).get("state").asText()).isEqualTo("warming");
        assertThat(decisions.get(8).get("state").asText()).isEqualTo("controlling");
        assertThat(decisions.get(8).at("/estimates/load").asDouble()).isCloseTo(0.4, within(0.01));
        assertThat(decisions).allSatisfy(each -> {
            assertThat(each.get("enforce").asBoolean()).isFalse();
            assertThat(each.fieldNames())
                    .toIterable()
                    .contains(
                            "concurrency",
                            "discipline",
                            "classes",
                            "routes",
                            "defaultClass",
                            "pools",
                            "prediction",
                            "reason");
        });
    }

    @Test
    void overloadGivesWorkingLimits() throws IOException {
        List<JsonNode> decisions =
                run(steady(1_790_000_000, 20, 150), "--cores", "2", "--enforce").lines();
        JsonNode last = decisions.get(decisions.size() - 1);
        assertThat(last.at("/estimates/regime").asText()).isEqualTo("overload");
        assertThat(last.get("concurrency").asInt()).isBetween(2, 6);
        assertThat(last.at("/prediction/missed").asDouble()).isCloseTo(1 / 3.0, within(0.06));
    }

    @Test
    void theSameInputGivesTheSameBytes() throws IOException {
        String events = Run.of("generate", "--requests", 3000, "--workload", "self-similar")
                .out();
        Run first = run(events, "--cores", "1");
        assertThat(first.lines())
                .anyMatch(decision -> decision.at("/prediction/effectiveLoad").isNumber());
        assertThat(run(events, "--cores", "1").out()).isEqualTo(first.out());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "not json",
                "{\"arrival\":-1}",
                "{\"arrival\":1790000005,\"run\":-2}",
                "{\"arrival\":1790000005,\"demand\":1e999}",
                "{\"arrival\":1790000005,\"run\":1e9}",
                "{\"arrival\":1890000000}",
                "{\"heartbeat\":5}",
                "{\"arrival\":1790000005000}"
            })
    void aBadEventChangesNothing(String bad) throws IOException {
        String clean = run(steady(1_790_000_000, 10, 20)).out();
        assertThat(run(steady(1_790_000_000, 5, 20) + bad + "\n" + steady(1_790_000_005, 5, 20))
                        .out())
                .isNotEmpty()
                .isEqualTo(clean);
    }

    @Test
    void aLoneWildStampAtTheStartChangesNothing() throws IOException {
        String clean = run(steady(1_790_000_000, 10, 20)).out();
        assertThat(run(request(1_890_000_000.5) + steady(1_790_000_000, 10, 20)).out())
                .isEqualTo(clean);
    }

    @Test
    void aLongPauseIsSkipped() throws IOException {
        assertThat(run(steady(1_790_000_000, 5, 20) + steady(1_790_100_000, 5, 20))
                        .lines())
                .hasSize(8);
    }

    @Test
    void aHeartbeatOnAPipeIsAnsweredAtOnceAndBadLinesAreNamed() throws Exception {
        try (Child agent = Child.headgate("64m", Map.of(), "run", "--input", "-", "--output", "-")) {
            agent.process()
                    .getOutputStream()
                    .write("{\"heartbeat\":1790000001}\n{\"arrival\":1790000001,\"wait\":-1}\n".getBytes(UTF_8));
            agent.process().getOutputStream().flush();
            await().atMost(Duration.ofSeconds(30))
                    .untilAsserted(
                            () -> assertThat(agent.output()).contains("\"time\":1790000001,", "stdin:2: wait is -1.0"));
            agent.process().toHandle().destroy();
            assertThat(agent.exitStatus()).isZero();
        }
    }
}
