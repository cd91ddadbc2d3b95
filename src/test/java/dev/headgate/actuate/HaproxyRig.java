package dev.headgate.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.headgate.Child;
import dev.headgate.Outside;
import dev.headgate.Ports;
import dev.headgate.agent.Agent;
import dev.headgate.agent.AgentSettings;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Lever;
import dev.headgate.control.settings.Objective;
import dev.headgate.wire.decision.Limits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;

/** Debian's HAProxy before an {@link Origin}. */
final class HaproxyRig implements AutoCloseable {
    static final String OWN_LIMIT = "maxconn \"${SERVER_WORKERS-100}\"";

    static final String SERVER = "app/web1";

    /** The rules that ship, and those that users of the first release still have. */
    enum Rules {
        SHIPPED("deploy/haproxy/haproxy.cfg"),
        RELEASED("src/test/resources/haproxy-0.1/haproxy.cfg");

        final String file;

        Rules(String file) {
            this.file = file;
        }
    }

    final Origin origin = new Origin();
    final Map<String, String> environment = new HashMap<>();
    final int port = Ports.free();
    final int syslogPort = Ports.free();
    final Clients clients = new Clients(port);
    final RuntimeSocket socket;

    private final Deque<AutoCloseable> open = new ArrayDeque<>(List.of(clients, origin));
    private final Path folder;

    HaproxyRig(Path folder) throws IOException {
        this.folder = folder;
        socket = new RuntimeSocket(folder.resolve("s"));
        environment.put("HEADGATE_SOCKET", socket.path().toString());
        environment.put("HEADGATE_SYSLOG", "127.0.0.1:" + syslogPort);
        environment.put("FRONTEND_ADDRESS", "127.0.0.1:" + port);
        environment.put("SERVER_ADDRESS", origin.address());
        for (String map : List.of("app.routes.map", "app.limits.map")) {
            Files.copy(Path.of("deploy/haproxy", map), folder.resolve(map));
        }
    }

    <T extends AutoCloseable> T closing(T part) {
        open.push(part);
        return part;
    }

    Child start(Rules rules, UnaryOperator<String> edit, String... flags) throws IOException {
        Path config =
                Files.writeString(folder.resolve("haproxy.cfg"), edit.apply(Files.readString(Path.of(rules.file))));
        List<String> command = new ArrayList<>(List.of(Outside.program("haproxy"), "-db", "-f", config.toString()));
        command.addAll(List.of(flags));
        Child child = closing(Child.start(environment, command));
        await().pollInterval(Duration.ofMillis(10))
                .ignoreExceptions()
                .untilAsserted(() -> assertThat(socket.ask("show info"))
                        .as(child.output())
                        .contains("Pid: " + child.process().pid() + "\n"));
        return child;
    }

    /** With a queue timeout that a slow test machine cannot reach. */
    Child startPatient(Rules rules) throws IOException {
        return start(rules, HaproxyRig::patient);
    }

    static String patient(String config) {
        return config.replace("timeout queue 1s", "timeout queue 30s");
    }

    Haproxy actuator() {
        return new Haproxy(socket.path(), List.of(SERVER));
    }

    void enforce(Limits limits) throws IOException {
        actuator().apply(Decisions.orders(SERVER, limits));
    }

    /** As with {@code --cores 4 --slo 500ms --enforce}. */
    Agent agent() {
        Agent agent = closing(Agent.live(AgentSettings.of(enforcing().without(Set.of(Lever.DEADLINES, Lever.FLOOR)))));
        agent.actuate(actuator(), () -> true);
        agent.listenForSyslog(syslogPort);
        return agent.started();
    }

    static ControlSettings enforcing() {
        return ControlSettings.of(Objective.parse("500ms"), 4);
    }

    int stat(String row, String column) throws IOException {
        List<List<String>> rows = socket.ask("show stat")
                .lines()
                .map(line -> List.of(line.split(",", -1)))
                .toList();
        return Integer.parseInt(rows.stream()
                .filter(each -> each.get(0).equals("app") && each.get(1).equals(row))
                .findFirst()
                .orElseThrow()
                .get(rows.get(0).indexOf(column)));
    }

    int limit() throws IOException {
        return stat("web1", "slim");
    }

    /** Sends a request, and returns once it runs or waits. */
    CompletableFuture<Clients.Answer> place(String path, String... headers) throws IOException {
        int before = origin.started.size() + stat("BACKEND", "qcur");
        CompletableFuture<Clients.Answer> answer = clients.get(path, headers);
        await().pollDelay(Duration.ofMillis(3))
                .pollInterval(Duration.ofMillis(3))
                .until(() -> answer.isDone() || origin.started.size() + stat("BACKEND", "qcur") > before);
        assertThat(answer).as(path + " is let in").isNotDone();
        return answer;
    }

    int status(String path, String... headers) {
        return clients.get(path, headers).join().status();
    }

    /** Lets every request finish, and gives the order in which the server got them. */
    List<String> drain() {
        origin.mayFinish.release(1000);
        await().pollDelay(Duration.ofMillis(5)).until(() -> stat("BACKEND", "scur") == 0);
        return origin.started;
    }

    @Override
    public void close() throws Exception {
        while (!open.isEmpty()) {
            open.pop().close();
        }
    }
}
