package dev.headgate.model.correlated;

import dev.headgate.model.Require;
import java.util.List;

/** Classes that share one core, from the highest priority down. A class with no steady state responds in infinity. */
public record PriorityClasses(List<CorrelatedQueue> classes) {
    public PriorityClasses {
        Require.that(!classes.isEmpty(), "classes is empty");
    }

    public double load() {
        return classes.stream().mapToDouble(CorrelatedQueue::load).sum();
    }

    /** Equation 18: each class has a private server with the capacity that the offered loads above it leave. */
    public double[] publishedResponses() {
        double[] responses = new double[classes.size()];
        double left = 1;
        for (int k = 0; k < responses.length; k++) {
            CorrelatedQueue own = classes.get(k);
            responses[k] = left <= 0
                    ? Double.POSITIVE_INFINITY
                    : new CorrelatedQueue(own.arrivalRate(), own.meanDemand() / left, 1, own.variability())
                            .meanResponse();
            left -= own.load();
        }
        return responses;
    }

    /** Unlike equation 18, counts the backlog of the classes above. Exact for Poisson arrivals. */
    public double[] preemptiveResponses() {
        return responses(true);
    }

    /** The same where a running request is never stopped, as at a gate. Exact for Poisson arrivals (Cobham). */
    public double[] nonPreemptiveResponses() {
        return responses(false);
    }

    private double[] responses(boolean preemptive) {
        double[] responses = new double[classes.size()];
        double above = 0;
        double merged = 0;
        for (int k = 0; k < responses.length; k++) {
            CorrelatedQueue own = classes.get(k);
            merged += own.load() * own.meanDemand() * own.variability().combined() / 2;
            double through = above + own.load();
            if (through >= 1) {
                responses[k] = Double.POSITIVE_INFINITY;
            } else if (preemptive) {
                responses[k] = (merged / (1 - through) + own.meanDemand()) / (1 - above);
            } else {
                responses[k] = (merged + residualBelow(k)) / (1 - through) / (1 - above) + own.meanDemand();
            }
            above = through;
        }
        return responses;
    }

    private double residualBelow(int k) {
        return classes.subList(k + 1, classes.size()).stream()
                .mapToDouble(lower -> lower.load()
                        * lower.meanDemand()
                        * (1 + lower.variability().cs2())
                        / 2)
                .sum();
    }

    /** The mean over all requests of one of the three sets of responses. */
    public double mean(double[] responses) {
        TrafficMean mean = new TrafficMean();
        for (int k = 0; k < responses.length; k++) {
            mean.add(classes.get(k).arrivalRate(), responses[k]);
        }
        return mean.value();
    }
}
