package dev.headgate.study;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.headgate.control.predict.Assessment;
import dev.headgate.estimate.Window;
import dev.headgate.model.Require;
import dev.headgate.model.Routing;
import dev.headgate.model.correlated.CorrelatedQueue;
import dev.headgate.model.correlated.PriorityClasses;
import dev.headgate.model.correlated.Variability;
import dev.headgate.model.layered.LayeredNetwork;
import dev.headgate.model.longrange.QueueingNetwork;
import dev.headgate.model.matrix.MapPhQueue;
import dev.headgate.model.matrix.MarkovArrivals;
import dev.headgate.model.matrix.PhaseType;
import dev.headgate.model.matrix.TrafficFit;
import dev.headgate.model.twostate.SlowSwitching;
import dev.headgate.model.twostate.TwoStateQueue;
import dev.headgate.simulate.Trace;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.commons.math3.stat.StatUtils;
import org.ejml.data.SingularMatrixException;

/** Answers the specs of {@code headgate solve}. */
public final class Solver {
    private static final int MAX_PHASES = 1000;
    private static final int FITTED_STATES = 10;
    private static final ObjectMapper MAPPER = new ObjectMapper(JsonFactory.builder()
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(Json.MAX_NESTING)
                    .build())
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build());

    private final ModelSpec spec;
    private final ObjectNode answer = MAPPER.createObjectNode();

    private Solver(ModelSpec spec) {
        this.spec = spec;
    }

    /** One spec gives one answer. An array of specs, or several in a row, gives an array. */
    public static String solve(String name, String text) {
        List<JsonNode> values;
        try (JsonParser parser = MAPPER.createParser(text)) {
            values = MAPPER.readValues(parser, JsonNode.class).readAll();
        } catch (JsonProcessingException e) {
            String line = e.getLocation() == null ? "" : ":" + e.getLocation().getLineNr();
            throw new BadInputException(name + line + ": malformed JSON, a repeated field, or nesting beyond "
                    + Json.MAX_NESTING + " levels");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (values.isEmpty()) {
            throw new BadInputException(name + ": the file is empty");
        }
        if (values.size() == 1 && !values.get(0).isArray()) {
            return answer(name, values.get(0)).toPrettyString();
        }
        ArrayNode answers = MAPPER.createArrayNode();
        for (JsonNode each : values.size() == 1 ? values.get(0) : values) {
            answers.add(answer(name + ": spec " + (answers.size() + 1), each));
        }
        return answers.toPrettyString();
    }

    private static ObjectNode answer(String place, JsonNode json) {
        try {
            Solver solver = new Solver(new ModelSpec(json));
            solver.dispatch();
            solver.spec.requireAllRead();
            return solver.answer;
        } catch (IllegalArgumentException e) {
            throw new BadInputException(place + ": " + e.getMessage());
        } catch (SingularMatrixException e) {
            throw new BadInputException(place + ": its matrices are singular");
        }
    }

    private void dispatch() {
        String model = spec.text("model");
        answer.put("model", model);
        switch (model) {
            case "correlated" -> correlated();
            case "priority" -> priority();
            case "map-ph" -> mapPh();
            case "map-fit" -> mapFit();
            case "layered" -> layered();
            case "network" -> network();
            case "two-state" -> twoState();
            default ->
                throw new IllegalArgumentException("model is " + BadInputException.quote(model)
                        + ", not one of correlated, priority, map-ph, map-fit, layered, network, two-state");
        }
    }

    private static CorrelatedQueue queue(ModelSpec spec, double cores) {
        CorrelatedQueue queue = new CorrelatedQueue(
                spec.number("arrivalRate"),
                spec.number("meanDemand"),
                cores,
                new Variability(spec.number("ca2"), spec.number("cs2"), spec.number("cas2", 0)));
        spec.requireAllRead();
        return queue;
    }

    private void correlated() {

        CorrelatedQueue queue = queue(spec, spec.number("cores", 1));
        putLoad(queue.load(), "arrivalRate and meanDemand");
        answer.put("meanWait", queue.meanWait()).put("meanResponse", queue.meanResponse());
        answer.set("sensitivity", MAPPER.valueToTree(queue.sensitivity()));
    }

    private void priority() {
        PriorityClasses classes = new PriorityClasses(
                spec.specs("classes").stream().map(each -> queue(each, 1)).toList());
        putLoad(classes.load(), "the arrivalRate and meanDemand of classes");
        put("classResponses", classes.publishedResponses());
        answer.put("meanResponse", classes.mean(classes.publishedResponses()));
        put("preemptiveResponses", classes.preemptiveResponses());
        put("nonPreemptiveResponses", classes.nonPreemptiveResponses());
    }

    private void mapPh() {
        double[][] d0 = spec.matrix("d0");
        double[][] s = spec.matrix("s");
        Require.that(d0.length * s.length <= MAX_PHASES, "d0 and s have more than " + MAX_PHASES + " phases together");
        PhaseType demand = PhaseType.of(spec.numbers("beta"), s);
        put(new MapPhQueue(MarkovArrivals.of(d0, spec.matrix("d1")), demand), demand.mean());
    }

    /** The paper's own fit, which takes demands as independent. */
    private void mapFit() {
        double[] gaps = spec.series("gaps");
        double[] demands = spec.series("demands");
        Require.length("demands", demands.length, gaps.length);
        Require.nonNegative("gaps", gaps);
        Require.nonNegative("demands", demands);
        Trace trace = Trace.ofGaps(gaps, demands);
        Require.that(trace.load(1) > 0 && Double.isFinite(trace.load(1)), "gaps and demands must have means above 0");
        double load = spec.number("load", trace.load(1));
        Require.that(load > 0 && load < 1, "load is " + load + ", not between 0 and 1");
        Window window = new Window(trace.size(), Double.POSITIVE_INFINITY);
        for (int i = 0; i < trace.size(); i++) {
            window.add(trace.arrivals()[i], demands[i]);
        }
        TrafficFit fit =
                new TrafficFit(gaps, demands, Assessment.of(window, 1, 1).curve(), FITTED_STATES);
        put(fit.queue(load, trace.meanDemand()), trace.meanDemand());
    }

    private void put(MapPhQueue queue, double meanDemand) {
        MapPhQueue.Asymptote asymptote = queue.asymptote();
        answer.put("load", queue.load())
                .put("arrivalRate", queue.load() / meanDemand)
                .put("stabilityLimit", 1 / meanDemand)
                .put("meanInSystem", queue.meanInSystem())
                .put("meanResponse", queue.meanResponse())
                .put("caudal", asymptote.caudal());
        if (spec.has("tailAt")) {
            int length = spec.count("tailAt", 1_000_000);
            answer.put("tail", queue.tail(length)).put("tailAsymptote", asymptote.tail(length));
        }
    }

    private void layered() {
        LayeredNetwork network = new LayeredNetwork(
                spec.numbers("arrivalRates"),
                new Routing(spec.matrix("routing")),
                spec.numbers("meanDemands"),
                spec.numbers("cs2"),
                spec.counts("threads"));
        putLoad(network.load(), "arrivalRates and meanDemands");
        put("poolLoads", network.poolLoads());
        answer.put("bottleneck", network.bottleneck())
                .put("delayProbability", network.delayProbability())
                .put("meanResponse", network.meanResponse());
        if (spec.has("work")) {
            Require.nonNegative("work", spec.number("work"));
            put("occupancy", network.lift(spec.number("work")));
        }
        if (spec.has("start")) {
            put("fluid", network.fluid(spec.numbers("start"), spec.number("time")));
        }
        if (spec.has("threadBudget")) {
            put("bestSplit", network.bestSplit(spec.count("threadBudget", 1000)));
        }
    }

    private void network() {
        QueueingNetwork network = new QueueingNetwork(
                spec.number("arrivalRate"),
                spec.number("ca2"),
                spec.numbers("entry"),
                new Routing(spec.matrix("routing")),
                spec.numbers("serviceRates"),
                spec.counts("servers"),
                spec.numbers("cs2"));
        putLoad(StatUtils.max(network.loads()), "arrivalRate and serviceRates");
        put("loads", network.loads());
        put("waiting", network.waiting());
        answer.put("meanWaiting", network.meanWaiting())
                .put("meanInSystem", network.meanInSystem())
                .put("meanResponse", network.meanInSystem() / network.arrivalRate());
    }

    private void twoState() {
        TwoStateQueue queue = new TwoStateQueue(
                spec.number("arrivalRate"),
                spec.number("lightRate"),
                spec.number("heavyRate"),
                spec.number("lightShare"),
                spec.number("switchRate"));
        putLoad(queue.load(), "arrivalRate, lightRate and heavyRate");
        answer.put("heavyLoad", queue.heavyLoad())
                .put("discipline", queue.transientOverload() ? "lifo" : "fifo")
                .put("fcfsLightWait", queue.fcfsWaits().light())
                .put("fcfsHeavyWait", queue.fcfsWaits().heavy());
        if (queue.heavyLoad() > 1) {
            SlowSwitching limits = new SlowSwitching(queue);
            answer.put("fcfsLightWaitLimit", limits.fcfsWaits().light())
                    .put("fcfsHeavyWaitLimit", limits.fcfsWaits().heavy())
                    .put("lcfsHeavyWaitLimit", limits.lcfsHeavyWait())
                    .put("lcfsLightResponseLimit", limits.lcfsLightResponse())
                    .put("preemptiveLcfsLightResponseLimit", limits.preemptiveLcfsLightResponse())
                    .put("optLightResponseLimit", limits.optLightResponse())
                    .put("lasLightResponseLimit", limits.lasResponses().light())
                    .put("lasHeavyResponseLimit", limits.lasResponses().heavy());
        }
    }

    private void putLoad(double load, String fields) {
        Require.that(load < 1, fields + " give a load of " + TextTable.number(load) + ": the queue is unstable");
        answer.put("load", load);
    }

    private void put(String field, Object value) {
        answer.set(field, MAPPER.valueToTree(value));
    }
}
