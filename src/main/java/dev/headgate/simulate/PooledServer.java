package dev.headgate.simulate;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** FCFS thread pools whose busy threads share the cores. */
public final class PooledServer {
    /** A request holds a thread of the pool while it blocks, and then while it computes. */
    public record Visit(int pool, double blocked, double demand) {}

    /** One request, which makes at least one visit. */
    public record Journey(double arrival, List<Visit> visits) {}

    private record Position(Journey journey, int step) {
        Visit visit() {
            return journey.visits().get(step);
        }
    }

    private final SharedCpu<Position> cpu;
    private final SharedCpu<Position> blocked = SharedCpu.delays();
    private final List<Deque<Position>> queues = new ArrayList<>();
    private final int[] idle;

    private PooledServer(double cores, double contention, int[] threads) {
        cpu = new SharedCpu<>(cores, contention);
        idle = threads.clone();
        while (queues.size() < threads.length) {
            queues.add(new ArrayDeque<>());
        }
    }

    /** The journeys must be in order of arrival. */
    public static double meanResponse(List<Journey> journeys, double cores, double contention, int[] threads) {
        return new PooledServer(cores, contention, threads).play(journeys);
    }

    private double play(List<Journey> journeys) {
        double total = 0;
        int next = 0;
        for (int ended = 0; ended < journeys.size(); ) {
            double arrival = next < journeys.size() ? journeys.get(next).arrival() : Double.POSITIVE_INFINITY;
            double finish = cpu.nextEnd();
            double unblock = blocked.nextEnd();
            double now = Math.min(arrival, Math.min(finish, unblock));
            cpu.advance(now);
            blocked.advance(now);
            if (now == finish) {
                Position done = cpu.removeFirst();
                idle[done.visit().pool()]++;
                dispatch(done.visit().pool());
                if (done.step() + 1 < done.journey().visits().size()) {
                    enter(new Position(done.journey(), done.step() + 1));
                } else {
                    total += now - done.journey().arrival();
                    ended++;
                }
            } else if (now == unblock) {
                Position woken = blocked.removeFirst();
                cpu.add(woken, woken.visit().demand());
            } else {
                enter(new Position(journeys.get(next++), 0));
            }
        }
        return total / journeys.size();
    }

    private void enter(Position position) {
        queues.get(position.visit().pool()).add(position);
        dispatch(position.visit().pool());
    }

    private void dispatch(int pool) {
        if (idle[pool] > 0 && !queues.get(pool).isEmpty()) {
            idle[pool]--;
            Position first = queues.get(pool).remove();
            blocked.add(first, first.visit().blocked());
        }
    }
}
