package dev.headgate.cli;

import dev.headgate.study.CapacityPlan;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "plan",
        description = "Say how many cores, replicas and threads an objective needs, and how much growth is left.")
final class PlanCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "FILE",
            arity = "1..*",
            description = "Events or access logs; - is standard input. Several merge by time.")
    List<String> files = new ArrayList<>();

    @Mixin
    ObjectiveOption slo = new ObjectiveOption();

    @Mixin
    StudyOptions study = new StudyOptions();

    @Override
    public Integer call() throws IOException {
        StudyOptions.Read read = study.read(files);
        List<CapacityPlan> plans =
                Progress.each("Replaying", read.subjects(), subject -> CapacityPlan.of(subject, slo.objective));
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
                    out.writeEndObject();
                }),
                () -> plans.stream().map(plan -> plan.text(slo.objective)).collect(Collectors.joining("\n")));
        return 0;
    }
}
