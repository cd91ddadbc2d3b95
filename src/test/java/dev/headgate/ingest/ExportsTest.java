package dev.headgate.ingest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.headgate.Outside;
import dev.headgate.cli.Run;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What holds of every format that is read with no flag. */
class ExportsTest {
    private static final String ALL = "dev.headgate.ingest.Export#all";
    private static final List<String> PIECES = List.of(
            "\"",
            "\\",
            " ",
            "\t",
            "\n",
            ",",
            ":",
            "=",
            "<",
            ">",
            "</",
            "<!--",
            "&",
            "[",
            "]",
            "{",
            "}",
            "\"_a\":[",
            "-1",
            "1e999",
            "9".repeat(25),
            "\0",
            "\u00ff",
            "null",
            "|",
            "GET /",
            "a=");

    @ParameterizedTest
    @MethodSource(ALL)
    void itIsReadWithNoFlagAndNoLineIsBad(Export export) {
        // Enough for a document to be cut into several batches.
        Reading reading = Reading.of(export.text(500));

        assertThat(reading.problems()).isEmpty();
        assertThat(reading.requests()).hasSize(500);
        for (int i = 0; i < 500; i++) {
            RequestEvent request = reading.requests().get(i);
            assertThat(request.arrival()).isCloseTo(Export.arrival(i), within(export.step() + 1e-5));
            assertThat(request.run()).isCloseTo(Export.RUN, within(1e-6));
            assertThat(request.route()).isEqualTo(export.route());
            assertThat(request.outcome()).isEqualTo(Outcome.OK);
            assertThat(request.service()).isEqualTo(export.name().startsWith("OTLP") ? "shop" : "");
        }
    }

    @ParameterizedTest
    @MethodSource(ALL)
    void itIsTheSameAsWindowsSavesItOrWithNoLastLineEnd(Export export) {
        String text = export.text(12);
        Reading clean = Reading.of(text);

        assertThat(Reading.of(("\uFEFF" + text.replace("\n", "\r\n")).getBytes(UTF_16LE)))
                .isEqualTo(clean);
        assertThat(Reading.of(text.stripTrailing()).requests()).isEqualTo(clean.requests());
    }

    @ParameterizedTest
    @MethodSource(ALL)
    void cutAnywhereItGivesTheRequestsBeforeTheCutAndNoWrongOne(Export export) {
        String whole = export.text(6);
        String before = whole.substring(0, whole.length() - export.tail().length());
        String last = export.request(6);
        for (int length = 0; length < last.length(); length += 3) {
            List<RequestEvent> requests =
                    Reading.of(before + last.substring(0, length)).requests();

            assertThat(requests).as("cut at %d", length).hasSizeBetween(6, 7);
            assertThat(requests.subList(0, 6)).allMatch(request -> Math.abs(request.run() - Export.RUN) < 1e-6);
        }
    }

    @ParameterizedTest
    @MethodSource(ALL)
    void damageIsReadOrRefusedInWordsThatQuoteNothingPrivateAndCostsNoEarlierRequest(Export export) {
        Random random = new Random(export.name().hashCode());
        byte[] clean = export.text(16).getBytes(UTF_8);
        int safe = export.text(13).getBytes(UTF_8).length;
        for (int trial = 0; trial < 150; trial++) {
            StringBuilder text = new StringBuilder(new String(clean, ISO_8859_1));
            int from = trial % 3 == 0 ? 0 : safe;
            for (int edits = 1 + random.nextInt(4); edits > 0; edits--) {
                int at = from + random.nextInt(text.length() - from);
                text.replace(at, at + random.nextInt(6), PIECES.get(random.nextInt(PIECES.size())));
            }
            try {
                Reading reading = Reading.of(text.toString().getBytes(ISO_8859_1));
                assertThat(reading.problems()).noneMatch(problem -> problem.matches(Sample.PRIVATE));
                assertThat(reading.requests()).as("%s", text).hasSizeGreaterThanOrEqualTo(from == 0 ? 0 : 12);
            } catch (BadInputException e) {
                assertThat(e.getMessage()).startsWith("in:").doesNotMatch(Sample.PRIVATE);
            }
        }
    }

    @ParameterizedTest
    @MethodSource(ALL)
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void aPieceRepeatedToTheLimitHangsNoReader(Export export) {
        Random random = new Random(export.name().hashCode());
        String clean = export.text(16);
        int safe = export.text(13).length();
        for (int trial = 0; trial < 3; trial++) {
            String piece = PIECES.get(random.nextInt(PIECES.size()));
            String text = new StringBuilder(clean)
                    .insert(safe + random.nextInt(clean.length() - safe), piece.repeat(300_000 / piece.length()))
                    .toString();

            assertThat(Reading.of(text).requests()).as(piece).hasSizeGreaterThanOrEqualTo(12);
        }
    }

    @Test
    void theReferenceSamplesGiveTheirKnownValues() throws IOException {
        ObjectMapper mapper = new ObjectMapper();
        for (String line : Files.readAllLines(Outside.shared("samples/expected.jsonl"))) {
            JsonNode expected = mapper.readTree(line);
            Run run = Run.of(
                    "analyze",
                    "--json",
                    Outside.shared("samples/" + expected.get("file").asText()));

            assertThat(run.status()).as(run.err()).isZero();
            assertThat(run.figure("events"))
                    .as(line)
                    .isEqualTo(expected.get("requests").asInt());
            assertThat(run.figure("skipped"))
                    .as(line)
                    .isEqualTo(expected.get("skipped").asInt());
            assertThat(run.figure("meanRun"))
                    .as(line)
                    .isCloseTo(expected.get("meanRun").asDouble(), within(1e-5));
            assertThat(5 / run.figure("arrivalRate"))
                    .as(line)
                    .isCloseTo(
                            expected.get("spanSeconds").asDouble(),
                            within(run.out().contains("\"spread\":true") ? 1 : 0.01));
            assertThat(mapper.readTree(run.out()).get("routes").findValues("route"))
                    .as(line)
                    .containsExactlyInAnyOrderElementsOf(expected.get("routes"));
        }
    }
}
