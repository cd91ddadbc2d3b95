package dev.headgate.study.compare;

import dev.headgate.simulate.Admission;
import dev.headgate.simulate.Request;
import dev.headgate.simulate.Server;
import dev.headgate.wire.Outcome;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;

/** Envoy's adaptive concurrency filter, from its documentation, with its defaults. It has no queue. */
final class EnvoyGradient implements Admission {
    private static final double UPDATE_INTERVAL = 0.1;
    private static final double BASELINE_INTERVAL = 60;
    private static final int BASELINE_REQUESTS = 50;
    private static final int FLOOR = 3;
    private static final int CEILING = 1000;
    private static final int UPDATES_AT_FLOOR = 5;

    private final DescriptiveStatistics latencies = new DescriptiveStatistics();
    private double limit = FLOOR;
    private double baseline;
    private boolean measuring = true;
    private double measuredFrom;
    private double updatedAt;
    private int atFloor;

    @Override
    public void arrived(Request request, Server server) {
        if (server.running() < (measuring ? FLOOR : (int) limit)) {
            server.start(request);
        } else {
            server.refuse(request, Outcome.REJECTED);
        }
    }

    @Override
    public void finished(Request request, Server server) {
        if (request.arrival() >= measuredFrom) {
            latencies.addValue(request.response());
        }
        if (measuring && latencies.getN() == BASELINE_REQUESTS) {
            baseline = latencies.getPercentile(50);
            latencies.clear();
            measuring = false;
            updatedAt = server.now();
        } else if (!measuring && latencies.getN() > 0 && server.now() - updatedAt >= UPDATE_INTERVAL) {
            update(server.now());
        }
    }

    private void update(double now) {
        double scaled =
                limit * Math.max(0.5, Math.min(1.25 * baseline / Math.max(1e-9, latencies.getPercentile(50)), 2));
        limit = Math.max(FLOOR, Math.min(scaled + Math.sqrt(scaled), CEILING));
        latencies.clear();
        updatedAt = now;
        atFloor = (int) limit == FLOOR ? atFloor + 1 : 0;
        if (atFloor >= UPDATES_AT_FLOOR || now - measuredFrom >= BASELINE_INTERVAL) {
            measuring = true;
            measuredFrom = now;
            atFloor = 0;
        }
    }
}
