package dev.headgate.gate;

import static dev.headgate.gate.StubAgent.burn;
import static dev.headgate.gate.StubAgent.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.core.JsonFactory;
import dev.headgate.gate.adapter.Link;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.RequestEvent;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.slf4j.Logger;

@Timeout(60)
class ReportingTest {
    private final StubAgent agent = new StubAgent();

    @AfterEach
    void close() {
        agent.close();
    }

    @Test
    void anEventCarriesTheWallClockAndTheCpuTimeOnceHoweverScopesNest() throws Exception {
        try (Gate gate = agent.gate().token("secret").build()) {
            double before = System.currentTimeMillis() / 1e3;
            try (Permit permit = gate.acquire("a");
                    Permit.Scope outer = permit.enter();
                    Permit.Scope inner = permit.enter()) {
                burn(0.02);
            }
            RequestEvent event = agent.requests(1).get(0);
            assertThat(event.node()).isEqualTo(StubAgent.NODE);
            assertThat(event.arrival()).isCloseTo(before, within(30.0));
            assertThat(event.demand()).isBetween(0.02, event.run());
            assertThat(agent.authorization()).isEqualTo("Bearer secret");
        }
    }

    @Test
    void withoutCpuTimeDemandIsLeftToTheAgent() throws Exception {
        try (Gate gate = agent.gate().cpuTime(false).build()) {
            gate.call("a", () -> 1);
        }
        assertThat(agent.requests()).singleElement().matches(event -> event.hasRun() && !event.hasDemand());
    }

    @Test
    void heartbeatsTellAStalledServerFromAnIdleOne() throws Exception {
        try (Gate gate = agent.gate().fallback(1, 9, Duration.ofMinutes(1)).build()) {
            gate.acquire("a");
            assertThat(gate.acquireAsync("b")).isNotDone();
            eventually()
                    .until(() ->
                            agent.heartbeats().stream().anyMatch(beat -> beat.running() == 1 && beat.waiting() == 1));
        }
    }

    @Test
    void aStuckLinkBlocksNoRequestAndTheDropsAreMadeKnown() throws Exception {
        CountDownLatch stuck = new CountDownLatch(1);
        CompletableFuture<Boolean> freed = new CompletableFuture<>();
        AtomicLong sent = new AtomicLong();
        AtomicLong announced = new AtomicLong();
        Link link = (events, decisions) -> {
            stuck.countDown();
            freed.join();
            for (Event event : events) {
                if (event instanceof Heartbeat beat) {
                    announced.addAndGet(beat.dropped());
                } else {
                    sent.incrementAndGet();
                }
            }
        };
        try (Gate gate = Gate.builder("web-1").build(() -> link)) {
            stuck.await();
            for (int i = 0; i < Outbox.CAPACITY + 500; i++) {
                gate.acquire("a").close();
            }
            assertThat(gate.droppedEvents()).isEqualTo(500);
            freed.complete(true);
            eventually().until(() -> announced.get() == 500 && sent.get() == Outbox.CAPACITY);
        }
    }

    @Test
    void aBurstLargerThanOneBodyArrivesWhole() throws Exception {
        try (Gate gate = agent.gate().build()) {
            for (int i = 0; i < 3000; i++) {
                gate.acquire("x".repeat(500)).close();
            }
        }
        assertThat(agent.requests()).hasSize(3000);
    }

    @Test
    void reportingOutlivesAnError() {
        AtomicInteger exchanges = new AtomicInteger();
        Link link = (events, decisions) -> {
            if (exchanges.incrementAndGet() == 1) {
                throw new OutOfMemoryError("thrown by a test");
            }
        };
        try (Gate gate = Gate.builder("web-1").build(() -> link)) {
            eventually().until(() -> exchanges.get() > 1);
        }
    }

    @Test
    void theHttpLinkNeedsOnlyJacksonCoreAndSlf4j() throws Exception {
        URL[] path = Stream.of(Gate.class, JsonFactory.class, Logger.class)
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                .toArray(URL[]::new);
        try (URLClassLoader bare = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            Object builder = bare.loadClass(Gate.class.getName())
                    .getMethod("builder", String.class)
                    .invoke(null, StubAgent.NODE);
            builder.getClass().getMethod("agent", URI.class).invoke(builder, agent.address());
            try (AutoCloseable gate =
                    (AutoCloseable) builder.getClass().getMethod("build").invoke(builder)) {
                agent.decide("");
                gate.getClass().getMethod("call", String.class, Callable.class).invoke(gate, "a", (Callable<Integer>)
                        () -> 1);
                assertThat(gate.getClass().getMethod("mode").invoke(gate)).hasToString("ENFORCING");
                assertThat(agent.requests(1)).hasSize(1);
            }
        }
    }
}
