package dev.headgate.gate.spring;

import dev.headgate.gate.adapter.FailOpen;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.http.server.PathContainer;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/**
 * Finds the template of the handler that a request will reach, in a copy of the application's mappings. Asking the
 * mappings themselves would have effects: they create controllers, set attributes, and may read the request's body.
 */
final class Templates implements SmartInitializingSingleton, ApplicationListener<ApplicationReadyEvent> {
    /** The one route of all that no handler has, whatever its method. Boot looks for a static file there. */
    static final String UNMATCHED = "/**";

    private static final Logger LOG = LoggerFactory.getLogger(HeadgateAutoConfiguration.class);
    private static final Set<String> METHODS =
            Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE");

    private final FailOpen failOpen = new FailOpen(Templates.class, "routes are learned from paths");
    private final Supplier<List<Handler>> source;
    private final Collection<String> namedRoutes;
    private volatile Table table = new Table(List.of(), Map.of(), false);

    /** @param methods empty for any */
    record Handler(PathPattern pattern, Set<String> methods) {
        /** The order in which Spring prefers the handlers of one mapping. */
        static final Comparator<Handler> BY_SPECIFICITY =
                Comparator.comparing(Handler::pattern, PathPattern.SPECIFICITY_COMPARATOR);

        /** Stands for the handlers of a mapping that cannot list them. */
        private static final Handler UNKNOWN =
                new Handler(PathPatternParser.defaultInstance.parse("/"), Set.of("none"));

        /** The web framework's and Boot's own other mappings are empty. One such as Spring Cloud Gateway's is not. */
        static List<Handler> ofOtherKind(Object mapping) {
            return mapping.getClass().getName().matches("org\\.springframework\\.(web|boot)\\..*")
                    ? List.of()
                    : List.of(UNKNOWN);
        }

        static Handler of(PathPattern pattern, Collection<?> methods) {
            return new Handler(pattern, methods.stream().map(Object::toString).collect(Collectors.toSet()));
        }

        /** For a mapping by path alone. Its catch-all is left to be {@link #UNMATCHED}. */
        static List<Handler> ofPaths(Collection<PathPattern> patterns) {
            return patterns.stream()
                    .filter(pattern -> !pattern.getPatternString().equals(UNMATCHED))
                    .map(pattern -> new Handler(pattern, Set.of()))
                    .sorted(BY_SPECIFICITY)
                    .toList();
        }

        private boolean takes(String method) {
            return methods.isEmpty() || methods.contains(method);
        }

        private String route(String method) {
            String template = pattern.getPatternString();
            return (METHODS.contains(method) ? method : "OTHER") + " " + (template.isEmpty() ? "/" : template);
        }
    }

    /** @param byPath for each template without a variable, the few handlers that its path can reach */
    private record Table(List<Handler> all, Map<String, List<Handler>> byPath, boolean complete) {}

    /**
     * @param source gives the handlers in the order in which they are tried
     * @param namedRoutes those that the properties name
     */
    Templates(Supplier<List<Handler>> source, Collection<String> namedRoutes) {
        this.source = source;
        this.namedRoutes = namedRoutes;
    }

    @Override
    public void afterSingletonsInstantiated() {
        failOpen.run(this::copyMappings);
    }

    private void copyMappings() {
        List<Handler> all = source.get();
        Map<String, List<Handler>> byPath = new HashMap<>();
        for (Handler handler : all) {
            if (!handler.pattern().hasPatternSyntax()) {
                byPath.computeIfAbsent(handler.pattern().getPatternString(), text -> {
                    PathContainer path = PathContainer.parsePath(text.replace("%", "%25"));
                    return all.stream()
                            .filter(each -> each.pattern().matches(path))
                            .toList();
                });
            }
        }
        table = new Table(all, byPath, !all.contains(Handler.UNKNOWN));
    }

    /** Libraries add handlers until the application is ready. */
    @Override
    public void onApplicationEvent(ApplicationReadyEvent event) {
        afterSingletonsInstantiated();
        List<String> unknown = new ArrayList<>(namedRoutes);
        unknown.remove(UNMATCHED);
        for (Handler handler : table.all()) {
            METHODS.stream()
                    .filter(handler::takes)
                    .map(handler::route)
                    .forEach(route -> unknown.removeIf(route::equals));
        }
        if (table.complete() && !unknown.isEmpty()) {
            LOG.warn(
                    "The headgate.* properties name {}, which no handler has. A route is like GET /items/{id}",
                    unknown);
        }
    }

    /** The path of a route that {@link #route} gave. */
    static String templateOf(String route) {
        return route.substring(route.indexOf(' ') + 1);
    }

    /** Empty where a handler that is not listed may take the request. Those must not all share one lane. */
    Optional<String> route(String method, PathContainer path) {
        Table now = table;
        for (Handler handler : now.byPath().getOrDefault(path.value(), now.all())) {
            // Spring answers HEAD by running the handler for GET.
            String served = method.equals("HEAD") && !handler.methods().contains(method) ? "GET" : method;
            if (handler.takes(served) && handler.pattern().matches(path)) {
                return Optional.of(handler.route(served));
            }
        }
        return now.complete() ? Optional.of(UNMATCHED) : Optional.empty();
    }
}
