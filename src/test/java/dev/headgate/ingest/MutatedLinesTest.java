package dev.headgate.ingest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.ingest.format.Hints;
import dev.headgate.wire.BadInputException;
import java.io.ByteArrayInputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.awaitility.Awaitility;

class MutatedLinesTest {
    private static final int CLEAN = 12;
    private static final int MUTATED = 8;
    private static final List<String> PIECES = List.of(
            "\"",
            "\\",
            " ",
            "\t",
            ",",
            ";",
            ":",
            "/",
            "-",
            "-1",
            "[",
            "]",
            "{",
            "}",
            ".",
            "0",
            "9999999999999999999999",
            "1e999",
            "NaN",
            ", ",
            " : ",
            "\0",
            "\u00ff",
            "\\u0000",
            "null",
            "\"\"",
            "[]",
            "#");
    private static final List<Sample> SAMPLES = Stream.of(
                    Sample.formats(),
                    Sample.wrappers(),
                    List.of(
                            new Sample(
                                    "events",
                                    Hints.NONE,
                                    "",
                                    Sample.json(
                                            "{'arrival':'2026-09-21T14:13:20.25Z','outcome':'ok','wait':0.5,'run':2,'bytes':512,'stages':[{'pool':'a','run':1}]}"),
                                    "",
                                    0),
                            new Sample(
                                    "CSV events",
                                    Hints.NONE,
                                    "arrival,outcome,wait,run,bytes\n",
                                    "1790000000.25,ok,0.5,2,512",
                                    "",
                                    0)))
            .flatMap(List::stream)
            .toList();

    @Property(tries = 120, seed = "6", shrinking = ShrinkingMode.OFF)
    void everyLineIsAnEventOrPassedOverOrCountedAndNoGoodOneIsLost(@ForAll Random random) {
        for (Sample sample : SAMPLES) {
            StringBuilder text = new StringBuilder(sample.header()).append((sample.line() + "\n").repeat(CLEAN));
            for (int i = 0; i < MUTATED; i++) {
                text.append(mutate(sample.line(), random))
                        .append('\n')
                        .append(sample.line())
                        .append('\n');
            }
            check(sample, text.toString());
        }
    }

    private static void check(Sample sample, String text) {
        List<String> messages = new ArrayList<>();
        List<Long> lines = new ArrayList<>();
        Skipped skipped = new Skipped(messages::add);
        EventReader reader =
                new EventReader("in", new ByteArrayInputStream(text.getBytes(ISO_8859_1)), sample.hints(), skipped, 0);
        for (EventReader.Located next = reader.next(); next != null; next = reader.next()) {
            lines.add(next.line());
        }
        long above = sample.header().lines().count() + CLEAN;
        assertThat(lines.size() + skipped.count() + reader.passedOver())
                .as(text)
                .isEqualTo(above + 2 * MUTATED);
        assertThat(lines.stream().filter(line -> line > above && (line - above) % 2 == 0))
                .as(text)
                .hasSize(MUTATED);
        assertThat(messages)
                .as(text)
                .allMatch(message -> message.matches("in:\\d+: .+") && !message.matches(Sample.PRIVATE));
    }

    @Property(tries = 60, seed = "7", shrinking = ShrinkingMode.OFF)
    void aMutatedFirstLineOrLayoutIsReadOrRefusedInWords(@ForAll Random random) {
        for (Sample sample : SAMPLES) {
            String layout = sample.hints().layout();
            Hints hints = layout.isEmpty() ? sample.hints() : Reading.server("", mutate(layout, random));
            try {
                Reading.of(mutate(sample.header() + sample.line(), random) + "\n" + sample.line(), hints);
            } catch (BadInputException e) {
                assertThat(e.getMessage()).doesNotMatch(Sample.PRIVATE);
            }
        }
    }

    @Property(tries = 3, seed = "8", shrinking = ShrinkingMode.OFF)
    void aPieceRepeatedToTheLineLimitHangsNoReader(@ForAll Random random) {
        Awaitility.await()
                .pollDelay(Duration.ZERO)
                .atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> {
                    for (Sample sample : SAMPLES) {
                        int at = random.nextInt(sample.line().length());
                        String piece = PIECES.get(random.nextInt(PIECES.size()));
                        String line = new StringBuilder(sample.line())
                                .insert(at, piece.repeat(500_000 / piece.length()))
                                .toString();
                        String clean = (sample.line() + "\n").repeat(CLEAN);
                        assertThat(Reading.of(sample.header() + clean + line + "\n" + clean, sample.hints())
                                        .requests())
                                .hasSizeGreaterThanOrEqualTo(2 * CLEAN);
                    }
                });
    }

    private static String mutate(String line, Random random) {
        StringBuilder text = new StringBuilder(line);
        for (int edits = 1 + random.nextInt(3); edits > 0 && !text.isEmpty(); edits--) {
            int at = random.nextInt(text.length());
            int end = Math.min(text.length(), at + random.nextInt(12));
            switch (random.nextInt(6)) {
                case 0 -> text.setLength(at);
                case 1 -> text.delete(at, end);
                case 2 -> text.insert(at, text.substring(at, end));
                case 3 -> text.setCharAt(at, (char) (14 + random.nextInt(242)));
                default -> text.replace(at, Math.min(end, at + 2), PIECES.get(random.nextInt(PIECES.size())));
            }
        }
        return text.toString();
    }
}
