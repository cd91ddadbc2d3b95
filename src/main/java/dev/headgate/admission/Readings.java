package dev.headgate.admission;

import dev.headgate.diagnosis.Place;
import dev.headgate.diagnosis.Reading;
import dev.headgate.wire.LaneReport;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads the counts of all routes that have had or have any requests, and starts them again. */
final class Readings {
    private final RouteTable table;
    private final Workers workers;
    private final Outcomes outcomes;
    private double readAt = Double.NaN;

    Readings(RouteTable table, Workers workers, Outcomes outcomes) {
        this.table = table;
        this.workers = workers;
        this.outcomes = outcomes;
    }

    Reading take(Orders orders, double now) {
        List<Reading.Route> routes = new ArrayList<>();
        List<Reading.Usage> usages = new ArrayList<>();
        Stream.concat(table.all(), Stream.of(table.others))
                .filter(route -> !route.counts.isEmpty() || !route.door.idle() || route.isHeld(now))
                .forEach(route -> {
                    routes.add(read(route, orders, now));
                    read(route.door, Place.UNSEEN, usages, now);
                    readShares(route, usages, now);
                });
        readShares(table.background, usages, now);
        double seconds = Double.isNaN(readAt) ? 1 : now - readAt;
        readAt = now;
        return new Reading(seconds, routes, usages, workers.read(now));
    }

    private static Reading.Route read(Route route, Orders orders, double now) {
        return new Reading.Route(
                route.name,
                route.counts.take(),
                orders.given() ? route.door.held() - route.door.young.size() : 0,
                orders.given() ? orders.objectiveOf(route.plan) : Double.NaN,
                route.latency.baseline(),
                route.present,
                route.isHeld(now) ? route.hold : LaneReport.Hold.NONE,
                route.heldFor(now));
    }

    /** Finding where a request is slowest may add a share. */
    private void readShares(Route route, List<Reading.Usage> usages, double now) {
        for (Share share : route.shares()) {
            read(share, share.place(), usages, now);
        }
    }

    private void read(Share share, Place place, List<Reading.Usage> usages, double now) {
        if (share.usage.isEmpty() && share.idle()) {
            return;
        }
        int waiting = share.held() - share.usage.units();
        for (WaitQueue.Group group : share.groups) {
            waiting += group.line.size();
        }
        Claim oldest = share.oldest();
        boolean holds = oldest != null && !oldest.overflows;
        Share within = oldest != null && holds ? outcomes.within(oldest, now) : null;
        Reading.Holding holding = new Reading.Holding(
                share.usage.units(),
                waiting,
                oldest != null && holds ? now - oldest.heldFrom : 0,
                (share == share.route.door ? share.route.latency : share.latency).baseline(),
                within == null ? place : within.place());
        usages.add(share.usage.read(share.route.name, place, holding, now));
    }
}
