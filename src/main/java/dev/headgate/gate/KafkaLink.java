package dev.headgate.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.wire.Event;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.RequestEvent;
import java.io.IOException;
import java.time.Duration;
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

    private final byte[] key;
    private final String eventsTopic;
    private final String decisionsTopic;
    private final KafkaProducer<byte[], byte[]> producer;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final AtomicLong lost = new AtomicLong();
    private int exchangesUnanswered;

    KafkaLink(String node, Map<String, Object> properties, String eventsTopic, String decisionsTopic) {
        key = node.getBytes(UTF_8);
        this.eventsTopic = eventsTopic;
        this.decisionsTopic = decisionsTopic;
        // An event that is seconds late is worth less than the memory that holds it.
        Map<String, Object> producing = new HashMap<>(Map.of(
                "linger.ms",
                5,
                "max.block.ms",
                1000,
                "request.timeout.ms",
                3000,
                "delivery.timeout.ms",
                5000,
                "buffer.memory",
                8 << 20,
                "batch.size",
                128 << 10,
                "acks",
                "1"));
        producing.putAll(properties);
        Map<String, Object> consuming =
                new HashMap<>(Map.of("allow.auto.create.topics", false, "metadata.max.age.ms", 10_000));
        consuming.putAll(properties);
        consuming.remove("group.id");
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

    private void send(List<Event> events) {
        for (int i = 0; i < events.size(); i++) {
            boolean request = events.get(i) instanceof RequestEvent;
            Future<RecordMetadata> sent = producer.send(
                    new ProducerRecord<>(eventsTopic, key, EventJson.write(events.get(i))),
                    (where, failure) -> lost.addAndGet(failure != null && request ? 1 : 0));
            // A send that has failed already blocked first, and so would each of the rest.
            if (sent.isDone() && failed(sent)) {
                lost.addAndGet(events.stream()
                        .skip(i + 1L)
                        .filter(RequestEvent.class::isInstance)
                        .count());
                return;
            }
        }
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
        producer.close(PATIENCE);
        consumer.close();
    }
}
