package dev.headgate.bench;

import static org.awaitility.Awaitility.await;

import dev.headgate.Child;
import dev.headgate.Http;
import dev.headgate.agent.Agent;
import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.KafkaSettings;
import dev.headgate.control.ControlSettings;
import dev.headgate.control.Objective;
import dev.headgate.demo.Broker;
import dev.headgate.demo.Load;
import dev.headgate.demo.Story;
import dev.headgate.demo.WebServer;
import dev.headgate.estimate.NodeEstimator;
import dev.headgate.gate.Gate;
import dev.headgate.gate.GateProbe;
import dev.headgate.gate.servlet.GateFilter;
import dev.headgate.simulate.Trace;
import dev.headgate.study.Workload;
import dev.headgate.wire.Decision;
import dev.headgate.wire.DecisionReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.FutureTask;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.awaitility.core.ConditionFactory;

/** Whole-process figures: {@code ingest}, {@code sidecar}, {@code fleet}, {@code busy}, {@code step}, {@code analyze} and {@code soak}. */
public final class AgentBenchmark {
    private static final String LAUNCHER = "target/headgate-dist/headgate/bin/headgate";
    private static final ConditionFactory SOON = await().pollDelay(Duration.ofMillis(5))
            .pollInterval(Duration.ofMillis(5))
            .atMost(Duration.ofMinutes(5));

    private final KafkaSettings kafka;

    private AgentBenchmark(Broker broker) {
        kafka = KafkaSettings.of(broker.address());
    }

    public static void main(String[] arguments) throws Exception {
        for (String name : arguments) {
            try (Broker broker = new Broker(0, Map.of()).start()) {
                AgentBenchmark bench = new AgentBenchmark(broker);
                switch (name) {
                    case "ingest" -> bench.ingest();
                    case "sidecar" -> bench.sidecar(150);
                    case "soak" -> bench.sidecar(1260);
                    case "fleet" -> bench.fleet(1000, 50);
                    case "busy" -> bench.fleet(100, 1000);
                    case "step" -> bench.step();
                    case "analyze" -> analyze();
                    default -> throw new IllegalArgumentException(name);
                }
            }
        }
        System.exit(0);
    }

    private Agent agent(ControlSettings control) {
        Agent agent = Agent.live(AgentSettings.of(control));
        agent.connect(new KafkaSettings(
                kafka.properties(),
                kafka.eventsTopic(),
                kafka.decisionsTopic(),
                UUID.randomUUID().toString()));
        return agent.started();
    }

    private Agent readyAgent(ControlSettings control) {
        Agent agent = agent(control);
        SOON.until(() -> agent.problem().isEmpty());
        return agent;
    }

    private Child process(String heap, Http http, String... flags) throws IOException {
        Child child = Child.start(
                Map.of("JAVA_OPTS", "-Xmx" + heap),
                Stream.concat(
                                Stream.of(
                                        LAUNCHER,
                                        "run",
                                        "--cores=4",
                                        "--port=" + http.port(),
                                        "--bootstrap-servers="
                                                + kafka.properties().get("bootstrap.servers")),
                                Arrays.stream(flags))
                        .toList());
        SOON.until(() -> http.status("/readyz") == 200);
        return child;
    }

    private void ingest() {
        ControlSettings control = ControlSettings.of(Objective.DEFAULT, 4);
        readyAgent(control).close();
        int seconds = 300;
        long total = seconds * 10L * 1001;
        try (Producer producer = new Producer(kafka)) {
            double start = System.currentTimeMillis() / 1e3 - seconds;
            IntStream.rangeClosed(1, seconds).forEach(second -> producer.stretch(10, 1000, start + second, 1, true));
            System.out.printf("ingest: %d records of %d bytes%n", total, producer.bytes / total);
        }
        for (int round = 1; round <= 6; round++) {
            double bare = bareRate(total);
            try (Agent agent = agent(control)) {
                SOON.until(() -> agent.fleet().events() > 0);
                long began = System.nanoTime();
                long first = agent.fleet().events();
                SOON.until(() -> agent.fleet().events() == total);
                double rate = (total - first) * 1e9 / (System.nanoTime() - began);
                System.out.printf(
                        "ingest, round %d: %.0f records/s beside a bare consumer's %.0f: ratio %.2f%n",
                        round, rate, bare, rate / bare);
            }
        }
    }

    private double bareRate(long total) {
        try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(
                Map.of(
                        "bootstrap.servers",
                        kafka.properties().get("bootstrap.servers"),
                        "auto.offset.reset",
                        "earliest",
                        "max.poll.records",
                        5000),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
            consumer.assign(consumer.partitionsFor(kafka.eventsTopic()).stream()
                    .map(info -> new TopicPartition(info.topic(), info.partition()))
                    .toList());
            long first = 0;
            while (first == 0) {
                first = consumer.poll(Duration.ofSeconds(1)).count();
            }
            long began = System.nanoTime();
            for (long read = first; read < total; ) {
                read += consumer.poll(Duration.ofSeconds(1)).count();
            }
            return (total - first) * 1e9 / (System.nanoTime() - began);
        }
    }

    private void sidecar(int seconds) throws Exception {
        Http http = new Http(Broker.freePort(0));
        try (Child agent = process("64m", http, "--node=web-0");
                Producer producer = new Producer(kafka)) {
            long[] cpu = {0};
            producer.live(1, 1000, seconds, second -> {
                double heap = second % 5 == 0 ? http.metric("headgate_heap_used_bytes") : 0;
                if (second % 30 == 0) {
                    long used = cpuMillis(agent);
                    System.out.printf(
                            "sidecar, to %4d s: %4.1f%% of a core, heap %.0f MB, resident %s, %.0f threads, %.0f decisions%n",
                            second,
                            (used - cpu[0]) / 300.0,
                            heap / 1e6,
                            resident(agent),
                            http.metric("headgate_threads"),
                            http.metric("headgate_decisions_total"));
                    cpu[0] = used;
                }
            });
        }
    }

