package dev.headgate.cli.study;

import dev.headgate.cli.Converters;
import dev.headgate.cli.ObjectiveOption;
import dev.headgate.cli.Progress;
import dev.headgate.simulate.Trace;
import dev.headgate.study.Subject;
import dev.headgate.study.TextTable;
import dev.headgate.study.Workload;
import dev.headgate.study.compare.Comparison;
import dev.headgate.study.services.ServiceComparison;
import dev.headgate.study.services.ServiceFile;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Labels;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "compare",
        description = "Run Headgate and its peers on this traffic, in closed loop on a simulated server.")
public final class CompareCommand implements Callable<Integer> {
    private static final int MOST_REQUESTS = 200_000;

    /** Every adaptive policy spends its first seconds learning, and those must be a small part. */
    private static final double LEAST_SECONDS = 120;

    /** Fewer requests than this, repeated, are a pattern and not traffic. */
    private static final int LEAST_REPEATED = 200;

    private static final int SUITE_REQUESTS = 40_000;
    private static final int SUITE_CORES = 4;
    private static final double SUITE_DEMAND = 0.05;
    private static final List<Double> SUITE_LOADS = List.of(0.7, 0.95, 1.5);
    private static final double LONGEST_SECONDS = 7 * 86_400;

    @Parameters(
            paramLabel = "FILE",
            arity = "0..*",
            description = "Events or access logs. Each node of each file is a case.")
    List<String> files = new ArrayList<>();

    @Option(
            names = "--load",
            paramLabel = "LOAD",
            split = ",",
            converter = Converters.Positive.class,
            description = "Speed arrivals up or down to these loads (default: the file's own).")
    List<Double> loads = new ArrayList<>();

    @Option(
            names = "--suite",
            description = "Add three generated workloads, and default to 4 cores and loads 0.7, 0.95 and 1.5.")
    boolean suite;

    @Option(names = "--levers", description = "Also run Headgate with each of its levers switched off.")
    boolean levers;

    @Option(names = "--seed", paramLabel = "N", description = "Of the generated workloads (default: 1).")
    long seed = 1;

    @Mixin
    ObjectiveOption slo = new ObjectiveOption();

    @Option(
            names = "--services",
            paramLabel = "FILE",
            description = "Compare on these services that block, in place of traces.")
    String services = "";

    @Mixin
    ScaleOptions scale = new ScaleOptions();

    @Mixin
    StudyOptions study = new StudyOptions();

    private record Entry(String name, Trace trace, int cores) {}

    @Override
    public Integer call() throws IOException {
        if (!services.isEmpty()) {
            return compareServices();
        }
        if (scale.wanted(suite || !loads.isEmpty())) {
            return scale.compare(files, study, slo.objective.seconds(), levers, seed);
        }
        if (files.isEmpty() && !suite) {
            throw new BadInputException("compare needs a FILE, or --suite, or --services FILE");
        }
        List<Double> chosen = suite && loads.isEmpty() ? SUITE_LOADS : loads;
        List<Entry> entries = workloads().stream()
                .flatMap(entry -> chosen.isEmpty()
                        ? Stream.of(entry)
                        : chosen.stream()
                                .map(load -> new Entry(
                                        entry.name(), entry.trace().atLoad(load, entry.cores()), entry.cores())))
                .map(entry -> suite ? entry : longEnough(entry))
                .toList();
        for (Entry entry : entries) {
            if (Math.max(1, entry.trace().load(entry.cores()))
                            * entry.trace().size()
                            / entry.trace().arrivalRate()
                    > LONGEST_SECONDS) {
                throw new BadInputException(
                        entry.name() + ": more than a week to simulate; speed it up with --load, or take a part of it");
            }
        }
        Comparison comparison = new Comparison(
                slo.objective,
                Progress.each(
                        "Comparing",
                        entries,
                        entry -> Comparison.Case.play(
                                entry.name(), entry.trace(), entry.cores(), slo.objective, levers)));
        study.print(comparison::json, comparison::text);
        return 0;
    }

    private Entry longEnough(Entry entry) {
        Trace trace = entry.trace();
        while (seconds(trace) < LEAST_SECONDS && trace.size() >= LEAST_REPEATED && 2 * trace.size() <= MOST_REQUESTS) {
            trace = trace.then(trace);
        }
        if (seconds(entry.trace()) < LEAST_SECONDS) {
            study.spec
                    .commandLine()
                    .getErr()
                    .println(entry.name() + " lasts " + Durations.format(seconds(entry.trace()))
                            + " at load " + TextTable.number(trace.load(entry.cores()))
                            + (trace.size() > entry.trace().size()
                                    ? ", so it is played "
                                            + trace.size() / entry.trace().size() + " times"
                                    : "")
                            + (seconds(trace) < LEAST_SECONDS / 2
                                    ? ": too short to compare on, as limits are still being learned."
                                    : "."));
        }
        return new Entry(entry.name(), trace, entry.cores());
    }

    private static double seconds(Trace trace) {
        return trace.size() / trace.arrivalRate();
    }

    private int compareServices() throws IOException {
        if (!files.isEmpty() || suite || levers || !loads.isEmpty() || scale.wanted(false)) {
            throw new BadInputException("--services goes with no FILE, --suite, --scale, --load or --levers");
        }
        ServiceComparison comparison = new ServiceComparison(Progress.each(
                "Comparing", ServiceFile.read(services), spec -> ServiceComparison.Case.play(spec, seed)));
        study.print(comparison::json, comparison::text);
        return 0;
    }

    private List<Entry> workloads() throws IOException {
        int suiteCores = Objects.requireNonNullElse(study.cores, SUITE_CORES);
        study.cores = suite ? Integer.valueOf(suiteCores) : study.cores;
        List<Entry> entries = new ArrayList<>();
        for (String file : files) {
            StudyOptions.Read read = loads.isEmpty() || suite
                    ? study.read(List.of(file))
                    : study.readCalm(List.of(file), logs -> {}, log -> {});
            study.describe(read.recording());
            for (Subject subject : read.subjects()) {
                String node = read.subjects().size() == 1
                        ? ""
                        : " " + BadInputException.quote(subject.log().node());
                entries.add(
                        new Entry(new File(file).getName() + node, subject.timedTrace(MOST_REQUESTS), subject.cores()));
            }
        }
        for (Workload workload : suite ? List.of(Workload.values()) : List.<Workload>of()) {
            entries.add(new Entry(
                    Labels.of(workload),
                    workload.generate(SUITE_REQUESTS, SUITE_DEMAND, Workload.DEFAULT_HURST, seed),
                    suiteCores));
        }
        return entries;
    }
}
