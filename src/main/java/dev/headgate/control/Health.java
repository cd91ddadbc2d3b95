package dev.headgate.control;

import dev.headgate.control.settings.ControlSettings;
import dev.headgate.diagnosis.Counts;
import dev.headgate.diagnosis.Diagnoser;
import dev.headgate.diagnosis.Reading;
import dev.headgate.diagnosis.Stance;
import dev.headgate.estimate.NodeEstimator;
import dev.headgate.estimate.Route;
import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.Heartbeat;
import dev.headgate.wire.LaneReport;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A node's diagnosis: its gate's own if that sends one, and otherwise what the requests that have ended show. */
final class Health {
    private final Diagnoser diagnoser = new Diagnoser();
    private Optional<Diagnosis> reported = Optional.empty();
    private Diagnosis own = Diagnosis.NONE;
    private double reportedAt = Double.NEGATIVE_INFINITY;
    private double readAt = Double.NaN;
    private double blockedAt = Double.NEGATIVE_INFINITY;

    void accept(Heartbeat beat) {
        if (beat.time() > reportedAt) {
            reportedAt = beat.time();
            reported = beat.diagnosis();
        }
    }

    /** To be called each time that the estimator has been advanced. */
    void advance(NodeEstimator estimator, Holds holds, ControlSettings settings, double clock) {
        if (clock <= readAt) {
            return;
        }
        Map<String, Counts> counts = estimator.measured().takeCounts();
        if (reported.isEmpty()) {
            holds.held().forEach(report -> counts.putIfAbsent(report.route(), Counts.NONE));
            List<Reading.Route> routes = counts.entrySet().stream()
                    .map(each -> read(each.getKey(), each.getValue(), estimator, holds, settings))
                    .toList();
            own = diagnoser.next(
                    new Reading(Double.isNaN(readAt) ? 1 : clock - readAt, routes, List.of(), Reading.Workers.UNKNOWN),
                    settings.enforce() ? Stance.ENFORCING : Stance.OBSERVING);
        }
        readAt = clock;
        blockedAt = blocked() ? clock : blockedAt;
    }

    private static Reading.Route read(
            String name, Counts counts, NodeEstimator estimator, Holds holds, ControlSettings settings) {
        LaneReport lane = holds.of(name).orElse(new LaneReport(name, 0, LaneReport.Hold.NONE, 0));
        var runs = estimator.routes().find(name).map(Route::runs).filter(level -> level.usual() > 0);
        return new Reading.Route(
                name,
                counts,
                lane.hold() == LaneReport.Hold.HANGING ? lane.running() : 0,
                settings.pins()
                        .objectives()
                        .getOrDefault(name, settings.objective().seconds()),
                runs.map(level -> level.usual()).orElse(0.0),
                runs.map(level -> level.present()).orElse(0.0),
                lane.hold(),
                lane.seconds());
    }

    Diagnosis diagnosis() {
        return reported.orElse(own);
    }

    /** Whether the gate has found requests lost to something other than the CPU, which is all that the models know. */
    boolean blocked() {
        return reported.filter(diagnosis -> diagnosis.incident().isPresent())
                .flatMap(Diagnosis::cause)
                .filter(cause -> !List.of(Diagnosis.CPU, Diagnosis.NOWHERE).contains(cause.resource()))
                .isPresent();
    }

    /** The same, within so many seconds, which may be NaN. */
    boolean blockedWithin(double seconds) {
        return blocked() || readAt - blockedAt < seconds;
    }
}
