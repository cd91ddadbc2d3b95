package dev.headgate.ingest;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.headgate.cli.Run;
import dev.headgate.ingest.format.Hints;
import dev.headgate.wire.RequestEvent;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FollowTest {
    private final ExecutorService background = Executors.newSingleThreadExecutor();
    private final List<String> heard = new CopyOnWriteArrayList<>();

    @TempDir
    Path folder;

    @AfterEach
    void stop() throws InterruptedException {
        background.shutdownNow();
        assertThat(background.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
    }

    @Test
    void everyLineIsReadOnceThroughRotationAndTruncation() throws IOException {
        Path log = Files.writeString(
                folder.resolve("access.log"), line("a") + line("b").substring(0, 70));
        Future<?> follower = background.submit(() -> follow(log));
        expect("a");
        Files.writeString(log, line("b").substring(70), APPEND);
        expect("a", "b");

        Path old = Files.move(log, folder.resolve("access.log.1"));
        Files.createFile(log);
        Files.writeString(old, line("c"), APPEND);
        Files.writeString(log, line("d") + line("e"), APPEND);
        expect("a", "b", "c", "d", "e");

        Files.writeString(log, line("f"));
        expect("a", "b", "c", "d", "e", "f");

        // Truncated, and longer than before by the time that it is looked at.
        Files.writeString(log, line("g") + line("h"));
        expect("a", "b", "c", "d", "e", "f", "g", "h");

        // Truncated under a writer that keeps its place.
        Files.writeString(log, "\0".repeat(500) + line("i"));
        expect("a", "b", "c", "d", "e", "f", "g", "h", "i");

        Files.writeString(log, "??\n");
        await().until(() -> heard.get(heard.size() - 1).startsWith("in:1: "));
        assertThat(follower).isNotDone();
    }

    @Test
    void theAgentDecidesFromAFollowedLogAcrossARotation() throws IOException {
        Path log = Files.writeString(folder.resolve("access.log"), second(22) + second(23) + second(24));
        Path decisions = Files.createFile(folder.resolve("decisions"));
        Future<Run> agent = background.submit(
                () -> Run.of("run", "--slo", "5s", "--input", log, "--follow", "--output", decisions));
        await().until(() -> Files.readString(decisions).contains("\"time\":1790000004"));

        Files.move(log, folder.resolve("access.log.1"));
        Files.writeString(log, "??\n" + second(25) + second(26));

        await().until(() -> Files.readString(decisions).contains("\"time\":1790000006"));
        assertThat(agent).isNotDone();
        assertThat(Files.readString(decisions)).doesNotMatch(Sample.PRIVATE);
    }

    private boolean follow(Path log) throws IOException {
        try (FollowedFile in = new FollowedFile(log)) {
            EventReader reader = new EventReader("in", in, Hints.NONE, new Skipped(heard::add), 0);
            for (EventReader.Located next = reader.next(); next != null; next = reader.next()) {
                heard.add(((RequestEvent) next.event()).route().replace("GET /", ""));
            }
        }
        return true;
    }

    private void expect(String... routes) {
        await().untilAsserted(() -> assertThat(heard).containsExactly(routes));
    }

    private static String line(String route) {
        return Sample.NGINX.replace("items/42", route) + "\n";
    }

    private static String second(int second) {
        return Sample.NGINX.replace(":22 ", ":" + second + " ") + "\n";
    }
}
