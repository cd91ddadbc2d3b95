package dev.headgate.study;

import dev.headgate.ingest.NodeLog;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import dev.headgate.wire.Labels;
import dev.headgate.wire.decision.Estimates;
import dev.headgate.wire.decision.Interval;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A part of a report, which reads the same as text and as HTML. */
record Section(String title, List<TextTable> tables, List<String> remarks) {

    static List<Section> of(Analysis analysis) {
        List<Section> sections = new ArrayList<>(List.of(
                traffic(analysis),
                EpisodeReport.section(analysis.subject.timeline()),
                analysis.resources.section(),
                forecasts(analysis),
                heldOut(analysis)));
        if (!analysis.policies.isEmpty()) {
            TextTable table = new TextTable("policy", "mean", "p99");
            analysis.policies.forEach(each -> table.add(
                    each.policy(), Durations.format(each.meanResponse()), Durations.format(each.p99Response())));
            sections.add(new Section(
                    "Scheduling policies at load " + TextTable.number(analysis.focus) + ", by replay",
                    List.of(table),
                    List.of()));
        }
        sections.add(new Section("Notes", List.of(), analysis.notes));
        return sections.stream()
                .filter(section -> !section.tables.isEmpty() || !section.remarks.isEmpty())
                .toList();
    }

    private static Section traffic(Analysis analysis) {
        Estimates estimates = analysis.estimates;
        NodeLog log = analysis.subject.log();
        TextTable table = new TextTable("estimate", "value", "95% interval");
        table.add("arrival rate", TextTable.number(estimates.arrivalRate()) + "/s", "");
        table.add("mean demand", Durations.format(estimates.meanDemand()), "");
        table.add(
                log.size() < log.endings().requests() ? "mean run, with the incidents" : "mean run",
                Durations.format(log.meanRun()),
                "");
        table.add(
                "load on " + analysis.subject.cores() + (analysis.subject.cores() == 1 ? " core" : " cores")
                        + (analysis.subject.capacityKnown() ? "" : ", a guess"),
                TextTable.number(estimates.load()),
                "");
        add(table, "arrival variability (ca2)", estimates.ca2());
        add(table, "demand variability (cs2)", estimates.cs2());
        add(table, "their covariance (cas2)", estimates.cas2());
        table.add("at batch size", Integer.toString(estimates.batchSize()), "");
        add(table, "Hurst parameter", estimates.hurst());
        table.add("regime", Labels.of(estimates.regime()), "");
        return new Section(
                "Node " + BadInputException.quote(log.node()) + ": " + log.endings(), List.of(table), List.of());
    }

    private static void add(TextTable table, String name, Interval interval) {
        table.add(
                name,
                TextTable.number(interval.value()),
                Double.isNaN(interval.value())
                        ? ""
                        : TextTable.number(interval.low()) + " to " + TextTable.number(interval.high()));
    }

    private static Section forecasts(Analysis analysis) {
        TextTable table = new TextTable(Stream.concat(Stream.of("load", "replay"), Forecast.MODELS.stream())
                .toArray(String[]::new));
        for (Forecast forecast : analysis.forecasts) {
            Stream<String> figures = Stream.concat(
                    Stream.of(Durations.format(forecast.replay())),
                    forecast.models().entrySet().stream()
                            .map(model -> Durations.format(model.getValue())
                                    + (model.getValue().isNaN()
                                                    || analysis.marks(forecast, model.getKey())
                                                            .isEmpty()
                                            ? " "
                                            : "?")));
            table.add(Stream.concat(Stream.of(TextTable.number(forecast.load())), figures)
                    .toArray(String[]::new));
        }
        return new Section(
                "Mean response, first come first served",
                List.of(table),
                List.of(
                        "A ? marks a figure that replay does not bear out, here or below, or traffic that is not stationary."));
    }

    private static Section heldOut(Analysis analysis) {
        TextTable table = new TextTable(
                Stream.concat(Stream.of("load"), Forecast.MODELS.stream()).toArray(String[]::new));
        for (Forecast forecast : analysis.forecasts) {
            Stream<String> errors = Forecast.MODELS.stream()
                    .map(analysis.heldOut(forecast)::error)
                    .map(error -> Double.isFinite(error) ? String.format(Locale.ROOT, "%+.0f%%", 100 * error) : "-");
            table.add(Stream.concat(Stream.of(TextTable.number(forecast.load())), errors)
                    .toArray(String[]::new));
        }
        return new Section(
                "Error on the second half of the requests, of models made from the first",
                List.of(table),
                List.of(analysis.trust()));
    }
}
