package dev.headgate.study;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.headgate.model.correlated.Correlogram;
import dev.headgate.model.correlated.Variability;
import dev.headgate.model.correlated.VariabilityCurve;
import dev.headgate.simulate.Scheduler;
import dev.headgate.simulate.Trace;
import dev.headgate.study.history.Episode;
import dev.headgate.study.history.Timeline;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Lines over one axis, for {@code charts.js} to draw.
 *
 * @param axis what x is, or empty if it is the time
 * @param logarithmic which axes are: {@code "x"}, {@code "y"}, {@code "xy"} or neither
 * @param marks stretches of time to shade
 */
record Plot(
        String title, String axis, String logarithmic, double[] x, Map<String, double[]> lines, List<Episode> marks) {
    private static final int LAGS = 100;
    private static final double[] LOADS = {0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95};
    private static final int TAIL_POINTS = 24;

    Plot(String title, String axis, String logarithmic, double[] x, Map<String, double[]> lines) {
        this(title, axis, logarithmic, x, lines, List.of());
    }

    static List<Plot> of(Analysis analysis) {
        return Stream.concat(overTime(analysis.subject.timeline()).stream(), models(analysis).stream())
                .toList();
    }

    private static List<Plot> overTime(Timeline timeline) {
        Map<String, double[]> rates = new LinkedHashMap<>();
        rates.put("arrived", timeline.arrivals());
        rates.put("failed or refused", timeline.lost());
        return Stream.of(
                        new Plot("Requests a second", "", "", timeline.times(), rates, timeline.episodes()),
                        new Plot(
                                "Mean latency (seconds)",
                                "",
                                "",
                                timeline.times(),
                                Map.of("latency", timeline.latency()),
                                timeline.episodes()))
                .filter(plot -> plot.lines.values().stream()
                        .flatMapToDouble(Arrays::stream)
                        .anyMatch(Double::isFinite))
                .toList();
    }

    private static List<Plot> models(Analysis analysis) {
        if (!analysis.assessment.usable()) {
            return List.of();
        }
        Trace sample = analysis.subject.trace(Forecaster.SAMPLE);
        double load = analysis.focus < 1 ? analysis.focus : 0.9;
        return List.of(
                variability(analysis.assessment.curve()),
                correlation(sample),
                response(analysis),
                tail(analysis, sample, load));
    }

    private static Plot variability(VariabilityCurve curve) {
        Function<ToDoubleFunction<Variability>, double[]> term = of -> curve.points().stream()
                .map(VariabilityCurve.Point::variability)
                .mapToDouble(of)
                .toArray();
        Map<String, double[]> lines = new LinkedHashMap<>();
        lines.put("arrivals (ca2)", term.apply(Variability::ca2));
        lines.put("demands (cs2)", term.apply(Variability::cs2));
        lines.put("covariance (cas2)", term.apply(Variability::cas2));
        return new Plot(
                "Variability against batch size",
                "batch size",
                "x",
                curve.points().stream()
                        .mapToDouble(VariabilityCurve.Point::batchSize)
                        .toArray(),
                lines);
    }

    private static Plot correlation(Trace sample) {
        double[] gaps = sample.gaps();
        double[] demands = Arrays.copyOfRange(sample.demands(), 1, sample.size());
        Correlogram cross = Correlogram.cross(gaps, demands, LAGS);
        int count = cross.values().length;
        Map<String, double[]> lines = new LinkedHashMap<>();
        lines.put("ACF of gaps", Correlogram.auto(gaps, LAGS).values());
        lines.put("ACF of demands", Correlogram.auto(demands, LAGS).values());
        // A series' correlation with itself at lag 0 is 1, which would flatten the rest.
        lines.values().forEach(values -> values[0] = Double.NaN);
        lines.put("CCF", cross.values());
        lines.put(
                "independence band",
                DoubleStream.generate(cross::band).limit(count).toArray());
        lines.put(
                "its lower edge",
                DoubleStream.generate(() -> -cross.band()).limit(count).toArray());
        return new Plot(
                "Autocorrelation and cross-correlation",
                "lag",
                "",
                IntStream.range(0, count).asDoubleStream().toArray(),
                lines);
    }

    private static Plot response(Analysis analysis) {
        List<Forecast> forecasts =
                Arrays.stream(LOADS).mapToObj(analysis.forecaster::at).toList();
        Map<String, double[]> lines = new LinkedHashMap<>();
        lines.put("replay", forecasts.stream().mapToDouble(Forecast::replay).toArray());
        Forecast.MODELS.forEach(model -> lines.put(
                model,
                forecasts.stream()
                        .mapToDouble(each -> each.models().getOrDefault(model, Double.NaN))
                        .toArray()));
        return new Plot("Mean response against load (seconds)", "load", "y", LOADS, lines);
    }

    /** On one core with the speed of all, as the MAP/PH/1 model has it. */
    private static Plot tail(Analysis analysis, Trace sample, double load) {
        Trace paced = sample.atLoad(load, 1);
        double[] waits = new Scheduler(paced, 1).fcfs();
        Arrays.setAll(waits, i -> (waits[i] - paced.demands()[i]) / analysis.subject.cores());
        double longest =
                Math.max(paced.meanDemand(), 1.5 * Arrays.stream(waits).max().orElse(0));
        double[] seconds = IntStream.range(0, TAIL_POINTS)
                .mapToDouble(i -> longest * (i + 1) / TAIL_POINTS)
                .toArray();
        Map<String, double[]> lines = new LinkedHashMap<>();
        lines.put(
                "replay",
                Arrays.stream(seconds)
                        .map(x -> (double) Arrays.stream(waits)
                                        .filter(wait -> wait > x)
                                        .count()
                                / waits.length)
                        .toArray());
        analysis.forecaster
                .queue(load)
                .ifPresent(queue ->
                        lines.put("map", Arrays.stream(seconds).map(queue::tail).toArray()));
        return new Plot(
                "The queue's tail at load " + TextTable.number(load),
                "chance of waiting longer than this many seconds",
                "y",
                seconds,
                lines);
    }

    byte[] json() {
        return Json.write(out -> {
            out.writeStartObject();
            out.writeStringField("title", title);
            if (axis.isEmpty()) {
                // Six digits are too few for a time.
                out.writeFieldName("x");
                out.writeArray(x, 0, x.length);
            } else {
                out.writeStringField("axis", axis);
                write(out, "x", x);
            }
            out.writeArrayFieldStart("marks");
            for (Episode mark : marks) {
                out.writeStartObject();
                out.writeStringField("label", mark.isGap() ? "gap" : "incident");
                Json.seconds(out, "from", mark.from());
                Json.seconds(out, "to", mark.to());
                out.writeEndObject();
            }
            out.writeEndArray();
            out.writeStringField("log", logarithmic);
            out.writeObjectFieldStart("lines");
            for (Map.Entry<String, double[]> line : lines.entrySet()) {
                write(out, line.getKey(), line.getValue());
            }
            out.writeEndObject();
            out.writeEndObject();
        });
    }

    private static void write(JsonGenerator out, String name, double[] values) throws IOException {
        out.writeArrayFieldStart(name);
        for (double value : values) {
            Json.figure(out, value);
        }
        out.writeEndArray();
    }
}
