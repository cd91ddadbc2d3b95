package dev.headgate.actuate;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Decision;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sets each server's {@code maxconn}, and each backend's maps, through HAProxy's runtime socket. */
public final class Haproxy implements Actuator {
    private static final Logger LOG = LoggerFactory.getLogger(Haproxy.class);
    private static final Pattern SERVER = Pattern.compile("[\\w.:-]{1,100}/[\\w.:-]{1,100}");
    private static final Pattern PID = Pattern.compile("(?m)^Pid: (\\d+)");

    /** Stands for "no limit": 0 would mean that too, but strands the requests that are queued. */
    private static final int UNLIMITED = 1_000_000;

    private final RuntimeSocket socket;
    private final List<String> servers;
    private final Map<String, Integer> originals = new HashMap<>();
    private final Map<String, Optional<BackendMaps>> maps = new HashMap<>();
    private String process = "";

    /** Each server is {@code BACKEND/SERVER}. */
    public Haproxy(Path socket, List<String> servers) {
        for (String server : servers) {
            if (!SERVER.matcher(server).matches()) {
                throw new BadInputException(
                        "--haproxy-server is " + BadInputException.quote(server) + ", not BACKEND/SERVER");
            }
        }
        this.socket = new RuntimeSocket(socket);
        this.servers = servers;
    }

    @Override
    public String name() {
        return "HAProxy at " + socket.path();
    }

    /** Whether the configuration has the maps for every backend; warns if not. If HAProxy is down, they are assumed. */
    public boolean hasMaps() {
        try {
            boolean all = true;
            for (String backend :
                    servers.stream().map(Haproxy::backendOf).distinct().toList()) {
                if (BackendMaps.find(socket, backend).isEmpty()) {
                    LOG.warn(
                            "HAProxy has no {0}.routes.map and {0}.limits.map, so only maxconn is enforced: no thresholds, priority classes or LIFO. See deploy/haproxy/haproxy.cfg."
                                    .replace("{0}", backend));
                    all = false;
                }
            }
            return all;
        } catch (IOException e) {
            LOG.warn("Cannot reach {} and will keep trying: {}", name(), e.getMessage());
            return true;
        }
    }

    @Override
    public void apply(Map<String, Decision> decisions) throws IOException {
        if (decisions.isEmpty() && originals.isEmpty() && maps.isEmpty()) {
            return;
        }
        String pid = PID.matcher(socket.ask("show info"))
                .results()
                .map(found -> found.group(1))
                .findFirst()
                .orElse("");
        if (!pid.equals(process)) {
            // A reload has forgotten all that was set, and may have changed the originals.
            process = pid;
            originals.clear();
            maps.clear();
        }
        Map<String, Integer> limits = limits();
        Map<String, Decision> byBackend = new HashMap<>();
        for (String server : servers) {
            Optional<Decision> decision = decisionFor(server, decisions);
            decision.ifPresent(found -> byBackend.putIfAbsent(backendOf(server), found));
            setLimit(server, limits, decision.map(found -> found.limits().concurrency()));
        }
        for (String backend :
                servers.stream().map(Haproxy::backendOf).distinct().toList()) {
            setMaps(backend, byBackend.get(backend));
        }
    }

    /** HAProxy's log names nodes as it names servers. One server also follows a lone node of any other source. */
    private Optional<Decision> decisionFor(String server, Map<String, Decision> decisions) {
        boolean lone = servers.size() == 1 && decisions.size() == 1;
        return Optional.ofNullable(decisions.get(server))
                .or(() -> decisions.values().stream()
                        .filter(each -> lone && !each.node().contains("/"))
                        .findFirst());
    }

    private void setLimit(String server, Map<String, Integer> limits, Optional<Integer> wanted) throws IOException {
        Integer current = limits.get(server);
        if (current == null) {
            throw new IOException("it has no server " + server);
        }
        int target = wanted.orElse(originals.getOrDefault(server, current));
        originals.putIfAbsent(server, current);
        if (target != current) {
            socket.tell("set maxconn server " + server + " " + target);
            if (!Objects.equals(limits().get(server), target)) {
                throw new IOException("maxconn of " + server + " does not read back as " + target);
            }
        }
        if (wanted.isEmpty()) {
            originals.remove(server);
        }
    }

    private void setMaps(String backend, @Nullable Decision decision) throws IOException {
        if (decision != null && !maps.containsKey(backend)) {
            maps.put(backend, BackendMaps.find(socket, backend));
        }
        BackendMaps found = maps.getOrDefault(backend, Optional.empty()).orElse(null);
        if (found != null && decision != null) {
            found.set(decision, (int) servers.stream()
                    .filter(server -> backendOf(server).equals(backend))
                    .count());
        } else if (found != null) {
            found.clear();
        }
        if (decision == null) {
            maps.remove(backend);
        }
    }

    private Map<String, Integer> limits() throws IOException {
        List<String[]> rows = socket.ask("show stat -1 4 -1")
                .lines()
                .map(line -> line.split(",", -1))
                .toList();
        int column = rows.isEmpty() ? -1 : List.of(rows.get(0)).indexOf("slim");
        return rows.stream()
                .skip(1)
                .filter(row -> column > 1 && row.length > column)
                .collect(Collectors.toMap(
                        row -> row[0] + "/" + row[1],
                        row -> row[column].isEmpty() ? UNLIMITED : Integer.parseInt(row[column]),
                        (a, b) -> a));
    }

    private static String backendOf(String server) {
        return server.substring(0, server.indexOf('/'));
    }
}
