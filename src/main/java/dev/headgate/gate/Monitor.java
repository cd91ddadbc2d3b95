package dev.headgate.gate;

import dev.headgate.diagnosis.Diagnoser;
import dev.headgate.diagnosis.IncidentLog;
import dev.headgate.diagnosis.Reading;
import dev.headgate.diagnosis.Recent;
import dev.headgate.wire.Diagnosis;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Diagnoses the gate once a second and logs its incidents. It has its own thread, so no agent and no slow log holds up another. */
final class Monitor implements Runnable {
    static final long POLL_MILLIS = 100;
    private static final double PERIOD_SECONDS = 1 - POLL_MILLIS / 2e3;
    private static final Logger LOG = LoggerFactory.getLogger(Gate.class);

    final IncidentLog incidents = new IncidentLog();
    final List<Consumer<Reading>> listeners = new CopyOnWriteArrayList<>();
    private final Diagnoser diagnoser = new Diagnoser();
    private final Admissions admissions;
    private final Follower follower;
    private volatile Diagnosis diagnosis = Diagnosis.NONE;
    private volatile Recent recent = diagnoser.recent();
    private double readAt;

    Monitor(Admissions admissions, Follower follower) {
        this.admissions = admissions;
        this.follower = follower;
    }

    @Override
    public void run() {
        if (admissions.now() - readAt < PERIOD_SECONDS) {
            return;
        }
        readAt = admissions.now();
        AtomicReference<Reading> taken = new AtomicReference<>();
        admissions.guard.change(rules -> taken.set(rules.read(admissions.now())));
        Reading reading = taken.get();
        if (reading == null) {
            return;
        }
        Diagnosis next = diagnoser.next(reading, follower.stance());
        List<IncidentLog.Line> lines = incidents.add(next, System.currentTimeMillis() / 1e3);
        recent = diagnoser.recent();
        diagnosis = next;
        for (IncidentLog.Line line : lines) {
            if (line.warning()) {
                LOG.warn("{}", line.text());
            } else {
                LOG.info("{}", line.text());
            }
        }
        listeners.forEach(listener -> listener.accept(reading));
    }

    Diagnosis diagnosis() {
        return diagnosis;
    }

    Recent recent() {
        return recent;
    }
}
