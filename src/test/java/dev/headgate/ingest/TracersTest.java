package dev.headgate.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.headgate.Outside;
import dev.headgate.cli.Run;
import dev.headgate.ingest.format.Hints;
import dev.headgate.wire.Failure;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.Use;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What tracers, Vegeta and uWSGI write, and the summaries that are refused. */
class TracersTest {
    private static final ObjectMapper MAPPER = new ObjectMapper();

    @TempDir
    Path folder;

    private static NodeLog read(String text) {
        Recording recording = new Recording(Hints.NONE, new Skipped(line -> {}));
        recording.read("log", new ByteArrayInputStream(text.getBytes(UTF_8)));
        assertThat(recording.skipped()).isZero();
        return recording.finish("log").get(0);
    }

    @ParameterizedTest
    @CsvSource({"zipkin.json,postgres", "jaeger.json,postgresql"})
    void clientSpansAreUsesHoweverTheFileIsIndented(String file, String peer) throws IOException {
        JsonNode spans = MAPPER.readTree(Outside.shared("samples/" + file).toFile());
        for (String text : new String[] {spans.toString(), spans.toPrettyString()}) {
            NodeLog log = read(text);

            assertThat(log.size()).isEqualTo(6);
            assertThat(log.service()).isEqualTo("shop");
            assertThat(log.event(0).uses()).extracting(Use::resource).containsExactly(peer);
        }
    }

    @Test
    void zipkinsApiGivesAListForEachTrace() throws IOException {
        JsonNode spans = MAPPER.readTree(Outside.shared("samples/zipkin.json").toFile());
        ArrayNode traces = MAPPER.createArrayNode();
        for (int i = 0; i < spans.size(); i += 2) {
            traces.addArray().add(spans.get(i + 1)).add(spans.get(i));
        }
        for (String text : new String[] {traces.toString(), traces.toPrettyString()}) {
            assertThat(read(text).size()).isEqualTo(6);
            assertThat(read(text).event(5).uses()).hasSize(1);
        }
    }

    @Test
    void aLargeTraceOfJaegersKeepsItsProcesses() {
        String span = "{'traceID':'1','spanID':'2','operationName':'GET /a','startTime':1790000000000000,'duration':9,"
                + "'processID':'p','tags':[{'key':'span.kind','value':'server'},{'key':'http.status_code','value':503}]}";

        NodeLog log = read(("{'data':[{'traceID':'1','spans':[" + (span + ",").repeat(999) + span
                        + "],'processes':{'p':{'serviceName':'shop'}}}],'total':0,'errors':null}")
                .replace('\'', '"'));

        assertThat(log.node()).isEqualTo("shop");
        assertThat(log.endings().refused()).isEqualTo(1000);
    }

    @ParameterizedTest
    @CsvSource({
        "rpc.response.status_code,RESOURCE_EXHAUSTED,REJECTED,UNSAID",
        "rpc.status_code,UNAVAILABLE,REJECTED,UNSAID",
        "rpc.response.status_code,DEADLINE_EXCEEDED,ERROR,TIMEOUT",
        "rpc.grpc.status_code,1,ERROR,ABANDONED",
        "rpc.status_code,NOT_FOUND,OK,UNSAID"
    })
    void grpcsStatusCountsBeforeHttps(String key, String status, Outcome outcome, Failure failure) {
        NodeLog log = read(span("http.response.status_code", "200", key, status));

        assertThat(log.outcome(0)).isEqualTo(outcome);
        assertThat(log.failure(0)).isEqualTo(failure);
    }

    @Test
    void springsSpansHaveTheirRefusals() {
        assertThat(read(span("method", "GET", "status", "503")).outcome(0)).isEqualTo(Outcome.REJECTED);
    }

    private static String span(String key, String value, String otherKey, String other) {
        String attribute = "{'key':'%s','value':{'stringValue':'%s'}}";
        return ("{'resourceSpans':[{'scopeSpans':[{'spans':[{'name':'a','kind':2,'startTimeUnixNano':'1790000000000000000',"
                        + "'endTimeUnixNano':'1790000000024000000','attributes':[" + attribute.formatted(key, value)
                        + ","
                        + attribute.formatted(otherKey, other) + "]}]}]}]}")
                .replace('\'', '"');
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ",GET,http://shop.example/items/17,QTogYg0K"})
    void vegetasTableHasNoHeaderAndCountsNanoseconds(String newerColumns) {
        NodeLog log = read("1790000000000000000,200,24000000,0,900,,b2s=,,0" + newerColumns + "\n"
                + "1790000000400000000,0,30000000000,0,0,\"Get \"\"/\"\": context deadline exceeded\",,,1"
                + newerColumns + "\n");

        assertThat(log.arrival(0)).isCloseTo(1_790_000_000, within(1e-3));
        assertThat(log.run(0)).isCloseTo(0.024, within(1e-6));
        assertThat(log.route(0)).isEqualTo(newerColumns.isEmpty() ? "*" : "GET /items/{id}");
        assertThat(log.failure(1)).isEqualTo(Failure.TIMEOUT);
    }

    @Test
    void uwsgiStampsTheStartWithItsYearLast() {
        NodeLog log = read(
                "*** Starting uWSGI 2.0.28 (64bit) on [Tue Sep  1 14:13:19 2026] ***\n"
                        + "[pid: 41|app: 0|req: 1/1] 192.0.2.1 () {34 vars in 512 bytes} [Tue Sep  1 14:13:20 2026] GET /a => generated"
                        + " 9 bytes in 5000000 micros via sendfile() (HTTP/1.1 200) 2 headers in 71 bytes (0 switches on core 0)\n");

        assertThat(log.arrival(0)).isBetween(1_788_272_000.0, 1_788_272_001.0);
        assertThat(log.run(0)).isEqualTo(5);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Timestamp,User Count,Type,Name,Requests/s,Failures/s,50%,95%\n1790000000,10,,Aggregated,40,0,48,110\n",
                "Label;# Samples;Average;Median;90% Line\n/a;10;5;4;9\n",
                "\"Time\",\"p50\",\"p99\"\n2026-09-21 14:13:20,12,80\n"
            })
    void aTableOfTotalsIsRefusedWithWhatToExport(String table) throws IOException {
        Run run = Run.of("analyze", Files.writeString(folder.resolve("totals.csv"), table));

        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains("a table of totals", "a row for each request");
    }

    @Test
    void vegetasBinaryResultsAreNamed() throws IOException {
        byte[] gob = HexFormat.of()
                .parseHex("ff9d7f03010106526573756c7401ff8000010c010641747461636b010c00010353657101060001");

        assertThat(Run.of("analyze", Files.write(folder.resolve("results.bin"), gob))
                        .err())
                .contains("vegeta encode");
    }

    @Test
    void theHintForNanosecondsWorksWhenFollowed() throws IOException {
        Path log = Files.writeString(folder.resolve("own.csv"), "time,latency\n1790000000,24000000\n");

        assertThat(Run.of("analyze", log).err()).contains("or ns; pass --duration-unit");
        assertThat(Run.of("analyze", "--json", "--duration-unit", "ns", log).figure("meanRun"))
                .isEqualTo(0.024);
    }
}
