package dev.headgate.actuate;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Decision;
import dev.headgate.wire.Discipline;
import dev.headgate.wire.Limits;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The two maps through which {@code deploy/haproxy/haproxy.cfg} takes classes, thresholds and LIFO for one backend. */
final class BackendMaps {
    private static final int PAYLOAD = 8000;
    private static final int EXEMPT = -1;

    /** HAProxy's offsets reach ±524 s and fall at twice the pace of time, so their origin moves this often. */
    private static final long LIFO_PERIOD_MILLIS = 400_000;

    private final RuntimeSocket socket;
    private final String routesMap;
    private final String limitsMap;
    private Map<String, Integer> routesSet = Map.of();

    private BackendMaps(RuntimeSocket socket, String routesMap, String limitsMap) {
        this.socket = socket;
        this.routesMap = routesMap;
        this.limitsMap = limitsMap;
    }

    /** Empty if the configuration lacks them. */
    static Optional<BackendMaps> find(RuntimeSocket socket, String backend) throws IOException {
        String listing = socket.ask("show map");
        return id(listing, backend + ".routes.map")
                .flatMap(routes ->
                        id(listing, backend + ".limits.map").map(limits -> new BackendMaps(socket, routes, limits)));
    }

    private static Optional<String> id(String listing, String file) {
        return Pattern.compile("(?m)^(\\d+) \\((?:[^)]*/)?" + Pattern.quote(file) + "\\)")
                .matcher(listing)
                .results()
                .map(found -> "#" + found.group(1))
                .findFirst();
    }

    /** The queue is the backend's, so its thresholds are those of one server times the number of servers. */
    void set(Decision decision, int servers) throws IOException {
        Limits limits = decision.limits();
        Map<String, Integer> classes = new TreeMap<>(RoutePattern.specificFirst());
        classes.putAll(limits.routes());
        limits.exempt().forEach(route -> classes.put(route, EXEMPT));
        Map<String, Integer> routes = new LinkedHashMap<>();
        classes.forEach((route, index) -> routes.putIfAbsent(RoutePattern.of(route), index));
        routes.put("^", limits.defaultClass());
        if (!routes.equals(routesSet)) {
            replace(routesMap, routes);
            routesSet = routes;
        }

        long now = System.currentTimeMillis();
        Map<String, Long> entries = new LinkedHashMap<>();
        for (int k = 0; k < limits.classes().size(); k++) {
            // A threshold of 0 would refuse everything, even when idle.
            entries.put(
                    Integer.toString(k),
                    Math.max(1, (long) limits.classes().get(k).queueLimit() * servers));
        }
        entries.put(
                "lifo",
                limits.discipline() == Discipline.LIFO ? now - now % LIFO_PERIOD_MILLIS + LIFO_PERIOD_MILLIS / 2 : 0);
        entries.put("until", now / 1000 + (long) decision.ttl());
        replace(limitsMap, entries);
    }

    void clear() throws IOException {
        socket.tell("clear map " + limitsMap);
        socket.tell("clear map " + routesMap);
        routesSet = Map.of();
    }

    /** Atomically, and read back: HAProxy ignores some bad entries silently. */
    private void replace(String map, Map<String, ? extends Number> entries) throws IOException {
        String prepared = socket.ask("prepare map " + map);
        if (!prepared.matches("New version created: \\d+")) {
            throw new IOException("it answered " + BadInputException.quote(prepared) + " to prepare map");
        }
        String version = "@" + prepared.substring(prepared.lastIndexOf(' ') + 1) + " " + map;
        List<String> lines = entries.entrySet().stream()
                .map(entry -> entry.getKey() + " " + entry.getValue())
                .toList();
        StringBuilder payload = new StringBuilder();
        for (int i = 0; i < lines.size(); i++) {
            payload.append(lines.get(i)).append('\n');
            if (payload.length() > PAYLOAD || i + 1 == lines.size()) {
                socket.tell("add map " + version + " <<\n" + payload);
                payload.setLength(0);
            }
        }
        socket.tell("commit map " + version);
        if (!socket.ask("show map " + map)
                .lines()
                .map(line -> line.substring(line.indexOf(' ') + 1))
                .toList()
                .equals(lines)) {
            throw new IOException("map " + map + " does not read back as it was set");
        }
    }
}
