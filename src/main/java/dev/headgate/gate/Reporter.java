package dev.headgate.gate;

import dev.headgate.gate.adapter.Link;
import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.Event;
import dev.headgate.wire.Heartbeat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends the outbox and a heartbeat each second, off the requests' threads, and connects again for as long as it takes. */
final class Reporter implements Runnable {
    static final long PERIOD_MILLIS = 100;

    private static final Logger LOG = LoggerFactory.getLogger(Gate.class);

    /** The wall clock is followed only when it has stepped by this much, so that events stay consistent. */
    private static final double CLOCK_STEP = 0.05;

    private static final double RETRY_SECONDS = 1;

    private final String node;
    private final String service;
    private final Admissions admissions;
    private final Supplier<Link> connect;
    private final Consumer<byte[]> decisions;
    private final Supplier<Diagnosis> diagnosis;
    private final CpuShares cpuShares = new CpuShares();
    private final DoubleUnaryOperator processCpu;
    private final DoubleUnaryOperator cpuLately;
    private @Nullable Link link;
    private double epochOffset;
    private long beatenSecond;
    private long droppedReported;
    private double failedAt;
    private boolean failing;

    Reporter(
            String node,
            String service,
            Admissions admissions,
            Supplier<Link> connect,
            Consumer<byte[]> decisions,
            Supplier<Diagnosis> diagnosis,
            boolean worksHere) {
        processCpu = worksHere ? new ProcessCpu()::usedSinceLast : time -> 0;
        cpuLately = worksHere ? new ProcessCpu()::usedSinceLast : time -> 0;
        this.diagnosis = diagnosis;
        this.node = node;
        this.service = service;
        this.admissions = admissions;
        this.connect = connect;
        this.decisions = decisions;
    }

    @Override
    public void run() {
        double time = admissions.now();
        double usedLately = cpuLately.applyAsDouble(time);
        admissions.guard.change(rules -> rules.cpuUsed(usedLately));
        if (failing && time - failedAt < RETRY_SECONDS) {
            return;
        }
        double offset = System.currentTimeMillis() / 1e3 - time;
        epochOffset = Math.abs(offset - epochOffset) > CLOCK_STEP ? offset : epochOffset;
        double now = epochOffset + time;
        boolean beat = (long) now != beatenSecond;
        long dropped = admissions.dropped();
        double cpuUsed = beat ? processCpu.applyAsDouble(time) : Double.NaN;
        // It is taken first, as it vouches for every request that ended before it.
        Optional<Heartbeat> heartbeat = beat
                ? Optional.of(admissions.guard.rules().heartbeat(node, now, dropped - droppedReported, cpuUsed, time))
                : Optional.empty();
        List<Passage> ended = admissions.drain();
        try {
            link = link == null ? connect.get() : link;
            admissions.countDropped(link.takeLost());
            List<Event> events = new ArrayList<>(ended.size() + 1);
            ended.forEach(passage -> events.add(passage.event(node, service, epochOffset, cpuShares)));
            heartbeat.ifPresent(each -> events.add(each.withService(service).with(diagnosis.get())));
            link.exchange(events, decisions);
            beatenSecond = (long) now;
            droppedReported = beat ? dropped : droppedReported;
            failing = false;
        } catch (IOException | RuntimeException | LinkageError e) {
            if (!failing) {
                String cause = e.getClass() == IOException.class ? e.getMessage() : e.toString();
                LOG.warn("Gate {} cannot reach its agent and will keep trying: {}", node, cause);
            }
            admissions.countDropped(ended.size());
            // The agent sees an outage as a gap. Told of these drops later, it would count them in the wrong second.
            droppedReported = admissions.dropped();
            failing = true;
            failedAt = admissions.now();
        }
    }

    void close() {
        run();
        if (link != null) {
            link.close();
        }
    }
}