    private static long cpuMillis(Child child) {
        return child.process().info().totalCpuDuration().orElseThrow().toMillis();
    }

    private static String resident(Child child) {
        try (Stream<String> lines =
                Files.lines(Path.of("/proc", Long.toString(child.process().pid()), "status"))) {
            return lines.filter(line -> line.startsWith("VmRSS"))
                    .map(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024 + " MB")
                    .findFirst()
                    .orElseThrow();
        } catch (IOException notLinux) {
            return "unknown";
        }
    }

    /** The windows are filled first, with past traffic sent as fast as it can be. */
    private void fleet(int nodes, int rate) throws Exception {
        Http http = new Http(Broker.freePort(0));
        try (Child agent = process("1g", http);
                Producer producer = new Producer(kafka)) {
            double start = Math.floor(System.currentTimeMillis() / 1e3)
                    - Math.min(NodeEstimator.WINDOW_SECONDS, NodeEstimator.WINDOW_REQUESTS / (double) rate);
            for (int second = 1; start + second <= Math.ceil(System.currentTimeMillis() / 1e3); second++) {
                producer.stretch(nodes, rate, start + second, 1, true);
            }
            long[] marks = new long[2];
            producer.live(nodes, rate, 120, second -> {
                if (second == 60) {
                    marks[0] = cpuMillis(agent);
                    marks[1] = System.currentTimeMillis();
                }
            });
            long began = marks[1];
            long ended = System.currentTimeMillis();
            double cores = (double) (cpuMillis(agent) - marks[0]) / (ended - began);
            Child.run(
                    Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                    Long.toString(agent.process().pid()),
                    "GC.run");
            System.out.printf(
                    "fleet of %d at %d/s: %.2f cores, windows of %.0f requests, live heap %.0f MB, resident %s; %s%n",
                    nodes,
                    rate,
                    cores,
                    http.metric("headgate_window_requests"),
                    http.metric("headgate_heap_used_bytes") / 1e6,
                    resident(agent),
                    gaps(nodes, began / 1e3, ended / 1e3));
        }
    }

    private String gaps(int nodes, double from, double to) {
        Map<String, Double> last = new HashMap<>();
        DescriptiveStatistics gaps = new DescriptiveStatistics();
        try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(
                Map.of(
                        "bootstrap.servers",
                        kafka.properties().get("bootstrap.servers"),
                        "auto.offset.reset",
                        "earliest"),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
            TopicPartition decisions = new TopicPartition(kafka.decisionsTopic(), 0);
            consumer.assign(List.of(decisions));
            for (long end = consumer.endOffsets(List.of(decisions)).get(decisions);
                    consumer.position(decisions) < end; ) {
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofSeconds(1))) {
                    Decision decision = DecisionReader.read(record.value());
                    Double before = last.put(decision.node(), decision.time());
                    if (before != null && decision.time() > from && decision.time() <= to) {
                        gaps.addValue(decision.time() - before);
                    }
                }
            }
        }
        return String.format(
                "%d decisions of %.0f due; between a node's decisions: p99 %.2f s, longest %.2f s",
                gaps.getN(), nodes * (to - from), gaps.getPercentile(99), gaps.getMax());
    }

    private void step() throws Exception {
        try (Agent agent = readyAgent(ControlSettings.of(new Objective(0.5, 0.99), Story.CORES))) {
            for (int seed = 1; seed <= 6; seed++) {
                String node = "web-" + seed;
                try (Gate gate = Gate.builder(node).kafka(kafka.properties()).build();
                        WebServer server = new WebServer(Story.CORES, Optional.of(new GateFilter(gate)))) {
                    Load load = new Load(server.address(), 0.5);
                    Trace calm = Workload.POISSON
                            .generate(600, 0.01 * Story.CORES, 0, seed)
                            .atLoad(0.4, Story.CORES);
                    // Calm limits let a request wait beyond the objective. A cold JVM can look like an overload.
                    BooleanSupplier hurries =
                            () -> GateProbe.limits(gate).classes().get(0).maxWait() < 0.5;
                    do {
                        load.play(calm);
                    } while (hurries.getAsBoolean());
                    Trace overload = Workload.POISSON
                            .generate(1200, 0.01 * Story.CORES, 0, -seed)
                            .atLoad(2, Story.CORES);
                    FutureTask<Load.Tally> playing = new FutureTask<>(() -> load.play(overload));
                    long began = System.nanoTime();
                    new Thread(playing).start();
                    SOON.until(hurries::getAsBoolean);
                    System.out.printf(
                            "step %d: new limits in force after %.2f s%n", seed, (System.nanoTime() - began) / 1e9);
                    playing.get();
                }
            }
        }
    }

    private static void analyze() throws Exception {
        double[] seconds = new double[2];
        for (int i = 0; i < 2; i++) {
            Path file = Files.createTempFile("headgate", ".csv");
            new ProcessBuilder(LAUNCHER, "generate", "--requests=" + (i == 0 ? 200_000 : 2_000_000))
                    .redirectOutput(file.toFile())
                    .start()
                    .waitFor();
            long began = System.nanoTime();
            Child.run(LAUNCHER, "analyze", file.toString());
            seconds[i] = (System.nanoTime() - began) / 1e9;
            Files.delete(file);
        }
        System.out.printf(
                "analyze: 200,000 lines in %.1f s, 2,000,000 in %.1f s: ratio %.1f%n",
                seconds[0], seconds[1], seconds[1] / seconds[0]);
    }
}
