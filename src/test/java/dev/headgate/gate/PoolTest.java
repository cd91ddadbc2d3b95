package dev.headgate.gate;

import static dev.headgate.gate.StubAgent.burn;
import static dev.headgate.gate.StubAgent.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class PoolTest {
    private final StubAgent agent = new StubAgent();
    private final Gate gate = agent.gate().build();
    private final List<ThreadPoolExecutor> executors = new ArrayList<>();
    private final Semaphore finish = new Semaphore(0);

    @AfterEach
    void close() {
        gate.close();
        agent.close();
        finish.release(1000);
        executors.forEach(ThreadPoolExecutor::shutdownNow);
    }

    private ThreadPoolExecutor threads(int count, BlockingQueue<Runnable> queue) {
        ThreadPoolExecutor executor = new ThreadPoolExecutor(count, count, 0, TimeUnit.SECONDS, queue);
        executors.add(executor);
        return executor;
    }

    private void occupy(ExecutorService pool, int tasks) {
        IntStream.range(0, tasks).forEach(i -> pool.execute(finish::acquireUninterruptibly));
    }

    @Test
    void aBusyPoolGrowsAndShrinksWithinItsBoundsAndIsRestored() {
        ThreadPoolExecutor executor = threads(4, new LinkedBlockingQueue<>());
        occupy(gate.pool("render", executor, 2, 8), 30);
        agent.decide("'pools':{'render':100}");
        eventually().until(() -> executor.getActiveCount() == 8);
        agent.decide("'pools':{'render':1}");
        finish.release(8);
        eventually().until(() -> executor.getPoolSize() == 2 && executor.getActiveCount() == 2);
        gate.close();
        assertThat(List.of(executor.getCorePoolSize(), executor.getMaximumPoolSize()))
                .containsOnly(4);
        finish.release(22);
        eventually().until(() -> executor.getCompletedTaskCount() == 30);
    }

    @Test
    void observeModeLeavesPoolsAlone() {
        ThreadPoolExecutor executor = threads(4, new LinkedBlockingQueue<>());
        gate.pool("render", executor);
        agent.decide("'enforce':false,'pools':{'render':1}");
        assertThat(executor.getCorePoolSize()).isEqualTo(4);
    }

    @Test
    void aShrunkPoolWithABoundedQueueTakesAsManyTasksAsBefore() {
        ThreadPoolExecutor executor = threads(4, new ArrayBlockingQueue<>(2));
        ExecutorService pool = gate.pool("render", executor);
        agent.decide("'pools':{'render':1}");
        occupy(pool, 4 + 2);
        assertThat(executor.getPoolSize()).isEqualTo(4);
    }

    @Test
    void aPoolWithNoQueueIsRefused() {
        assertThatThrownBy(() -> gate.pool("render", threads(1, new SynchronousQueue<>())))
                .hasMessageContaining("no queue");
    }

    @Test
    void aPoolThatCannotBeResizedDoesNotStopTheRestOfTheDecision() {
        gate.pool("fixed", new ThreadPoolExecutor(1, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>()) {
            @Override
            public void setCorePoolSize(int size) {
                throw new UnsupportedOperationException();
            }
        });
        ThreadPoolExecutor executor = threads(4, new LinkedBlockingQueue<>());
        gate.pool("render", executor);
        agent.decide("'pools':{'fixed':2,'render':2}");
        assertThat(executor.getCorePoolSize()).isEqualTo(2);
        assertThat(gate.mode()).isEqualTo(Gate.Mode.ENFORCING);
    }

    @Test
    void tasksAreStagesOfTheirRequestInOrderEvenWhenOneSubmitsTheNext() throws Exception {
        ExecutorService fetch = gate.pool("fetch", threads(1, new LinkedBlockingQueue<>()));
        ExecutorService render = gate.pool("render", threads(1, new LinkedBlockingQueue<>()));
        try (Permit permit = gate.acquire("a");
                Permit.Scope scope = permit.enter()) {
            fetch.execute(() -> render.execute(() -> burn(0.01)));
            eventually().until(() -> executors.stream().allMatch(each -> each.getCompletedTaskCount() == 1));
        }
        RequestEvent event = agent.requests(1).get(0);
        assertThat(event.stages()).extracting(Stage::pool).containsExactly("fetch", "render");
        assertThat(event.stages().get(1).demand()).isBetween(0.01, event.demand());
    }

    @Test
    void aTaskThatItsSubmitterRunsIsCountedOnce() throws Exception {
        ThreadPoolExecutor executor = threads(1, new ArrayBlockingQueue<>(1));
        executor.setRejectedExecutionHandler(new ThreadPoolExecutor.CallerRunsPolicy());
        ExecutorService pool = gate.pool("render", executor);
        occupy(pool, 2);
        gate.call("a", () -> pool.submit(() -> burn(0.05)).get());
        RequestEvent event = agent.requests(1).get(0);
        assertThat(event.demand()).isBetween(0.05, event.run());
    }

    @Test
    void aBarePermitClaimsNoTaskBecauseItsThreadMayHaveMovedOn() throws Exception {
        ExecutorService pool = gate.pool("render", threads(1, new LinkedBlockingQueue<>()));
        try (Permit permit = gate.acquire("a")) {
            pool.submit(() -> 1).get();
        }
        assertThat(agent.requests(1).get(0).stages()).isEmpty();
    }
}
