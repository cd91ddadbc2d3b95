package dev.headgate.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.headgate.ingest.format.Hints;
import dev.headgate.wire.RequestEvent;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.SequenceInputStream;
import java.nio.charset.Charset;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SavedFilesTest {
    private static final String CLEAN = """
            arrival,route,demand
            1790000000.25,/café,0.25
            1790000001.5,/tea,0.75
            1790000002.75,/tea,0.5
            """;
    private static final List<RequestEvent> EXPECTED = Reading.of(CLEAN).requests();

    static Stream<String> spellings() {
        return Stream.of(
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace("\n", "\r"),
                CLEAN.strip(),
                "sep=;\n" + CLEAN.replace(',', ';').replace('.', ','),
                CLEAN.replace(',', '\t'),
                CLEAN.replace("arrival,route,demand", " Arrival , ROUTE ,\"Demand (s)\""),
                CLEAN.replaceAll("[^,\n]+", "\"$0\""),
                "Requests to the shop\n\n" + CLEAN,
                "Date,21 September\nTime,14:13\n" + CLEAN,
                CLEAN.replace("\n", ",\n,,,\n\n"),
                CLEAN.replace("1790000002.75,/tea,0.5", "\uFEFFdemand,arrival,route\n0.5,1790000002.75,/tea"));
    }

    @ParameterizedTest
    @MethodSource("spellings")
    void aTableAsPeopleSaveItGivesTheCleanResult(String text) {
        Reading reading = Reading.of(text);

        assertThat(reading.requests()).hasSize(3).isEqualTo(EXPECTED);
        assertThat(reading.problems()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "windows-1252"})
    void anyEncodingGivesTheCleanResultWithOrWithoutItsMark(String name) throws IOException {
        Charset charset = Charset.forName(name);
        String marked = name.startsWith("UTF") ? "\uFEFF" + CLEAN : CLEAN;

        assertThat(Reading.of(CLEAN.getBytes(charset)).requests()).isEqualTo(EXPECTED);
        assertThat(Reading.of(gzip(marked.getBytes(charset))).requests()).isEqualTo(EXPECTED);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "1790000000250",
                "1790000000250000",
                "1790000000250000000",
                "2026-09-21T16:13:20.25+02:00",
                "2026-09-21 14:13:20,250",
                "2026/09/21 15:13:20.250 BST",
                "21.09.2026 14:13:20.25",
                "9/21/2026 2:13:20.25 PM",
                "21-Sep-26 14:13:20.25",
                "Mon, 21 Sep 2026 14:13:20.25 GMT"
            })
    void aStampMayBeSpeltInManyWays(String stamp) {
        assertThat(Reading.of("arrival;demand\n" + stamp + ";1\n").only().arrival())
                .isEqualTo(Sample.ARRIVAL);
    }

    @Test
    void dayAndMonthOrderIsAskedAboutAndTheAnswerIsUsedWithTheZone() {
        String text = "arrival,demand\n01/02/1970 01:00:00,1\n";
        Hints american = new Hints("", "", Map.of(), Double.NaN, "", "mdy", ZoneId.of("Europe/Paris"), List.of());

        assertThatThrownBy(() -> Reading.of(text))
                .hasMessageStartingWith("in:2: ")
                .hasMessageContaining("--date-order");
        assertThat(Reading.of(text, american).only().arrival()).isEqualTo(86_400);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"arrival,run_ms\n1.5,\"1,250\"\n", "arrival\trun_ms\n1.5\t1,250\n", "arrival;run_ms\n1,5;1.250\n"
            })
    void aMarkThatCouldBeThousandsOrDecimalsIsNotGuessed(String text) {
        assertThatThrownBy(() -> Reading.of(text)).hasMessageContaining("could mark thousands or decimals");
    }

    @Test
    void aSpreadsheetsErrorValueIsCountedAndIsNoComment() {
        assertThat(Reading.of(CLEAN + "#N/A,/tea,0.5\n").problems())
                .singleElement()
                .asString()
                .startsWith("in:5: arrival is '#N/A'");
    }

    @Test
    void aLastLineCutAnywhereIsCountedAndNeverMisread() {
        String whole = (Sample.NGINX + "\n").repeat(3);
        for (int length = 1; length < Sample.NGINX.length(); length++) {
            Reading reading = Reading.of(whole + Sample.NGINX.substring(0, length));

            assertThat(reading.requests()).as("cut at %d", length).hasSize(3);
            assertThat(reading.problems()).as("cut at %d", length).hasSize(1);
        }
    }

    @Test
    void anArchiveCutShortGivesTheLinesThatItHolds() throws IOException {
        String rows = IntStream.range(0, 500).mapToObj(i -> i + ".5,0.125\n").collect(Collectors.joining());
        byte[] archive = gzip(("arrival,demand\n" + rows).getBytes(UTF_8));
        Reading reading = Reading.of(Arrays.copyOf(archive, archive.length - 20));

        assertThat(reading.requests()).hasSizeBetween(450, 499).allMatch(request -> request.demand() == 0.125);
        assertThat(reading.problems()).singleElement().asString().contains("the gzip archive is cut short");
    }

    @Test
    void archivesJoinedInAPipeAreAllRead() throws IOException {
        byte[] archive = gzip(CLEAN.getBytes(UTF_8));
        SequenceInputStream pipe =
                new SequenceInputStream(new ByteArrayInputStream(archive), new ByteArrayInputStream(archive));

        assertThat(Reading.of(pipe, Hints.NONE).requests()).hasSize(6);
    }

    private static byte[] gzip(byte[] bytes) throws IOException {
        ByteArrayOutputStream archive = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(archive)) {
            out.write(bytes);
        }
        return archive.toByteArray();
    }
}
