package dev.headgate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.cli.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A process that a test has started, with its two outputs in one file. Closing ends it. */
public record Child(Process process, Path log) implements AutoCloseable {

    public static Child start(Map<String, String> environment, List<String> command) throws IOException {
        Path log = Files.createTempFile("headgate-test", ".log");
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
        builder.environment().putAll(environment);
        return new Child(builder.start(), log);
    }

    /** Headgate in a JVM of its own. */
    public static Child headgate(String heap, Map<String, String> environment, String... arguments) throws IOException {
        return java(
                List.of("-Xmx" + heap, "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"),
                environment,
                Main.class,
                arguments);
    }

    public static Child java(List<String> flags, Map<String, String> environment, Class<?> main, String... arguments)
            throws IOException {
        return start(
                environment,
                Stream.of(
                                List.of(Path.of(System.getProperty("java.home"), "bin", "java")
                                        .toString()),
                                flags,
                                List.of("-cp", System.getProperty("java.class.path"), main.getName()),
                                List.of(arguments))
                        .flatMap(List::stream)
                        .toList());
    }

    /** Runs a command that must succeed, and gives its output. */
    public static String run(String... command) throws IOException, InterruptedException {
        try (Child child = start(Map.of(), List.of(command))) {
            assertThat(child.exitStatus()).as(child.output()).isZero();
            return child.output();
        }
    }

    public String output() throws IOException {
        return Files.readString(log);
    }

    public int exitStatus() throws InterruptedException {
        assertThat(process.waitFor(240, TimeUnit.SECONDS)).as("ends").isTrue();
        return process.exitValue();
    }

    @Override
    public void close() throws IOException {
        process.destroy();
        process.onExit().completeOnTimeout(process, 15, TimeUnit.SECONDS).join().destroyForcibly();
        Files.deleteIfExists(log);
    }
}
