package dev.headgate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.headgate.Child;
import dev.headgate.Outside;
import dev.headgate.cli.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The files of {@code deploy/} other than Kubernetes', each by the program that reads it. */
class DeployTest {

    @Test
    void thePrometheusConfigurationAndRulesPassPromtool() throws Exception {
        String promtool = Outside.program("promtool");
        assertThat(Child.run(promtool, "check", "config", "deploy/prometheus/prometheus.yml"))
                .contains("SUCCESS");
        assertThat(Child.run(promtool, "test", "rules", "deploy/prometheus/rules.test.yml"))
                .contains("SUCCESS");
    }

    /** {@code DocsTest} holds that page to the metrics that the agent really has. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "grafana/headgate.json",
                "prometheus/rules.yml",
                "prometheus/adapter.yml",
                "kubernetes/keda.yaml",
                "kubernetes/hpa.yaml"
            })
    void everyMetricThatAFileNamesExists(String file) throws IOException {
        String documented = Files.readString(Path.of("docs/formats.md")) + "`headgate_gate_switched_off`";
        assertThat(Pattern.compile("(?<!:)headgate_\\w+")
                        .matcher(Files.readString(Path.of("deploy", file)))
                        .results()
                        .map(MatchResult::group))
                .isNotEmpty()
                .allMatch(metric -> documented.contains("`" + metric + "`"));
    }

    @Test
    void composeTakesItsFileAndTheAgentItsFlags() throws Exception {
        JsonNode services = new YAMLMapper()
                .readTree(Child.run(Outside.program("docker-compose"), "-f", "deploy/compose.yaml", "config"))
                .get("services");
        assertAccepted(strings(services.at("/headgate/command")));
        assertThat(services.findValuesAsText("host_ip")).hasSize(3).containsOnly("127.0.0.1");
        assertThat(Path.of(services.at("/prometheus/volumes/0/source").asText(), "prometheus.yml"))
                .exists();
    }

    @Test
    void composeTakesTheProxysFileAndTheProxyItsFlags() throws Exception {
        JsonNode proxy = new YAMLMapper()
                .readTree(Child.run(Outside.program("docker-compose"), "-f", "deploy/compose.proxy.yaml", "config"))
                .at("/services/headgate");

        assertAccepted(strings(proxy.get("command")));
        assertThat(proxy.findValuesAsText("host_ip")).containsExactly("127.0.0.1", "127.0.0.1");
    }

    @Test
    void systemdHasNoComplaintAboutTheUnit(@TempDir Path folder) throws Exception {
        String unit = Files.readString(Path.of("deploy/systemd/headgate.service"));
        Path installed = Files.writeString(
                folder.resolve("headgate.service"), unit.replace("/opt/headgate/bin/headgate", "/bin/true"));
        assertThat(Child.run(Outside.program("systemd-analyze"), "verify", installed.toString()))
                .doesNotContain("headgate.service");
        for (String secret : List.of("token", "kafka.properties")) {
            assertThat(unit).contains("\nLoadCredential=" + secret + ":", "\nSetCredential=" + secret + ":");
        }
    }

    @Test
    void theExampleConfigurationIsAccepted() {
        assertAccepted(List.of("run", "--config", "config/headgate.yaml"));
    }

    static List<String> strings(JsonNode array) {
        return StreamSupport.stream(array.spliterator(), false)
                .map(JsonNode::asText)
                .toList();
    }

    /** With an input that is missing, the agent gets as far as opening it and starts nothing. A proxy gets as far as its timeout. */
    static void assertAccepted(List<String> arguments) {
        StringWriter err = new StringWriter();
        if (arguments.get(0).equals("proxy")) {
            String[] stopped =
                    Stream.concat(arguments.stream(), Stream.of("--timeout=0s")).toArray(String[]::new);
            Main.run(stopped, Map.of(), new PrintWriter(err), new PrintWriter(err));
            assertThat(err.toString()).contains("--timeout must be");
            return;
        }
        Main.run(
                Stream.concat(arguments.stream(), Stream.of("--input=absent")).toArray(String[]::new),
                Map.of(),
                new PrintWriter(err),
                new PrintWriter(err));
        assertThat(err.toString()).contains("absent: no such file");
    }

    /** A rate needs two samples in its range, and four scrapes' time allows for one that is late or lost. */
    @ParameterizedTest
    @ValueSource(strings = {"grafana/headgate.json", "prometheus/rules.yml"})
    void everyRangeHoldsFourScrapesAMinuteApart(String file) throws IOException {
        assertThat(Pattern.compile("\\w[}]?\\[(\\d+)([smh])]")
                        .matcher(Files.readString(Path.of("deploy", file)))
                        .results()
                        .map(range -> Duration.parse("PT" + range.group(1) + range.group(2))))
                .isNotEmpty()
                .allMatch(range -> range.toMinutes() >= 4);
    }
}
