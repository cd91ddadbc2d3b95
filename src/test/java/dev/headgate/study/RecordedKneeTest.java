package dev.headgate.study;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.headgate.ingest.Recording;
import dev.headgate.ingest.Skipped;
import dev.headgate.ingest.format.Hints;
import dev.headgate.simulate.Admission;
import dev.headgate.simulate.Request;
import dev.headgate.simulate.Server;
import dev.headgate.simulate.Trace;
import dev.headgate.wire.EventJson;
import java.io.ByteArrayInputStream;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecordedKneeTest {
    private static Subject study(int cores, Trace trace, double blocked, boolean withDemand) {
        Server server = new Server(cores, 0, new Admission() {
            @Override
            public void arrived(Request request, Server on) {
                on.start(request);
            }

            @Override
            public void finished(Request request, Server on) {}
        });
        server.setBlocking(request -> blocked);
        String lines = server.play(trace).stream()
                .map(request -> new String(EventJson.write(request.event(withDemand)), UTF_8))
                .collect(Collectors.joining("\n"));
        Recording recording = new Recording(Hints.NONE, new Skipped(Assertions::fail));
        recording.read("log", new ByteArrayInputStream(lines.getBytes(UTF_8)));
        return Subject.of(recording.finish("log").get(0), OptionalInt.empty(), Optional.empty());
    }

    private static Trace traffic(double load, int cores) {
        return Workload.POISSON.generate(5000, 0.05, 0, 7).atLoad(load, cores);
    }

    @ParameterizedTest
    @CsvSource({"1,0.5", "2,0.8", "4,0.95", "4,1.2", "16,0.9"})
    void runTimesAloneGiveTheCoresAndTheDemand(int cores, double load) {
        Subject subject = study(cores, traffic(load, cores), 0, false);
        assertThat((double) subject.cores()).isCloseTo(cores, withinPercentage(25));
        assertThat(subject.trace(5000).meanDemand()).isCloseTo(0.05, withinPercentage(25));
    }

    @Test
    void aServerWithRoomToSpareShowsNoKnee() {
        assertThat(study(1000, traffic(0.9, 8), 0, false).notes())
                .first()
                .asString()
                .startsWith("Capacity is unknown");
    }

    @Test
    void timeBlockedCountsTowardsTheSlotsButNotTheCores() {
        Trace even = traffic(0.97, 4);
        Arrays.fill(even.demands(), 0.05);
        Subject subject = study(4, even.atLoad(0.97, 4), 0.15, true);
        assertThat(subject.cores()).isBetween(3, 5);
        assertThat(subject.slots()).isBetween(12.0, 24.0);
    }
}
