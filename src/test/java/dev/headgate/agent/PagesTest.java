package dev.headgate.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.headgate.Browser;
import dev.headgate.Http;
import dev.headgate.cli.Main;
import dev.headgate.control.resource.Pools;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.simulate.Trace;
import dev.headgate.study.Workload;
import dev.headgate.study.compare.ClosedLoop;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;

/** The status page and the HTML report, in Chromium. */
class PagesTest {
    private static final String MARKUP = "<img src=x onerror=\"document.title='broken'\"></script>";

    private final ChromeDriver browser = Browser.open();

    @AfterEach
    void quit() {
        browser.quit();
    }

    private String text(String selector) {
        return (String) browser.executeScript("return document.querySelector(arguments[0]).innerText", selector);
    }

    private void assertSound() {
        assertThat(browser.findElements(By.tagName("img"))).isEmpty();
        assertThat(browser.getTitle()).startsWith("Headgate");
        assertThat(browser.manage().logs().get("browser").getAll()).isEmpty();
    }

    @Test
    void theStatusPageSaysWhoIsRefusedAndShowsMarkupAsText() {
        try (Agent agent = Agent.live(AgentSettings.of(ControlSettings.of(Objective.DEFAULT, 4)))) {
            Http http = new Http(agent.serve(HttpSettings.loopback(0)));
            agent.started();
            browser.get("http://127.0.0.1:" + http.port() + "/");
            await().untilAsserted(() -> assertThat(text("#nodes")).contains("No events yet"));

            Trace trace = Workload.POISSON.generate(4000, 0.05, 0, 1).atLoad(1.5, 4);
            Arrays.setAll(trace.routes(), i -> trace.routes()[i].equals("/cost-32") ? MARKUP : trace.routes()[i]);
            ClosedLoop loop = new ClosedLoop(ControlSettings.of(Objective.DEFAULT, 4), 4, true, true, 1);
            http.post(
                    "/events",
                    loop.server().play(trace).stream()
                            .map(request -> request.event(true).withNode(MARKUP))
                            .sorted(Comparator.comparingDouble(Event::end))
                            .map(event -> new String(EventJson.write(event), UTF_8))
                            .collect(Collectors.joining("\n")));

            // The page may first show a decision that was made while the events were still being read.
            await().untilAsserted(() -> {
                assertThat(text("#routes")).contains(MARKUP);
                assertThat(text("#payers")).contains("normal");
                assertThat(text("#nodes")).contains(MARKUP, "overload", "missing requests");
                assertThat(text("#reason")).contains("Overload at load 1.");
                assertThat(text("#classes")).contains("/cost-1", MARKUP);
                assertThat(text("#prediction")).contains("1.5 ×").doesNotContain("–");
            });
            assertThat(browser.findElements(By.tagName("canvas"))).hasSize(3);

            Function<String, Object> background = scheme -> {
                browser.executeCdpCommand(
                        "Emulation.setEmulatedMedia",
                        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
                return browser.executeScript("return getComputedStyle(document.body).backgroundColor");
            };
            assertThat(background.apply("dark")).isNotEqualTo(background.apply("light"));
            browser.executeCdpCommand(
                    "Emulation.setDeviceMetricsOverride",
                    Map.of("width", 360, "height", 800, "deviceScaleFactor", 1, "mobile", false));
            await().until(() -> (Long) browser.executeScript("return document.documentElement.scrollWidth") <= 360);
            assertSound();
        }
    }

    @Test
    void aServiceThatBlocksShowsItsBusiestPoolsLoadAndWhatItNeeds() {
        try (Agent agent = Agent.live(AgentSettings.of(ControlSettings.of(new Objective(0.5, 0.99), Double.NaN)))) {
            Http http = new Http(agent.serve(HttpSettings.loopback(0)));
            agent.started();
            browser.get("http://127.0.0.1:" + http.port() + "/");
            double start = System.currentTimeMillis() / 1e3 - 30;
            Deque<RequestEvent> events = Pools.play(Pools.poisson(65, 0.1, 0, 90), 8).stream()
                    .map(event -> event.withArrival(start + event.arrival()))
                    .sorted(Comparator.comparingDouble(Event::end))
                    .collect(Collectors.toCollection(ArrayDeque::new));
            await().untilAsserted(() -> {
                StringBuilder ended = new StringBuilder();
                while (events.element().end() < System.currentTimeMillis() / 1e3) {
                    ended.append(new String(EventJson.write(events.remove()), UTF_8))
                            .append('\n');
                }
                http.post("/events", ended.toString().replace("orders", MARKUP.replace("\"", "\\\"")));
                assertThat(text("#nodes")).containsPattern("0\\.[78]\\d on ").contains(MARKUP);
                assertThat(text("#resources")).contains(MARKUP).containsPattern("\t8\t[789]\tnone\t.*ms");
            });
            assertSound();
        }
    }

    @Test
    void theReportDrawsItsPlotsFromOneFile(@TempDir Path folder) throws IOException {
        Trace trace = Workload.POISSON.generate(1500, 0.05, 0, 1).atLoad(0.6, 1);
        Path events = Files.write(
                folder.resolve("events.jsonl"),
                IntStream.range(0, trace.size())
                        .mapToObj(i -> new String(
                                EventJson.write(new RequestEvent(
                                        MARKUP,
                                        trace.arrivals()[i],
                                        "/",
                                        Outcome.OK,
                                        0,
                                        Double.NaN,
                                        trace.demands()[i])),
                                UTF_8))
                        .toList());
        Path page = folder.resolve("report.html");
        PrintWriter ignored = new PrintWriter(Writer.nullWriter());
        assertThat(Main.run(
                        new String[] {"analyze", events.toString(), "--html", page.toString()},
                        Map.of(),
                        ignored,
                        ignored))
                .isZero();
        browser.get(page.toUri().toString());
        assertThat(browser.findElements(By.tagName("canvas"))).hasSize(5);
        assertThat(text("main")).contains(MARKUP, "Variability against batch size", "The queue's tail", "Trust");
        assertThat(browser.executeScript("return performance.getEntriesByType('resource').length"))
                .isEqualTo(0L);
        assertSound();
    }
}
