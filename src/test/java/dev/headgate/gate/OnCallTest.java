package dev.headgate.gate;

import static dev.headgate.gate.ManualGate.assertLogged;
import static dev.headgate.gate.StubAgent.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.Browser;
import dev.headgate.gate.micrometer.GateMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;

/** What a real gate shows while a table is locked: in its log, its metrics and its page. */
@Timeout(90)
class OnCallTest {
    private static final String LOCKED = "GET /visits/<script>alert(1)</script>";

    private final ManualGate manual = new ManualGate();
    private final Gate gate = manual.gate;
    private final Resource pool = gate.resource("dataSource", 10);
    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final Semaphore readings = new Semaphore(0);
    private final List<Permit> stuck = new ArrayList<>();

    @BeforeEach
    void start() {
        new GateMetrics(gate).bindTo(registry);
        gate.onReading((reading, resources) -> readings.release());
        manual.decide(ManualGate.RESOURCES + ",'estimates':{'ca2':1.25,'cs2':0.5,'cas2':0.1,'regime':'correlated'}");
    }

    @AfterEach
    void close() {
        manual.close();
    }

    /** In each second, either route has three requests that hold a connection for 20 ms, if they can. */
    private void pass(int seconds, boolean locked) {
        for (int second = 0; second < seconds; second++) {
            for (int i = 0; i < 3; i++) {
                request("GET /owners", false);
                request(LOCKED, locked);
            }
            manual.pass(Duration.ofMillis(800));
            readings.drainPermits();
            manual.pass(Duration.ofMillis(200));
            readings.acquireUninterruptibly();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A refusal ends its request.
    private void request(String route, boolean locked) {
        gate.acquireAsync(route).thenAccept(permit -> {
            pool.acquireAsync(permit).exceptionally(refusal -> {
                permit.failed();
                permit.close();
                return null;
            });
            if (locked) {
                stuck.add(permit);
            } else {
                manual.jump(Duration.ofMillis(1));
                permit.close();
            }
        });
    }

    @Test
    void theLogAndTheMetricsNameTheRouteAndTheResource() {
        pass(2, false);
        assertThat(gate.status().get("reason").toString()).startsWith("100% of");

        assertLogged("Incident begins. Missing", () -> pass(8, true));

        assertThat(gate.status().get("reason").toString())
                .containsSubsequence(
                        "Refusing",
                        LOCKED,
                        "holds 4 of the 10 connections of 'dataSource'",
                        "Other routes are in time");
        assertThat(registry.scrape())
                .contains(
                        "headgate_gate_route_refused_total{resource=\"dataSource\",route=\"" + LOCKED + "\"}",
                        "headgate_gate_resource_in_use{resource=\"dataSource\"} 4",
                        "headgate_gate_resource_waiting{resource=\"dataSource\"}",
                        "headgate_gate_resource_wait_seconds_sum{resource=\"dataSource\"}")
                .doesNotContain("route=\"GET /owners\"");

        stuck.forEach(Permit::close);
        assertLogged("Incident is over. It lasted", () -> pass(17, false));
        assertThat(gate.status().get("reason").toString()).startsWith("100% of");
        assertThat(gate.status().get("incidents").toString()).contains("over=true", "resource=dataSource");
    }

    @Test
    void inventedRoutesCannotMakeMoreThanABoundedNumberOfSeries() throws Exception {
        manual.decide("'classes':[{'queueLimit':0}]");
        gate.acquire("held");
        for (int i = 0; i < 3000; i++) {
            assertThat(gate.acquireAsync("GET /" + i)).isCompletedExceptionally();
        }
        manual.pass(Duration.ofSeconds(1));
        readings.acquire();

        var counters = registry.get("headgate.gate.route.refused").counters();
        assertThat(counters).hasSize(201);
        assertThat(counters.stream().mapToDouble(counter -> counter.count()).sum())
                .isEqualTo(3000);
    }

    @Test
    void whileItOnlyObservesItTellsThePoolsOwnWaitersFromItsHolders() throws Exception {
        manual.decide(ManualGate.RESOURCES + ",'enforce':false");
        pass(2, false);
        pass(8, true);

        assertThat(registry.get("headgate.gate.resource.in.use").gauge().value())
                .isEqualTo(10);
        assertThat(registry.get("headgate.gate.resource.waiting").gauge().value())
                .isEqualTo(14);
        eventually()
                .until(() ->
                        gate.status().get("reason").toString().contains("Headgate only observes; it would hold back"));
    }

    @Test
    void thePagesFirstScreenOnAPhoneSaysWhatIsWrongWhereAndSinceWhen(@TempDir Path folder) throws Exception {
        pass(2, false);
        pass(8, true);
        Path page = Files.writeString(folder.resolve("status.html"), gate.statusPage());
        ChromeDriver browser = Browser.open();
        try {
            for (int width : new int[] {375, 1200}) {
                browser.executeCdpCommand(
                        "Emulation.setDeviceMetricsOverride",
                        Map.of("width", width, "height", 667, "deviceScaleFactor", 1, "mobile", width < 500));
                browser.get(page.toUri().toString());
                Files.write(
                        Path.of("target", "gate-page-" + width + ".png"), browser.getScreenshotAs(OutputType.BYTES));

                assertThat(browser.findElement(By.id("verdict")).getText())
                        .startsWith("Trouble: " + LOCKED + " at dataSource, since ");
                var reason = browser.findElement(By.id("reason")).getRect();
                assertThat(reason.getY() + reason.getHeight()).isLessThan(667);
                assertThat((Long) browser.executeScript("return document.documentElement.scrollWidth"))
                        .isLessThanOrEqualTo(width);
            }
            assertThat(browser.findElement(By.id("routes")).getText())
                    .containsSubsequence("dataSource", LOCKED, "4 for");
            assertThat(browser.findElement(By.id("traffic")).getText()).contains("1.25 0.50 0.10 correlated");
            assertThat(browser.findElements(By.tagName("script"))).isEmpty();
        } finally {
            browser.quit();
        }
    }
}
