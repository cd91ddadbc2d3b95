package dev.headgate.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.agent.KafkaSettings;
import dev.headgate.simulate.Trace;
import dev.headgate.study.Workload;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Writes the events of many steady nodes to a broker, in real time or as fast as it can. */
final class Producer implements AutoCloseable {
    private final KafkaProducer<byte[], byte[]> producer;
    private final String topic;
    private final SplittableRandom random = new SplittableRandom(1);
    private final Trace mix = Workload.POISSON.generate(100_000, 1, 0, 1);

    long bytes;

    Producer(KafkaSettings kafka) {
        topic = kafka.eventsTopic();
        producer = new KafkaProducer<>(
                Map.of(
                        "bootstrap.servers",
                        kafka.properties().get("bootstrap.servers"),
                        "batch.size",
                        256 << 10,
                        "linger.ms",
                        20),
                new ByteArraySerializer(),
                new ByteArraySerializer());
    }

    /** A stretch of each node's traffic, at a load of 0.7 on four cores, that ends at {@code end}. */
    void stretch(int nodes, int rate, double end, double seconds, boolean heartbeat) {
        for (int n = 0; n < nodes; n++) {
            String node = "web-" + n;
            for (double time : random.doubles((long) (rate * seconds), end - seconds, end)
                    .sorted()
                    .toArray()) {
                int i = random.nextInt(mix.size());
                double demand = mix.demands()[i] * 2.8 / rate;
                send(new RequestEvent(node, time - demand, mix.routes()[i], Outcome.OK, 0, demand, demand));
            }
            if (heartbeat) {
                send(new Heartbeat(node, end, 0, 0, 0));
            }
        }
    }

    /** For so many seconds, in bursts a tenth of a second apart as gates send them; calls back after each second. */
    void live(int nodes, int rate, int seconds, IntConsumer eachSecond) throws InterruptedException {
        long origin = System.currentTimeMillis() / 1000 + 1;
        for (int tenth = 1; tenth <= 10 * seconds; tenth++) {
            Thread.sleep(Math.max(0, 1000 * origin + 100L * tenth - System.currentTimeMillis()));
            stretch(nodes, rate, origin + tenth / 10.0, 0.1, tenth % 10 == 0);
            if (tenth % 10 == 0) {
                eachSecond.accept(tenth / 10);
            }
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private void send(Event event) {
        byte[] value = EventJson.write(event);
        bytes += value.length;
        producer.send(new ProducerRecord<>(topic, event.node().getBytes(UTF_8), value));
    }

    void flush() {
        producer.flush();
    }

    @Override
    public void close() {
        producer.close();
    }
}
