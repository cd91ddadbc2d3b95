package dev.headgate.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.Writer;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.tools.StorageTool;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** A real single-node Kafka broker in this process, on loopback, in a temporary folder that it removes. */
public final class Broker implements AutoCloseable {
    private final Path folder = Files.createTempDirectory("headgate-kafka");
    private final Properties properties = new Properties();
    private final int port;
    private @Nullable KafkaRaftServer server;

    /** A port of 0 is any free one. {@code overrides} are broker settings; the clients' listener is named CLIENT. */
    public Broker(int port, Map<String, String> overrides) throws IOException {
        try {
            this.port = freePort(port);
            int controller = freePort(0);
            properties.putAll(Map.of(
                    "process.roles",
                    "broker,controller",
                    "node.id",
                    "1",
                    "log.dirs",
                    folder.resolve("log").toString(),
                    "listeners",
                    "CLIENT://" + address() + ",INSIDE://127.0.0.1:" + freePort(0) + ",CONTROLLER://127.0.0.1:"
                            + controller,
                    "listener.security.protocol.map",
                    "CLIENT:PLAINTEXT,INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT",
                    "inter.broker.listener.name",
                    "INSIDE",
                    "controller.listener.names",
                    "CONTROLLER",
                    "controller.quorum.voters",
                    "1@127.0.0.1:" + controller));
            properties.putAll(Map.of(
                    "offsets.topic.replication.factor",
                    "1",
                    "offsets.topic.num.partitions",
                    "1",
                    "group.initial.rebalance.delay.ms",
                    "0",
                    "auto.create.topics.enable",
                    "false",
                    "log.cleaner.dedupe.buffer.size",
                    "2097152",
                    "num.io.threads",
                    "2",
                    "num.network.threads",
                    "1"));
            properties.putAll(overrides);
            format();
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    /** The port itself if it is free, or any free one for 0. */
    public static int freePort(int wanted) throws BindException {
        try (ServerSocket socket = new ServerSocket(wanted, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        } catch (IOException e) {
            throw new BindException("port " + wanted + " is in use");
        }
    }

    private void format() throws IOException {
        Path file = folder.resolve("server.properties");
        try (Writer out = Files.newBufferedWriter(file)) {
            properties.store(out, null);
        }
        String[] arguments = {"format", "--cluster-id=" + Uuid.randomUuid(), "--config", file.toString()};
        if (StorageTool.execute(arguments, new PrintStream(OutputStream.nullOutputStream(), false, UTF_8)) != 0) {
            throw new IOException("cannot format the broker's folder " + folder);
        }
    }

    public String address() {
        return "127.0.0.1:" + port;
    }

    public synchronized Broker start() {
        server = new KafkaRaftServer(KafkaConfig.fromProps(properties, false), Time.SYSTEM);
        server.startup();
        return this;
    }

    /** Keeps the data, for another {@link #start}. */
    public synchronized void stop() {
        if (server != null) {
            server.shutdown();
            server.awaitShutdown();
            server = null;
        }
    }

    @Override
    public synchronized void close() throws IOException {
        stop();
        Utils.delete(folder.toFile());
    }
}
