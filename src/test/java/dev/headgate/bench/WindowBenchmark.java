package dev.headgate.bench;

import dev.headgate.estimate.Window;
import dev.headgate.simulate.Workloads;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The estimator's update for one request, in a full window of the usual size and in one ten times as large. */
@State(org.openjdk.jmh.annotations.Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(3)
public class WindowBenchmark {
    @Param({"50000", "500000"})
    public int size;

    private final double[] draws = new Workloads(1).exponential(4096, 0.001);
    private Window window;
    private double now;
    private int next;

    @Setup
    public void fill() {
        window = new Window(size, Double.POSITIVE_INFINITY);
        for (int i = 0; i < 2 * size; i++) {
            add();
        }
    }

    @Benchmark
    public void add() {
        now += draws[next++ & 4095];
        window.add(now, draws[(next + 2000) & 4095]);
    }
}
