package dev.headgate.study.compare;

import dev.headgate.simulate.Trace;
import java.util.Arrays;

/**
 * A lower bound on the share of requests that any policy misses, even one that knows every demand.
 *
 * <p>Requests that arrive within a stretch of time must be served within it or one objective after. If their work
 * exceeds what the cores can do in that time, some are missed, and dropping the largest first drops fewest. The bound
 * is the best over several lengths of stretch.
 */
final class MissBound {
    private MissBound() {}

    static double of(Trace trace, double cores, double objective) {
        double span = trace.arrivals()[trace.size() - 1] - trace.arrivals()[0];
        int most = 0;
        for (double length = objective; length < 2 * Math.max(span, objective); length *= 2) {
            int missed = 0;
            for (int from = 0, to = 0; from < trace.size(); from = to) {
                while (to < trace.size() && trace.arrivals()[to] - trace.arrivals()[from] <= length) {
                    to++;
                }
                double room = cores * (trace.arrivals()[to - 1] - trace.arrivals()[from] + objective);
                for (double demand :
                        Arrays.stream(trace.demands(), from, to).sorted().toArray()) {
                    room -= demand;
                    missed += room < 0 || demand > objective ? 1 : 0;
                }
            }
            most = Math.max(most, missed);
        }
        return (double) most / trace.size();
    }
}
