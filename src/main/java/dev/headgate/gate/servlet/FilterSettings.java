package dev.headgate.gate.servlet;

import dev.headgate.gate.Gate;
import dev.headgate.gate.GateBuilder;
import dev.headgate.wire.Event;
import jakarta.servlet.FilterConfig;
import jakarta.servlet.ServletException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** The filter's init parameters. An unknown name or a bad value is refused by name. */
final class FilterSettings {
    private static final Set<String> NAMES = Set.of(
            "node",
            "agent",
            "tokenFile",
            "minConcurrency",
            "maxConcurrency",
            "fallbackConcurrency",
            "cpuTime",
            "routes",
            "exempt",
            "status",
            "suspend",
            "maxBlocked");
    private static final String KAFKA = "kafka.";

    private final Map<String, String> values = new HashMap<>();

    FilterSettings(FilterConfig config) throws ServletException {
        for (String name : Collections.list(config.getInitParameterNames())) {
            if (!NAMES.contains(name) && !name.startsWith(KAFKA)) {
                throw new ServletException(
                        "GateFilter has no parameter " + name + "; it has kafka.* and " + new TreeSet<>(NAMES));
            }
            values.put(name, config.getInitParameter(name).strip());
        }
    }

    Gate gate() throws ServletException {
        GateBuilder builder = Gate.builder(values.getOrDefault("node", Event.DEFAULT_NODE))
                .concurrencyBetween(number("minConcurrency", 1), number("maxConcurrency", Integer.MAX_VALUE))
                .cpuTime(flag("cpuTime", true));
        if (values.containsKey("fallbackConcurrency")) {
            builder.fallback(number("fallbackConcurrency", 0), 10_000, Duration.ofSeconds(10));
        }
        Map<String, String> kafka = values.entrySet().stream()
                .filter(entry -> entry.getKey().startsWith(KAFKA))
                .collect(Collectors.toMap(entry -> entry.getKey().substring(KAFKA.length()), Map.Entry::getValue));
        if (!kafka.isEmpty()) {
            builder.kafka(kafka);
        }
        if (kafka.isEmpty() || values.containsKey("agent")) {
            builder.agent(URI.create(values.getOrDefault("agent", "http://127.0.0.1:9464")));
        }
        String tokenFile = values.get("tokenFile");
        try {
            return (tokenFile == null ? builder : builder.token(Files.readString(Path.of(tokenFile)))).build();
        } catch (IOException e) {
            throw new ServletException("GateFilter cannot read its tokenFile " + tokenFile, e);
        }
    }

    /** Separated by commas or line ends. */
    List<String> list(String name) {
        return Arrays.stream(values.getOrDefault(name, "").split("[,\n]", -1))
                .map(String::strip)
                .filter(each -> !each.isEmpty())
                .toList();
    }

    int number(String name, int otherwise) throws ServletException {
        String text = values.getOrDefault(name, Integer.toString(otherwise));
        try {
            return Integer.parseInt(text);
        } catch (NumberFormatException e) {
            throw new ServletException("GateFilter's " + name + " is '" + text + "', not a whole number", e);
        }
    }

    boolean flag(String name, boolean otherwise) throws ServletException {
        String text = values.getOrDefault(name, Boolean.toString(otherwise));
        if (!text.equals("true") && !text.equals("false")) {
            throw new ServletException("GateFilter's " + name + " is '" + text + "', not true or false");
        }
        return text.equals("true");
    }
}
