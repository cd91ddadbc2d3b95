package dev.headgate.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.headgate.Child;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The manifests and the chart, against a real API server. */
class KubernetesTest {
    private static final String CHART = "deploy/helm/headgate";
    private static final String SHOP =
            "--set-json=autoscaling.services=[{\"name\":\"shop\",\"minReplicas\":2,\"maxReplicas\":50}]";

    @TempDir
    static Path folder;

    private static ApiServer cluster;

    @BeforeAll
    static void start() throws Exception {
        cluster = new ApiServer(folder);
        cluster.start();
        cluster.run("kubectl", "create", "-f", "src/test/resources/kubernetes/scaled-object.yaml")
                .require();
        cluster.run("kubectl", "wait", "--for=condition=Established", "crd/scaledobjects.keda.sh")
                .require();
    }

    @AfterAll
    static void stop() throws IOException {
        cluster.close();
    }

    private static ApiServer.Result validate(String path) throws Exception {
        return cluster.run("kubectl", "apply", "--dry-run=server", "--validate=strict", "-f", path);
    }

    private static JsonNode manifest(String name) throws IOException {
        return new YAMLMapper().readTree(new File("deploy/kubernetes/" + name + ".yaml"));
    }

    private static JsonNode agentOf(JsonNode deployment) {
        JsonNode containers = deployment.at("/spec/template/spec/containers");
        return containers.get(containers.size() - 1);
    }

    /** What the chart renders, by kind, once the server has found every field of it valid. */
    private static Map<String, JsonNode> render(String... flags) throws Exception {
        List<String> arguments = new ArrayList<>(List.of("template", "test", CHART));
        arguments.addAll(List.of(flags));
        String text = cluster.run("helm", arguments.toArray(String[]::new)).require();
        validate(Files.writeString(folder.resolve("rendered.yaml"), text).toString())
                .require();
        Map<String, JsonNode> kinds = new HashMap<>();
        new YAMLMapper()
                .readerFor(JsonNode.class)
                .<JsonNode>readValues(text)
                .forEachRemaining(object -> kinds.put(object.path("kind").asText(), object));
        return kinds;
    }

    private static void assertTheAgentAccepts(Map<String, JsonNode> rendered) throws IOException {
        Path config = Files.writeString(
                folder.resolve("headgate.yaml"),
                rendered.get("ConfigMap").at("/data/headgate.yaml").asText());
        DeployTest.assertAccepted(
                DeployTest.strings(agentOf(rendered.get("Deployment")).get("args")).stream()
                        .map(flag -> flag.replace("/etc/headgate/headgate.yaml", config.toString()))
                        .toList());
    }

    @Test
    void everyManifestIsValidAndAMisspeltFieldWouldNotBe() throws Exception {
        assertThat(validate("deploy/kubernetes").require().lines())
                .hasSameSizeAs(new File("deploy/kubernetes").list())
                .allMatch(line -> line.endsWith("created (server dry run)"));
        Path misspelt = Files.writeString(
                folder.resolve("misspelt.yaml"),
                Files.readString(Path.of("deploy/kubernetes/fleet.yaml")).replace("periodSeconds", "periodSecond"));
        assertThat(validate(misspelt.toString()).output()).contains("unknown field");
    }

    @ParameterizedTest
    @ValueSource(strings = {"sidecar", "fleet"})
    void aManifestBoundsTheAgentAndGivesFlagsThatExist(String name) throws IOException {
        JsonNode agent = agentOf(manifest(name));
        assertThat(agent.at("/resources/limits").fieldNames()).toIterable().contains("cpu", "memory");
        DeployTest.assertAccepted(DeployTest.strings(agent.get("args")));
    }

    @Test
    void theChartInstallsAFleetWithTheSameAutoscalersAsTheManifests() throws Exception {
        cluster.run("helm", "lint", "--strict", CHART).require();
        Map<String, JsonNode> withKeda = render(SHOP, "--set=secret=kafka,config.services.shop.slo=250ms");
        assertTheAgentAccepts(withKeda);
        assertThat(withKeda.get("ScaledObject")).isEqualTo(manifest("keda"));
        assertThat(render(SHOP, "--set=autoscaling.with=hpa").get("HorizontalPodAutoscaler"))
                .isEqualTo(manifest("hpa"));
        cluster.run("helm", "install", "fleet", CHART, SHOP).require();
        cluster.run("kubectl", "get", "deployment/fleet", "scaledobject/shop").require();
    }

    @Test
    void theChartsSidecarIsKeptUpAsTheManifestsIs() throws Exception {
        Map<String, JsonNode> rendered = render(
                "--set=mode=sidecar,podLabels.app=web",
                "--set-json=sidecar.containers=[{\"name\":\"web\",\"image\":\"web:1\"}]");
        assertTheAgentAccepts(rendered);
        JsonNode agent = agentOf(rendered.get("Deployment"));
        assertThat(agent.get("command")).isEqualTo(agentOf(manifest("sidecar")).get("command"));
        assertThat(agent.fieldNames()).toIterable().noneMatch(field -> field.endsWith("Probe"));
    }

    @Test
    void theChartsProxyIsProbedThroughItsOwnPort() throws Exception {
        Map<String, JsonNode> rendered = render(
                "--set=mode=proxy,config.workers=8",
                "--set-json=proxy.containers=[{\"name\":\"web\",\"image\":\"web:1\"}]");

        assertTheAgentAccepts(rendered);
        JsonNode proxy = agentOf(rendered.get("Deployment"));
        assertThat(proxy.at("/readinessProbe/httpGet/port").asText()).isEqualTo("proxy");
        assertThat(proxy.get("ports").toString()).contains("{\"name\":\"proxy\",\"containerPort\":8000}");
    }

    @Test
    void theChartRefusesValuesThatCannotWork() throws Exception {
        assertThat(cluster.run("helm", "template", CHART, "--set=replica=3").output())
                .contains("replica", "not allowed");
        assertThat(cluster.run("helm", "template", CHART, "--set=mode=sidecar").output())
                .contains("needs your service's containers");
    }

    @Test
    void theSidecarsContainerHasNoProbeOutlivesAKilledAgentAndPassesOnTheSignalToStop() throws Exception {
        JsonNode container = agentOf(manifest("sidecar"));
        assertThat(container.fieldNames()).toIterable().noneMatch(field -> field.endsWith("Probe"));
        Path agent = Files.writeString(folder.resolve("agent"), """
                trap 'echo stopped; exit' TERM
                echo "started $1 as $$."
                while :; do sleep 0.1; done
                """);
        List<String> command = new ArrayList<>(DeployTest.strings(container.get("command")));
        command.replaceAll(part -> part.replace("/opt/headgate/bin/headgate", "sh " + agent));
        command.addAll(DeployTest.strings(container.get("args")));
        try (Child shell = Child.start(Map.of(), command)) {
            await().until(() -> shell.output().contains("started run"));
            shell.process().children().forEach(ProcessHandle::destroyForcibly);
            await().until(() -> shell.output().matches("(?s).*status 137.*started run.*"));
            shell.process().destroy();
            assertThat(shell.exitStatus()).isZero();
            assertThat(shell.output()).endsWith("stopped\n");
        }
    }
}
