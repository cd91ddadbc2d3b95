package dev.headgate.ingest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.Outside;
import dev.headgate.cli.Run;
import dev.headgate.simulate.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AnalyzeLogsTest {
    private static final DateTimeFormatter COMMON =
            DateTimeFormatter.ofPattern("dd/MMM/yyyy:HH:mm:ss Z", Locale.US).withZone(ZoneOffset.UTC);

    @TempDir
    Path folder;

    @Test
    void cuttingStampsToWholeSecondsMovesTheReplayedMeanByUnderFifteenPercent() throws IOException {
        Trace trace = Outside.trace("azure-llm-conv");
        double[] arrivals = trace.arrivals();
        IntFunction<Double> spedUp = i -> 1.79e9 + (arrivals[i] - arrivals[0]) / 10;
        Path exact = table(
                "exact",
                "arrival,demand",
                arrivals.length,
                i -> format("%.6f,%.6f", spedUp.apply(i), trace.demands()[i]));
        Path cut = table(
                "cut",
                "arrival,demand",
                arrivals.length,
                i -> format("%d,%.6f", spedUp.apply(i).longValue(), trace.demands()[i]));

        Run spread = Run.of("analyze", "--json", "--load", "0.7", cut);

        assertThat(spread.figure("replay"))
                .isCloseTo(Run.of("analyze", "--json", "--load", "0.7", exact).figure("replay"), withinPercentage(15));
        assertThat(spread.out()).contains("\"spread\":true");
    }

    @Test
    void theNasaTraceIsAnalysedFromItsBytesAlone() throws IOException {
        Path withDemands = Outside.shared("traces/nasa-http.csv");
        Path sizes = Files.write(
                folder.resolve("sizes"),
                Files.readAllLines(withDemands).stream()
                        .map(line -> line.substring(0, line.lastIndexOf(',')))
                        .toList());
        Run known = Run.of("analyze", "--json", "--load", "0.7", withDemands);

        // The trace's own demands are this function of its sizes.
        Run scaled = Run.of(
                "analyze",
                "--json",
                "--load",
                "0.7",
                "--batch-size",
                "1",
                "--byte-cost",
                "12.157ms+2.4314ms/kB",
                sizes);
        Run relative = Run.of("analyze", "--json", "--load", "0.7", "--batch-size", "1", sizes);

        assertThat(scaled.figure("events")).isEqualTo(30_969);
        assertThat(scaled.figure("replay")).isCloseTo(known.figure("replay"), withinPercentage(5));
        assertThat(relative.figure("cs2")).isCloseTo(scaled.figure("cs2"), withinPercentage(1));
        assertThat(relative.out()).contains("\"demands\":\"relative\"", "\"meanDemand\":null");
    }

    @Test
    void demandIsFittedToBytesWhereSomeLinesHaveBoth() throws IOException {
        Path file = table(
                "some",
                "arrival,bytes,demand",
                30,
                i -> i + ".5," + 1000 * i + "," + (i < 5 ? format("%.3f", 0.01 + 0.002 * i) : ""));

        assertThat(Run.of("analyze", "--json", file).figure("meanDemand"))
                .isCloseTo(0.01 + 0.002 * 14.5, withinPercentage(1));
    }

    @Test
    void millisecondTiesAndDurationsOfZeroLeaveTheEstimatesUnbiased() throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        double[] clock = {0};
        // As nginx does, the duration is the difference of two readings of a millisecond clock.
        Path file = table("fast", "msec,request_time", 6000, i -> {
            clock[0] += random.nextExponential();
            long end = (long) (clock[0] + 0.6 * random.nextExponential());
            return format("%.3f,%.3f", 1.79e9 + end / 1e3, (end - (long) clock[0]) / 1e3);
        });

        Run command = Run.of(
                "analyze", "--json", "--stamp", "end", "--cores", "100", "--load", "0.5", "--batch-size", "1", file);

        assertThat(command.figure("ca2")).isCloseTo(1, withinPercentage(10));
        assertThat(command.figure("meanRun")).isCloseTo(0.0006, withinPercentage(8));
    }

    @Test
    void theOrderOfLinesAndHowTheyAreSplitAmongFilesChangeNothing() throws IOException {
        List<String> lines = nginx(200);
        List<String> newestFirst = new ArrayList<>(lines);
        Collections.reverse(newestFirst);
        Run whole = Run.of("analyze", "--json", Files.write(folder.resolve("whole"), lines));

        assertThat(whole.figure("events")).isEqualTo(200);
        assertThat(Run.of("analyze", "--json", Files.write(folder.resolve("reversed"), newestFirst))
                        .out())
                .isEqualTo(whole.out());
        assertThat(Run.of(
                                "analyze",
                                "--json",
                                Files.createFile(folder.resolve("log")),
                                Files.write(folder.resolve("log.1"), lines.subList(100, 200)),
                                Files.write(folder.resolve("log.2"), lines.subList(0, 100)))
                        .out())
                .isEqualTo(whole.out());
    }

    @Test
    void noAddressUserOrQueryReachesAReportOrADecision() throws IOException {
        Path log = Files.write(
                folder.resolve("log"),
                Stream.concat(nginx(600).stream(), Stream.of(Sample.NGINX.substring(0, 75)))
                        .toList());
        Path page = folder.resolve("report.html");

        for (Run command :
                List.of(Run.of("analyze", "--html", page, log), Run.of("run", "--slo", "1s", "--input", log))) {
            assertThat(command.status()).as(command.err()).isZero();
            assertThat(command.out()).isNotEmpty();
            assertThat(command.out() + command.err() + Files.readString(page)).doesNotMatch(Sample.PRIVATE);
        }
    }

    private static List<String> nginx(int count) {
        SplittableRandom random = new SplittableRandom(2);
        return IntStream.range(0, count)
                .mapToObj(i -> Sample.NGINX
                        .replace(
                                "21/Sep/2026:16:13:22 +0200",
                                COMMON.format(Instant.ofEpochSecond(1_790_000_000 + i / 20)))
                        .replace(" 2.000", format(" %.3f", 0.02 * random.nextExponential())))
                .toList();
    }

    private Path table(String name, String header, int rows, IntFunction<String> row) throws IOException {
        return Files.write(
                folder.resolve(name),
                Stream.concat(Stream.of(header), IntStream.range(0, rows).mapToObj(row))
                        .toList());
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
    private static String format(String format, Object... values) {
        return String.format(Locale.ROOT, format, values);
    }
}
