package dev.headgate.study.compare;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * How one policy fared. All but the two responses are shares.
 *
 * @param setting the variant or tuning that did best, if there was a choice
 * @param late of answered requests, leaving out those whose own demand exceeds the objective
 * @param classMisses in five classes of equal work by route cost, cheapest first, the same for every policy
 */
public record Standing(
        String policy,
        String setting,
        double missed,
        double workLost,
        double late,
        double meanResponse,
        double p99Response,
        double[] classMisses) {

    public double worstClass() {
        return Arrays.stream(classMisses).filter(Double::isFinite).max().orElse(Double.NaN);
    }

    Standing named(String name) {
        return new Standing(
                name,
                setting.isEmpty() ? policy : policy + ", " + setting,
                missed,
                workLost,
                late,
                meanResponse,
                p99Response,
                classMisses);
    }

    /** The mean over cases. */
    static Standing mean(List<Standing> cases) {
        ToDoubleFunction<ToDoubleFunction<Standing>> mean = figure -> cases.stream()
                .mapToDouble(figure)
                .filter(Double::isFinite)
                .average()
                .orElse(Double.NaN);
        double[] classes = new double[cases.get(0).classMisses.length];
        Arrays.setAll(classes, k -> mean.applyAsDouble(each -> each.classMisses[k]));
        return new Standing(
                cases.get(0).policy,
                "",
                mean.applyAsDouble(Standing::missed),
                mean.applyAsDouble(Standing::workLost),
                mean.applyAsDouble(Standing::late),
                mean.applyAsDouble(Standing::meanResponse),
                mean.applyAsDouble(Standing::p99Response),
                classes);
    }
}
