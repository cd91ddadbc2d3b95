package dev.headgate.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.gate.adapter.Link;
import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.kafka.BatchWriter;
import dev.headgate.wire.kafka.ClientProperties;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * Produces events to one topic, and reads the node's decisions from the end of another, in no consumer group. It reads
 * only the partition in which they come, so that a large fleet's servers need not all read every decision.
 */
final class KafkaLink implements Link {
    private static final Duration PATIENCE = Duration.ofSeconds(1);
    private static final int EXCHANGES_BETWEEN_LOOKUPS = 50;
    private static final int BATCH_BYTES = 32 << 10;
    private static final int HELD_FOR_A_BATCH = 1000;
    private static final int HELD_FOR_GZIP = 80;

    private final byte[] key;
    private final String eventsTopic;
    private final String decisionsTopic;
    private final KafkaProducer<byte[], byte[]> producer;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final AtomicLong lost = new AtomicLong();
    private final boolean compact;
    private List<Event> held = new ArrayList<>();
    private int exchangesUnanswered;

    /** {@code compact} sends batches, which an agent of release 0.1 cannot read. */
    KafkaLink(String node, Map<String, Object> properties, String eventsTopic, String decisionsTopic, boolean compact) {
        key = node.getBytes(UTF_8);
        this.eventsTopic = eventsTopic;
        this.decisionsTopic = decisionsTopic;
        this.compact = compact;
        // An event that is seconds late is worth less than the memory that holds it.
        Map<String, Object> defaults = new HashMap<>(Map.of(
                "linger.ms", 5,
                "max.block.ms", 1000,
                "request.timeout.ms", 3000,
                "delivery.timeout.ms", 5000,
                "buffer.memory", 8 << 20,
                "batch.size", 128 << 10,
                "acks", "1"));
        // Every consumer reads gzip, and it needs no native library in the server.
        defaults.put("compression.type", compact ? "none" : "gzip");
        Map<String, Object> producing = ClientProperties.producer(defaults, properties);
        Map<String, Object> consuming = ClientProperties.reader(
                Map.of("allow.auto.create.topics", false, "metadata.max.age.ms", 10_000), properties);
        consumer = new KafkaConsumer<>(consuming, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        try {
            producer = new KafkaProducer<>(producing, new ByteArraySerializer(), new ByteArraySerializer());
        } catch (KafkaException e) {
            consumer.close();
            throw e;
        }
    }

    @Override
    public void exchange(List<Event> events, Consumer<byte[]> decisions) throws IOException {
        try {
            if (consumer.assignment().isEmpty() || ++exchangesUnanswered % EXCHANGES_BETWEEN_LOOKUPS == 0) {
                findPartitions();
            }
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ZERO)) {
                if (record.value() != null && Arrays.equals(record.key(), key)) {
                    decisions.accept(record.value());
                    exchangesUnanswered = 0;
                    if (consumer.assignment().size() > 1) {
                        consumer.assign(Set.of(new TopicPartition(decisionsTopic, record.partition())));
                    }
                }
            }
            send(events);
        } catch (KafkaException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private void findPartitions() throws IOException {
        Set<TopicPartition> partitions = consumer.partitionsFor(decisionsTopic, PATIENCE).stream()
                .map(info -> new TopicPartition(decisionsTopic, info.partition()))
                .collect(Collectors.toSet());
        if (partitions.isEmpty()) {
            throw new IOException("there is no topic " + decisionsTopic + " yet");
        }
        if (!partitions.equals(consumer.assignment())) {
            consumer.assign(partitions);
            consumer.seekToEnd(partitions);
        }
    }

    /** The agent acts on a second's events when its heartbeat comes, so they wait for that, or until they pack well. */
    private void send(List<Event> events) {
        held.addAll(events);
        if (held.size() >= (compact ? HELD_FOR_A_BATCH : HELD_FOR_GZIP)
                || events.stream().anyMatch(Heartbeat.class::isInstance)) {
            sendHeld();
        }
    }

    private void sendHeld() {
        List<Event> events = held;
        held = new ArrayList<>();
        boolean sent = true;
        int next = 0;
        // A send that has failed already blocked first, and so would each of the rest.
        while (sent && next < events.size()) {
            Event first = events.get(next);
            if (compact && first instanceof RequestEvent) {
                BatchWriter batch = new BatchWriter(first.node(), first.service());
                int from = next;
                while (next < events.size() && events.get(next) instanceof RequestEvent && batch.size() < BATCH_BYTES) {
                    batch.add(events.get(next++));
                }
                sent = produce(batch.finish(), next - from);
            } else {
                sent = produce(EventJson.write(events.get(next++)), first instanceof RequestEvent ? 1 : 0);
            }
        }
        lost.addAndGet(events.stream()
                .skip(next)
                .filter(RequestEvent.class::isInstance)
                .count());
    }

    private boolean produce(byte[] value, int requests) {
        Future<RecordMetadata> sent = producer.send(
                new ProducerRecord<>(eventsTopic, key, value),
                (where, failure) -> lost.addAndGet(failure == null ? 0 : requests));
        return !(sent.isDone() && failed(sent));
    }

    private static boolean failed(Future<RecordMetadata> done) {
        try {
            done.get();
            return false;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return true;
        } catch (ExecutionException e) {
            return true;
        }
    }

    @Override
    public long takeLost() {
        return lost.getAndSet(0);
    }

    @Override
    public void close() {
        try {
            sendHeld();
        } finally {
            producer.close(PATIENCE);
            consumer.close();
        }
    }
}
