package dev.headgate.actuate;

import dev.headgate.wire.Decision;
import dev.headgate.wire.Discipline;
import dev.headgate.wire.Estimates;
import dev.headgate.wire.Limits;
import dev.headgate.wire.Prediction;

/** Decisions made by hand. */
final class Decisions {
    private Decisions() {}

    static Decision of(String node, double ttl, Limits limits) {
        return new Decision(
                node,
                System.currentTimeMillis() / 1e3,
                ttl,
                Decision.State.CONTROLLING,
                true,
                limits,
                Estimates.UNKNOWN,
                Prediction.UNKNOWN,
                "");
    }

    static Limits concurrency(int count) {
        return Limits.singleClass(count, Discipline.FIFO, 100, 1);
    }
}
