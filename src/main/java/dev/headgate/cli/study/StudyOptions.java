package dev.headgate.cli.study;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.cli.Converters;
import dev.headgate.cli.InputOptions;
import dev.headgate.cli.Progress;
import dev.headgate.ingest.NodeLog;
import dev.headgate.ingest.Recording;
import dev.headgate.ingest.Skipped;
import dev.headgate.study.Subject;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What the commands that study recorded traffic have in common. */
final class StudyOptions {
    @Spec(Spec.Target.MIXEE)
    CommandLine.Model.CommandSpec spec;

    @Option(names = "--json", description = "Write JSON instead of a table.")
    boolean json;

    @Option(
            names = "--cores",
            paramLabel = "N",
            converter = Converters.Cores.class,
            description = "Requests that the server works on at full speed (default: learned).")
    @Nullable
    Integer cores;

    @Mixin
    InputOptions input = new InputOptions();

    /** Files merged by time, and each node's traffic in them. */
    record Read(Recording recording, List<Subject> subjects) {}

    /** The whole logs, as they were written. */
    Read read(List<String> files) throws IOException {
        return read(files, logs -> {}, log -> Subject.of(log, givenCores(), input.byteCost()));
    }

    /** Without incidents and gaps. The consumers see the logs, before and after, while they have their waits and runs. */
    Read readCalm(List<String> files, Consumer<List<NodeLog>> whole, Consumer<NodeLog> calm) throws IOException {
        return read(files, whole, log -> Subject.calm(log, givenCores(), input.byteCost(), calm));
    }

    private OptionalInt givenCores() {
        return cores == null ? OptionalInt.empty() : OptionalInt.of(cores);
    }

    private Read read(List<String> files, Consumer<List<NodeLog>> asRead, Function<NodeLog, Subject> study)
            throws IOException {
        // Bad lines are shown only once the files have proved readable, so that a hopeless one gets a single message.
        List<String> skipped = new ArrayList<>();
        Recording recording = new Recording(input.hints(), new Skipped(skipped::add));
        for (String file : files) {
            try (InputStream in = Progress.reading(file)) {
                recording.read(file, in, files.size() > 1);
            }
        }
        List<NodeLog> logs = recording.finish(String.join(", ", files));
        skipped.forEach(spec.commandLine().getErr()::println);
        asRead.accept(logs);
        return new Read(recording, logs.stream().map(study).toList());
    }

    void describe(Recording recording) {
        spec.commandLine().getErr().println("Read as " + recording.description() + ".");
    }

    void print(Supplier<byte[]> asJson, Supplier<String> asText) {
        spec.commandLine().getOut().print(json ? new String(asJson.get(), UTF_8) + "\n" : asText.get());
    }
}
