package dev.headgate.wire;

/** One visit of a request to a thread pool. Times are seconds; {@code run} and {@code demand} are NaN if unknown. */
public record Stage(String pool, double waited, double run, double demand) {
    public Stage {
        Ranges.name("stages.pool", pool);
        Ranges.duration("stages.wait", waited);
        Ranges.optionalDuration("stages.run", run);
        Ranges.optionalDuration("stages.demand", demand);
    }
}
