package dev.headgate.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.headgate.Http;
import dev.headgate.agent.Agent;
import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.HttpSettings;
import dev.headgate.agent.KafkaSettings;
import dev.headgate.control.NodeController;
import dev.headgate.control.Snapshot;
import dev.headgate.control.predict.Background;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.control.sizing.Sizing;
import dev.headgate.demo.Broker;
import dev.headgate.metrics.NodeMeters;
import dev.headgate.wire.decision.InForce;
import dev.headgate.wire.decision.Regime;
import dev.headgate.wire.decision.ResourceFigures;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** Keeps the manual in step with the code. */
class DocsTest {

    private static Set<String> found(String regex, String text) {
        return Pattern.compile(regex)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    @Test
    void theConfigurationPageHasEverySettingOfTheAgentAndNoOther() throws IOException {
        Set<String> flags = Main.commandLine(Map.of()).getSubcommands().get("run").getCommandSpec().options().stream()
                .map(option -> option.longestName().substring(2))
                .filter(name -> !Set.of("help", "version", "config").contains(name))
                .collect(Collectors.toSet());
        String firstColumn =
                String.join(" ", found("(?m)^\\| (`[^|]*) \\|", Files.readString(Path.of("docs/configuration.md"))));
        assertThat(found("`([a-z-]+)`", firstColumn)).containsExactlyInAnyOrderElementsOf(flags);
    }

    @Test
    void theProxysPageHasEverySettingThatIsItsAlone() throws IOException {
        Map<String, CommandLine> commands = Main.commandLine(Map.of()).getSubcommands();

        assertThat(commands.get("proxy").getCommandSpec().optionsMap().keySet())
                .filteredOn(flag -> commands.get("run").getCommandSpec().findOption(flag) == null)
                .isNotEmpty()
                .allSatisfy(
                        flag -> assertThat(Path.of("docs/proxy.md")).content().contains("`" + flag.substring(2) + "`"));
    }

    @Test
    void theMetricsPageHasEveryMetricAndNoOther() throws IOException {
        try (Agent agent = Agent.live(AgentSettings.of(ControlSettings.of(Objective.DEFAULT, 4)));
                Broker stopped = new Broker(0, Map.of())) {
            Http http = new Http(agent.serve(HttpSettings.loopback(0)));
            agent.connect(KafkaSettings.of(stopped.address()));
            String events = "{'arrival':1789999999,'run':0.1,'tenant':'a'}\n".repeat(3)
                    + "{'heartbeat':1790000000,'lanes':[{'route':'/','running':9,'held':'hanging','for':1}],"
                    + "'diagnosis':{'summary':'','late':1,'incident':{'cause':{'route':'/'}}}}";
            await().until(() ->
                    http.post("/events?node=default", events.replace('\'', '"')).statusCode() == 200);
            agent.fleet().node("default").orElseThrow().setInForce(Optional.of(new InForce(OptionalInt.of(1), "")));
            agent.fleet().services().answer("shop", new Sizing(1, OptionalInt.of(1), "", 0.01, List.of()));
            assertThat(found("`(headgate_\\w+)`", Files.readString(Path.of("docs/formats.md"))))
                    .isEqualTo(found("(?m)^# TYPE (\\w+)", http.get("/metrics").body() + metricsOfAPool()));
        }
    }

    /** A resource has a series only for what is known of it, and a limit takes several replicas. */
    private static String metricsOfAPool() {
        NodeController node = new NodeController("n", ControlSettings.of(Objective.DEFAULT, 4), Background.NEVER);
        OptionalInt some = OptionalInt.of(1);
        ResourceFigures pool = new ResourceFigures(
                "db", some, some, 1, 1, 1, 0, Optional.of(Regime.OVERLOAD), 1, 1, some, List.of(0.1), some);
        Snapshot snapshot = node.snapshot(node.decide(0).withResources(List.of(pool)), 0, 0);
        PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        new NodeMeters(registry, "n", () -> snapshot).reshape();
        return registry.scrape();
    }

    @Test
    void theRunbookExplainsEveryAlert() throws IOException {
        assertThat(found("`(Headgate[A-Z]\\w+)`", Files.readString(Path.of("docs/runbook.md"))))
                .isEqualTo(found("alert: (\\w+)", Files.readString(Path.of("deploy/prometheus/rules.yml"))));
    }

    @Test
    void everyLinkWithinTheProjectLeadsSomewhere() throws IOException {
        try (Stream<Path> docs = Files.list(Path.of("docs"))) {
            for (Path page : Stream.concat(Stream.of(Path.of("README.md")), docs)
                    .filter(path -> path.toString().endsWith(".md"))
                    .toList()) {
                assertThat(found("]\\(([\\w./-]+)[#)]", Files.readString(page)))
                        .as(page.toString())
                        .allMatch(link -> Files.exists(page.resolveSibling(link)));
            }
        }
    }

    @Test
    void theManualAndTheDeploymentFilesNameTheVersionThatIsBuilt() throws IOException {
        Set<String> built = found("(?m)^  <version>(.+)</version>", Files.readString(Path.of("pom.xml")));
        for (String file : List.of(
                "README.md",
                "docs/java.md",
                "deploy/Dockerfile",
                "deploy/helm/headgate/Chart.yaml",
                "deploy/helm/headgate/values.yaml",
                "deploy/kubernetes/fleet.yaml",
                "deploy/kubernetes/sidecar.yaml")) {
            assertThat(found("(?:headgate:|ersion: |<version>)(\\d+\\.\\d+\\.\\d+)", Files.readString(Path.of(file))))
                    .as(file)
                    .isEqualTo(built);
        }
    }
}
