package dev.headgate.cli.run;

import dev.headgate.agent.KafkaSettings;
import dev.headgate.ingest.Text;
import dev.headgate.wire.EventJson;
import dev.headgate.wire.decision.DecisionWriter;
import java.io.IOException;
import java.io.StringReader;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import picocli.CommandLine.Option;

/** How the agent reaches Kafka. */
final class KafkaOptions {
    private static final String VARIABLES = "HEADGATE_KAFKA_";

    @Option(
            names = "--bootstrap-servers",
            paramLabel = "HOST:PORT",
            description = "Kafka's brokers (default: 127.0.0.1:9092).")
    String bootstrapServers = "";

    @Option(
            names = "--kafka",
            paramLabel = "KEY=VALUE",
            description = "Any Kafka client property. Repeatable. Keep secrets in --kafka-config.")
    Map<String, String> properties = new LinkedHashMap<>();

    @Option(names = "--kafka-config", paramLabel = "FILE", description = "A file of Kafka client properties.")
    String file = "";

    @Option(names = "--group", paramLabel = "NAME", description = "The consumer group of a fleet (default: headgate).")
    String group = KafkaSettings.DEFAULT_GROUP;

    @Option(names = "--events-topic", paramLabel = "NAME", description = "Default: headgate.events.")
    String eventsTopic = EventJson.TOPIC;

    @Option(names = "--decisions-topic", paramLabel = "NAME", description = "Default: headgate.decisions.")
    String decisionsTopic = DecisionWriter.TOPIC;

    @Option(names = "--services-topic", paramLabel = "NAME", description = "Default: the group's name, then .services.")
    String servicesTopic = "";

    @Option(names = "--no-kafka", description = "Take events over HTTP or syslog only.")
    boolean off;

    /** Whether any broker has been named. */
    boolean asked(Map<String, String> environment) {
        return !off
                && (!bootstrapServers.isEmpty()
                        || !file.isEmpty()
                        || properties.containsKey("bootstrap.servers")
                        || environment.containsKey(VARIABLES + "BOOTSTRAP_SERVERS"));
    }

    KafkaSettings settings(Map<String, String> environment) throws IOException {
        Map<String, String> all = new HashMap<>(Map.of("bootstrap.servers", "127.0.0.1:9092"));
        if (!file.isEmpty()) {
            Properties read = new Properties();
            read.load(new StringReader(Text.read(file, 1 << 20)));
            read.stringPropertyNames()
                    .forEach(name -> all.put(name, read.getProperty(name).strip()));
        }
        all.putAll(properties);
        environment.forEach((name, value) -> {
            if (name.startsWith(VARIABLES)
                    && !name.equals(VARIABLES + "CONFIG")
                    && !ServiceLinks.include(name, value)) {
                all.put(
                        name.substring(VARIABLES.length())
                                .toLowerCase(Locale.ROOT)
                                .replace('_', '.'),
                        value);
            }
        });
        if (!bootstrapServers.isEmpty()) {
            all.put("bootstrap.servers", bootstrapServers);
        }
        return servicesTopic.isEmpty()
                ? new KafkaSettings(all, eventsTopic, decisionsTopic, group)
                : new KafkaSettings(all, eventsTopic, decisionsTopic, group, servicesTopic);
    }
}
