package dev.headgate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.headgate.Child;
import dev.headgate.Outside;
import dev.headgate.control.Snapshot;
import dev.headgate.diagnosis.Played;
import dev.headgate.metrics.NodeMeters;
import dev.headgate.simulate.service.ServiceSpec;
import dev.headgate.study.services.ServiceFile;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The shipped alerts, evaluated by Prometheus on what the real meters show during simulated incidents. */
class AlertsTest {
    private static final int SCRAPE_SECONDS = 15;
    private static final String FIRING = "ALERTS{alertstate=\"firing\"%s}";

    @ParameterizedTest
    @CsvSource({
        "one-lock-five-routes,true,main",
        "one-lock-five-routes,false,main",
        "thirty-workers,false,main",
        "pool-of-one-route,true,search",
        "sheddable-floods-the-pool,true,main",
        "brief-locks,true,",
        "patient-exports,true,"
    })
    void theyFireDuringAnIncidentAndNameItsResourceAndAreQuietOtherwise(
            String service, boolean enforce, String resource, @TempDir Path folder) throws Exception {
        String promtool = Outside.program("promtool");
        ServiceSpec spec = ServiceFile.read("src/test/resources/dev/headgate/rough.jsonl").stream()
                .filter(each -> each.name().equals(service))
                .findFirst()
                .orElseThrow();
        int firing = resource == null ? 0 : 1;
        Map<String, Object> test = Map.of(
                "interval",
                SCRAPE_SECONDS + "s",
                "input_series",
                scrapes(Played.withItsAgent(spec, enforce).shown()),
                "promql_expr_test",
                List.of(
                        expect("", 15, 0),
                        expect(",alertname=\"HeadgateRequestsMissed\"", 45, firing),
                        expect(
                                ",alertname=\"HeadgateIncident\",resource=~\"" + (firing > 0 ? resource : ".*") + "\"",
                                45,
                                firing)));
        Path file = folder.resolve("incident.json");
        new ObjectMapper()
                .writeValue(
                        file.toFile(),
                        Map.of(
                                "rule_files",
                                List.of(Path.of("deploy/prometheus/rules.yml")
                                        .toAbsolutePath()
                                        .toString()),
                                "evaluation_interval",
                                SCRAPE_SECONDS + "s",
                                "tests",
                                List.of(test)));

        assertThat(Child.run(promtool, "test", "rules", file.toString())).contains("SUCCESS");
    }

    private static Map<String, Object> expect(String labels, int second, int count) {
        return Map.of(
                "expr",
                "count(" + FIRING.formatted(labels) + ") or vector(0)",
                "eval_time",
                second + "s",
                "exp_samples",
                List.of(Map.of("labels", "{}", "value", count)));
    }

    private static List<Map<String, String>> scrapes(List<Snapshot> seconds) {
        PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        AtomicReference<Snapshot> latest = new AtomicReference<>(seconds.get(0));
        NodeMeters meters = new NodeMeters(registry, "web-1", latest::get);
        Map<String, List<String>> series = new TreeMap<>();
        for (int scrape = 0; scrape * SCRAPE_SECONDS < seconds.size(); scrape++) {
            latest.set(seconds.get(scrape * SCRAPE_SECONDS));
            meters.reshape();
            series.values().forEach(values -> values.add("stale"));
            for (String line : registry.scrape()
                    .lines()
                    .filter(each -> !each.startsWith("#"))
                    .toList()) {
                int split = line.lastIndexOf(' ');
                double value = Double.parseDouble(line.substring(split + 1).replace("Inf", "Infinity"));
                List<String> absent = Collections.nCopies(scrape + 1, "_");
                series.computeIfAbsent(line.substring(0, split), name -> new ArrayList<>(absent))
                        .set(scrape, Double.isFinite(value) ? Double.toString(value) : "_");
            }
        }
        return series.entrySet().stream()
                .map(each -> Map.of("series", each.getKey(), "values", String.join(" ", each.getValue())))
                .toList();
    }
}
