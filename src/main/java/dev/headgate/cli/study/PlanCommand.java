package dev.headgate.cli.study;

import static java.util.Objects.requireNonNull;

import dev.headgate.cli.ObjectiveOption;
import dev.headgate.cli.Progress;
import dev.headgate.cli.SizingOptions;
import dev.headgate.control.sizing.SizingSettings;
import dev.headgate.study.CapacityPlan;
import dev.headgate.study.ResourceStudy;
import dev.headgate.study.Subject;
import dev.headgate.study.scale.ServicePlan;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "plan",
        description =
                "Say how many cores, replicas, threads and connections an objective needs, and how much growth is left.")
public final class PlanCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "FILE",
            arity = "1..*",
            description = "Events or access logs; - is standard input. Several merge by time.")
    List<String> files = new ArrayList<>();

    @Mixin
    ObjectiveOption slo = new ObjectiveOption();

    @Mixin
    SizingOptions sizing = new SizingOptions();

    @Mixin
    StudyOptions study = new StudyOptions();

    @Override
    public Integer call() throws IOException {
        SizingSettings settings =
                sizing.settings(slo.objective.seconds(), study.cores == null ? Double.NaN : study.cores);
        List<ServicePlan> services = new ArrayList<>();
        boolean bySize = study.input.byteCost().isPresent();
        Map<String, ResourceStudy> resources = new HashMap<>();
        StudyOptions.Read read = study.readCalm(
                files,
                logs -> services.addAll(bySize ? List.of() : ServicePlan.of(logs, settings)),
                log -> resources.put(log.node(), new ResourceStudy(log, slo.objective)));
        if (bySize) {
            // Only now do the requests have a cost.
            services.addAll(
                    ServicePlan.of(read.subjects().stream().map(Subject::log).toList(), settings));
        }
        List<CapacityPlan> plans = Progress.each(
                "Replaying",
                read.subjects(),
                subject -> CapacityPlan.of(
                        subject, requireNonNull(resources.get(subject.log().node())), slo.objective));
        services.replaceAll(service -> service.needingAtLeast(IntStream.range(0, plans.size())
                .filter(k -> read.subjects().get(k).log().service().equals(service.service()))
                .map(k -> (int) plans.get(k).replicas())
                .max()
                .orElse(0)));
        study.describe(read.recording());
        study.print(
                () -> Json.write(out -> {
                    out.writeStartObject();
                    out.writeStringField("objective", slo.objective.toString());
                    out.writeArrayFieldStart("nodes");
                    for (CapacityPlan plan : plans) {
                        plan.write(out);
                    }
                    out.writeEndArray();
                    out.writeArrayFieldStart("services");
                    for (ServicePlan service : services) {
                        service.write(out);
                    }
                    out.writeEndArray();
                    out.writeEndObject();
                }),
                () -> Stream.concat(
                                plans.stream().map(plan -> plan.text(slo.objective)),
                                services.stream().map(ServicePlan::text))
                        .collect(Collectors.joining("\n")));
        return 0;
    }
}
