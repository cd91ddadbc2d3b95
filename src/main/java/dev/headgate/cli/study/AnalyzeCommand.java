package dev.headgate.cli.study;

import static java.util.Objects.requireNonNull;

import dev.headgate.cli.Converters;
import dev.headgate.cli.ObjectiveOption;
import dev.headgate.cli.Outputs;
import dev.headgate.cli.Progress;
import dev.headgate.study.Analysis;
import dev.headgate.study.AnalysisReport;
import dev.headgate.study.HtmlReport;
import dev.headgate.study.ResourceStudy;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "analyze", description = "Say what this traffic is like, and what each model predicts for it.")
public final class AnalyzeCommand implements Callable<Integer> {
    private static final Set<String> OWN = Set.of("--slo", "--load", "--batch-size", "--html", "--json");

    @Parameters(
            paramLabel = "FILE",
            arity = "1..*",
            description = "Events or access logs; - is standard input. Several merge by time.")
    List<String> files = new ArrayList<>();

    @Option(
            names = "--load",
            paramLabel = "LOAD",
            split = ",",
            converter = Converters.Positive.class,
            description = "Speed arrivals up or down to these loads (default: the file's own, 0.5, 0.7, 0.9).")
    List<Double> loads = new ArrayList<>();

    @Option(
            names = "--batch-size",
            paramLabel = "N",
            converter = Converters.Count.class,
            description = "Take variability at this batch size (default: chosen for each load).")
    int batchSize;

    @Option(names = "--html", paramLabel = "FILE", description = "Also write a self-contained report with plots.")
    @Nullable
    Path html;

    @Mixin
    ObjectiveOption slo = new ObjectiveOption();

    @Mixin
    StudyOptions study = new StudyOptions();

    @Override
    public Integer call() throws IOException {
        Map<String, ResourceStudy> resources = new HashMap<>();
        StudyOptions.Read read = study.readCalm(
                files, logs -> {}, log -> resources.put(log.node(), new ResourceStudy(log, slo.objective)));
        AnalysisReport report = new AnalysisReport(
                read.recording(),
                Progress.each(
                        "Fitting",
                        read.subjects(),
                        subject -> new Analysis(
                                subject,
                                requireNonNull(resources.get(subject.log().node())),
                                loads,
                                batchSize)),
                readingArguments());
        if (html != null) {
            try (Writer page = Outputs.create(html.toString(), files)) {
                page.write(HtmlReport.of(report));
            }
        }
        if (study.json) {
            study.describe(read.recording());
        }
        study.print(report::json, report::text);
        return 0;
    }

    /** What {@code compare} needs to read the same traffic in the same way. */
    private List<String> readingArguments() {
        List<String> arguments = new ArrayList<>();
        for (OptionSpec option : study.spec.options()) {
            if (!OWN.contains(option.longestName())) {
                option.originalStringValues().forEach(value -> arguments.addAll(List.of(option.longestName(), value)));
            }
        }
        arguments.addAll(files);
        return arguments;
    }
}
