package dev.headgate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.SoftAssertions.assertSoftly;

import dev.headgate.Outside;
import dev.headgate.simulate.service.ServiceSpec;
import dev.headgate.study.services.ServiceFile;
import dev.headgate.wire.Diagnosis;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The diagnosis beside what the simulator knows to be true. */
class IncidentsTest {
    private static final String OWN = "src/test/resources/dev/headgate/";

    /** The diagnosis looks back five seconds, and an overdue request is found within a moment more. */
    private static final double WINDOW = 5;

    private static final double SOON = 7;

    private static ServiceSpec own(String name) throws IOException {
        return ServiceFile.read(OWN + "rough.jsonl").stream()
                .filter(spec -> spec.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "rough.jsonl",
                "services.jsonl",
                "replicas.jsonl",
                "reference/fleets.jsonl",
                "reference/services.jsonl"
            })
    void itNamesTheTrueRouteAndResourceNeverSaysThatAllIsWellFalselyAndIsQuietSoonAfter(String file)
            throws IOException {
        List<ServiceSpec> specs =
                ServiceFile.read(file.contains("/") ? Outside.shared(file).toString() : OWN + file);

        assertSoftly(softly -> specs.stream()
                .filter(spec -> !spec.kind().equals("harmless"))
                .forEach(spec -> {
                    check(softly, Played.byTheGate(spec, true), spec.name() + ", enforcing");
                    check(softly, Played.byTheGate(spec, false), spec.name() + ", observing");
                }));
    }

    private static void check(SoftAssertions softly, Played played, String name) {
        ServiceSpec spec = played.spec();
        List<String> wrong = new ArrayList<>();
        int blamed = 0;
        for (Played.Second second : played.between(WINDOW, spec.seconds())) {
            double time = second.time();
            Diagnosis diagnosis = second.diagnosis();
            if (diagnosis.cause().isEmpty()) {
                softly.assertThat(played.missed(time - WINDOW, time))
                        .as("%s at %s: %s", name, time, diagnosis.summary())
                        .isLessThanOrEqualTo(0.05);
                continue;
            }
            softly.assertThat(played.missed(time - SOON, time))
                    .as("%s at %s: %s", name, time, diagnosis.summary())
                    .isPositive();
            if (diagnosis.incident().isPresent()
                    && spec.incidents().stream().anyMatch(each -> each.from() < time && time <= each.to())) {
                blamed++;
                if (!Truth.at(spec, time).bearsOut(diagnosis.cause().get())) {
                    wrong.add(time + ": " + diagnosis.cause().get().text());
                }
            }
        }
        // At the onset, most of the window is from before.
        softly.assertThat(wrong).as(name).hasSizeLessThanOrEqualTo(blamed / 10);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aLockLeavesOneLineAtItsStartAndOneAtItsEndWithItsLengthCauseAndCounts(boolean enforce) throws IOException {
        Played played = Played.byTheGate(Played.lasting(own("thirty-workers"), 110), enforce);
        IncidentLog log = new IncidentLog();
        List<String> lines = new ArrayList<>();

        played.seconds()
                .forEach(second -> log.add(second.diagnosis(), second.time()).forEach(line -> lines.add(line.text())));

        assertThat(lines).hasSizeBetween(2, 3);
        assertThat(lines.get(0)).startsWith("Incident begins. Missing");
        assertThat(lines.get(lines.size() - 1))
                .startsWith("Incident is over. It lasted")
                .contains("'POST /pay'", enforce ? "was enforcing" : "it would have held back");
        assertThat(log.entries()).singleElement().satisfies(entry -> {
            assertThat(entry.began()).isCloseTo(21, within(2.0));
            assertThat(entry.incident().refused()).isEqualTo(played.refused());
            double end = entry.began() + entry.incident().seconds();
            assertThat(played.missed(end - 2, end)).isPositive();
            assertThat(played.missed(end + 1, end + WINDOW)).isLessThan(0.05);
        });
    }

    @Test
    void noPredictionContradictsWhatIsMeasuredDuringALockOrAfterIt() throws IOException {
        for (boolean enforce : List.of(true, false)) {
            Played played = Played.withItsAgent(Played.lasting(own("one-lock-five-routes"), 100), enforce);

            assertThat(played.shown()).allSatisfy(shown -> {
                String reason = shown.decision().reason();
                assertThat(reason).startsWith(shown.diagnosis().summary()).doesNotContain("even when idle");
                if (shown.missed() > 0.1) {
                    assertThat(reason).doesNotContain("misses nothing", "Steady", "too thin");
                }
            });
            assertThat(played.shown().get(40).held()).isNotEmpty();
            assertThat(played.shown().get(40).decision().reason())
                    .containsPattern("holds \\d+ of the 12 connections of 'main', for 1\\ds where \\d+ms is usual");
        }
    }
}
