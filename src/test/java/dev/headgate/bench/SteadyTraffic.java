package dev.headgate.bench;

import dev.headgate.simulate.Trace;
import dev.headgate.study.Workload;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.Worth;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;

/** What gates report of Poisson requests that load four cores to 0.7. */
final class SteadyTraffic {
    private final SplittableRandom random = new SplittableRandom(1);
    private final Trace mix = Workload.POISSON.generate(100_000, 1, 0, 1);
    private final int rate;

    String service = "";

    /** How many times as fast as usual requests come. */
    double surge = 1;

    /** Events so far. */
    long count;

    SteadyTraffic(int rate) {
        this.rate = rate;
    }

    /** The requests that end in a stretch, and a heartbeat if it ends on a whole second. */
    List<Event> stretch(String node, double end, double seconds) {
        List<Event> events = new ArrayList<>();
        for (double time = end - seconds + gap(); time < end; time += gap()) {
            int i = random.nextInt(mix.size());
            double demand = mix.demands()[i] * 2.8 / rate;
            double run = demand * (1 + random.nextDouble() / 20);
            events.add(new RequestEvent(
                    node,
                    time - run,
                    mix.routes()[i],
                    Outcome.OK,
                    0,
                    run,
                    demand,
                    -1,
                    List.of(),
                    service,
                    Worth.NORMAL,
                    ""));
        }
        if (end == Math.rint(end)) {
            events.add(
                    new Heartbeat(node, end, 3, 0, 0, service, Optional.of(List.of()), Double.NaN, Optional.empty()));
        }
        count += events.size();
        return events;
    }

    private double gap() {
        return random.nextExponential() / (rate * surge);
    }
}
