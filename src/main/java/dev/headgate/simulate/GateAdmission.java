package dev.headgate.simulate;

import static java.util.Objects.requireNonNull;

import dev.headgate.gate.rules.WaitingRoom;
import dev.headgate.wire.Limits;
import dev.headgate.wire.Outcome;
import java.util.ArrayList;
import java.util.List;

/** The real gate's rules in front of a simulated server. */
public final class GateAdmission implements Admission {
    private final List<Request> expired = new ArrayList<>();
    private final WaitingRoom<Request> room;

    public GateAdmission(Limits limits) {
        room = new WaitingRoom<>(limits, expired::add);
    }

    public void setLimits(Limits limits) {
        room.setLimits(limits);
    }

    public int waiting() {
        return room.size();
    }

    @Override
    public void arrived(Request request, Server server) {
        if (room.size() == 0 && server.running() < room.limits().concurrency()) {
            server.start(request);
        } else if (!room.offer(request, server.now())) {
            server.refuse(request, Outcome.REJECTED);
        }
    }

    @Override
    public void finished(Request request, Server server) {
        tick(server);
    }

    @Override
    public void tick(Server server) {
        room.expire(server.now());
        while (room.size() > 0 && server.running() < room.limits().concurrency()) {
            server.start(requireNonNull(room.poll(server.now())));
        }
        if (!expired.isEmpty()) {
            expired.forEach(request -> server.refuse(request, Outcome.EXPIRED));
            expired.clear();
        }
    }
}
