package dev.headgate.gate;

import dev.headgate.wire.Limits;

/** What benchmarks in other packages need to see of a gate. */
public final class GateProbe {
    private GateProbe() {}

    public static Limits limits(Gate gate) {
        return gate.admissions().limits();
    }
}
