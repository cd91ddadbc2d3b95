package dev.headgate;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.headgate.cli.Main;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What can be checked of {@code deploy/} without a container engine. */
class DeployTest {

    @Test
    void thePrometheusConfigurationAndRulesPassPromtool() throws Exception {
        String promtool = Outside.program("promtool");
        assertThat(Child.run(promtool, "check", "config", "deploy/prometheus/prometheus.yml"))
                .contains("SUCCESS");
        assertThat(Child.run(promtool, "test", "rules", "deploy/prometheus/rules.test.yml"))
                .contains("SUCCESS");
    }

    @ParameterizedTest
    @ValueSource(strings = {"sidecar", "fleet"})
    void aManifestFitsTheKubernetesModelAndGivesFlagsThatExist(String name) throws Exception {
        Deployment deployment =
                new YAMLMapper().readValue(new File("deploy/kubernetes/" + name + ".yaml"), Deployment.class);
        assertNoUnknownFields(deployment);
        Container agent = deployment.getSpec().getTemplate().getSpec().getContainers().stream()
                .filter(container -> container.getImage().startsWith("headgate:"))
                .findFirst()
                .orElseThrow();
        assertThat(agent.getResources().getLimits()).containsKeys("cpu", "memory");
        assertThat(agent.getLivenessProbe().getHttpGet().getPath()).isEqualTo("/healthz");
        assertAccepted(agent.getArgs());
    }

    @Test
    void composeGivesFlagsThatExist() throws IOException {
        JsonNode command =
                new YAMLMapper().readTree(new File("deploy/compose.yaml")).at("/services/headgate/command");
        assertAccepted(StreamSupport.stream(command.spliterator(), false)
                .map(JsonNode::asText)
                .toList());
    }

    @Test
    void theExampleConfigurationIsAccepted() {
        assertAccepted(List.of("run", "--config", "config/headgate.yaml"));
    }

    /** With an input that is missing, the agent gets as far as opening it and starts nothing. */
    private static void assertAccepted(List<String> arguments) {
        StringWriter err = new StringWriter();
        Main.run(
                Stream.concat(arguments.stream(), Stream.of("--input=absent")).toArray(String[]::new),
                Map.of(),
                new PrintWriter(err),
                new PrintWriter(err));
        assertThat(err.toString()).contains("absent: no such file");
    }

    /** The model keeps a misspelt field aside instead of refusing it. */
    private static void assertNoUnknownFields(Object value) throws ReflectiveOperationException {
        if (value instanceof Collection<?> items) {
            for (Object item : items) {
                assertNoUnknownFields(item);
            }
        } else if (value != null && value.getClass().getName().startsWith("io.fabric8")) {
            for (java.lang.reflect.Method getter : value.getClass().getDeclaredMethods()) {
                if (getter.getName().equals("getAdditionalProperties")) {
                    assertThat((Map<?, ?>) getter.invoke(value)).isEmpty();
                } else if (getter.getName().startsWith("get")
                        && getter.getParameterCount() == 0
                        && java.lang.reflect.Modifier.isPublic(getter.getModifiers())) {
                    assertNoUnknownFields(getter.invoke(value));
                }
            }
        }
    }
}
